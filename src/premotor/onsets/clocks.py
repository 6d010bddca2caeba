"""Putting a file that has a clock of its own on the EEG's."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import time
from pathlib import Path

from premotor.dataset.events import acquired, recording_columns
from premotor.dataset.recording import Recording
from premotor.epochs.matching import selects
from premotor.epochs.settings import Condition
from premotor.labels import to_number
from premotor.onsets.settings import Clock
from premotor.onsets.shared_events import NEAR_S, Fit, fit_clock
from premotor.onsets.sources import Holder
from premotor.onsets.trace import NoSignal
from premotor.tables import Row

EventLists = Callable[[], Iterable[list[Row]]]
"""Each list of events that a file has. They are read only when they are needed."""

# Two acq_times with fractions of a second should agree with the events to this.
_AGREED_S = 0.05


@dataclass(frozen=True)
class Placement:
    start: float
    """The first sample's time, in seconds from the start of the EEG."""
    by: str
    """How that is known, as it follows "by"."""
    pace: float = 1.0
    """The EEG's seconds in one of the file's."""
    sure: tuple[float, float] = (-math.inf, math.inf)
    """Where it is known to hold. Beyond a break in the EEG outside this, it may not."""
    doubt: str = ""
    """Sentences, each with its leading space."""

    def at(self, seconds: float) -> float:
        return self.start + self.pace * seconds

    def overlaps(self, duration: float | None, eeg_duration: float | None) -> bool:
        return self.start < (eeg_duration or math.inf) and self.at(duration or math.inf) > 0


def require_overlap(placement: Placement, name: str, duration: float | None, eeg_duration: float | None) -> None:
    if not placement.overlaps(duration, eeg_duration):
        raise NoSignal(
            f"by {placement.by}, {name} begins {placement.start:.1f} s from the EEG's start, so the two were not "
            "recorded together. Correct that time, or choose another `clock`"
        )


def place(
    root: Path, eeg: Recording, holder: Holder, clock: Clock, own_events: EventLists, eeg_events: EventLists
) -> Placement:
    stream, lead = holder.stream, holder.layout.start or 0.0
    if isinstance(clock, Condition):
        return _at_event(clock, next(iter(eeg_events())), recording_columns(root, eeg), stream.name)
    stated = stated_placement(root, eeg, holder, clock)
    if clock == "events" or (clock == "auto" and not stream.is_beside_eeg and not stream.shared):
        expected = stated.start - lead if stated else None
        fits = (fit_clock(own, theirs, expected) for own in own_events() if own for theirs in eeg_events())
        if fit := next(filter(None, fits), None):
            return _reconciled(fit, lead, stated)
    if stated:
        return stated
    if stream.shared:
        raise NoSignal(
            f"{stream.name} is named for no one run. Give each run a file with its own `run` and `acq`, or give this "
            "file and the EEG's their acq_time in scans.tsv"
        )
    raise NoSignal(
        f"nothing places {stream.name} on the EEG's clock{f' by {clock}' * (clock != 'auto')}. Give both files their "
        "acq_time in scans.tsv, with fractions of a second, or events that fit in one way alone. If both began at one "
        "moment, set  clock: start_time"
    )


def stated_placement(root: Path, eeg: Recording, holder: Holder, clock: Clock) -> Placement | None:
    """What StartTime or scans.tsv says, for which no signal is read."""
    stream, lead = holder.stream, holder.layout.start
    if clock == "start_time":
        return Placement(lead or 0.0, "its StartTime" if lead is not None else "`clock: start_time`, as begun with it")
    timed = _by_acq_time(root, eeg, stream.own)
    if not timed and stream.timed_from and (main := _by_acq_time(root, eeg, stream.timed_from)):
        timed = replace(main, start=main.start + (lead or 0.0), by=f"{main.by} and its StartTime")
    if clock != "auto" or stream.shared:
        return None if clock == "events" else timed
    # With no recording of another device beside it, StartTime counts from the EEG.
    counts_from_eeg = not stream.timed_from or stream.timed_from.signal.endswith("_beh.tsv")
    if lead is None or not counts_from_eeg:
        return timed
    # Outside eeg/, a StartTime of 0 may only be there because BIDS asks for one.
    if timed and not stream.is_beside_eeg and (lead == 0 or stream.timed_from):
        return timed
    return Placement(lead, "its StartTime")


def _by_acq_time(root: Path, eeg: Recording, file: Recording) -> Placement | None:
    first, second = (acquired(recording_columns(root, one)) for one in (eeg, file))
    # A date alone is read as midnight.
    if not first or not second or first.time() == second.time() == time.min:
        return None
    doubt = " acq_time is in whole seconds, so every onset may be off by up to 1 s."
    is_coarse = not (first.microsecond or second.microsecond)
    return Placement((second - first).total_seconds(), "acq_time in scans.tsv", sure=(0, 0), doubt=doubt * is_coarse)


def _reconciled(fit: Fit, lead: float, stated: Placement | None) -> Placement:
    by = f"{fit.count} shared event{'s' * (fit.count > 1)}"
    found = Placement(fit.start + fit.pace * lead, by, fit.pace, fit.span)
    if not stated or abs(stated.start - found.start) <= (NEAR_S if stated.doubt else _AGREED_S):
        return found
    if (fit.start, fit.pace) == (0, 1):
        copied = " Its events have the EEG's very onsets, and were taken for a copy of those."
        return replace(stated, doubt=stated.doubt + copied)
    return replace(found, doubt=f" By {stated.by} it would begin at {stated.start:.3f} s.")


def _at_event(condition: Condition, events: list[Row], columns: Row, name: str) -> Placement:
    onsets = {to_number(event["onset"]) for event in events if selects(condition, event, columns)}
    if len(times := [onset for onset in onsets if onset is not None]) != 1:
        raise NoSignal(f"{len(times)} events match `clock`, where one must mark the start of {name}")
    return Placement(times[0], "the event that `clock` names", sure=(times[0], times[0]))
