"""Putting a file that has a clock of its own on the EEG's."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from premotor.core.errors import listing
from premotor.core.labels import Row, to_number
from premotor.dataset.bids.recording import Recording
from premotor.dataset.events.tables import acquired, recording_columns
from premotor.epochs.choosing.matching import selects
from premotor.epochs.definitions.settings import Condition
from premotor.onsets.definitions.settings import Clock
from premotor.onsets.definitions.trace import NoSignal, Trace
from premotor.onsets.signals.shared_events import NEAR_S, Fit, Piece, fit_clock, share_labels
from premotor.onsets.signals.slips import JITTER_S
from premotor.onsets.signals.sources import Holder
from premotor.onsets.signals.streams import Stream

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
    precision: float = _AGREED_S
    """Another clock that is no further off agrees with it."""
    clock: str = "start_time"
    """The `clock` that chooses it."""
    pieces: tuple[Piece, ...] = (Piece(),)
    """The stretches whose time is known, where one of the two files has lost samples."""

    def at(self, seconds: float) -> float:
        return self.start + self.pace * seconds

    @property
    def unknown(self) -> list[tuple[float, float]]:
        """From when to when, on the EEG's clock, the file cannot be placed."""
        edges = [-math.inf, *(edge for piece in self.pieces for edge in (piece.since, piece.until)), math.inf]
        return [(since, until) for since, until in zip(edges[::2], edges[1::2], strict=True) if since < until]

    def placed(self, stored: Trace) -> Trace:
        """On the EEG's clock, with NaN where its time is unknown."""
        trace = Trace(stored.values, stored.sfreq / self.pace, self.at(stored.start))
        if not self.unknown:
            return trace
        shifts = [round(piece.shift * trace.sfreq) for piece in self.pieces]
        moved = trace.with_values(np.full(len(trace.values) + max(shifts), np.nan))
        for piece, shift in zip(self.pieces, shifts, strict=True):
            samples = np.arange(len(moved.values))[moved.between(piece.since, piece.until)]
            samples = samples[(samples >= shift) & (samples < len(trace.values) + shift)]
            moved.values[samples] = trace.values[samples - shift]
        return moved

    def overlaps(self, duration: float | None, eeg_duration: float | None) -> bool:
        return self.start < (eeg_duration or math.inf) and self.at(duration or math.inf) > 0


def require_overlap(placement: Placement, name: str, duration: float | None, eeg_duration: float | None) -> None:
    if not placement.overlaps(duration, eeg_duration):
        raise NoSignal(
            f"by {placement.by}, {name} begins {placement.start:.1f} s from the EEG's start, so the two were not "
            "recorded together. Correct that time, or choose another `clock`"
        )


def consults_events(stream: Stream, clock: Clock) -> bool:
    return clock == "events" or (clock == "auto" and not stream.is_beside_eeg and not stream.shared)


def place(
    root: Path, eeg: Recording, holder: Holder, clock: Clock, own_events: EventLists, eeg_events: EventLists
) -> Placement:
    stream, lead = holder.stream, holder.layout.start or 0.0
    if isinstance(clock, Condition):
        return _at_event(clock, next(iter(eeg_events())), recording_columns(root, eeg), stream.name)
    stated = stated_placement(root, eeg, holder, clock)
    if consults_events(stream, clock):
        expected = stated.start - lead if stated else None
        renamed, ought_to_fit = None, False
        for own, theirs in ((own, theirs) for own in own_events() if own for theirs in eeg_events()):
            fit = fit_clock(own, theirs, expected)
            if fit and not fit.renamed:
                return _reconciled(fit, lead, stated)
            renamed, ought_to_fit = renamed or fit, ought_to_fit or share_labels(own, theirs)
        if renamed:
            return _reconciled(renamed, lead, stated)
        if stated and ought_to_fit:
            return _doubted(
                stated,
                "Its events do not fit the EEG's in one way alone, so it may have lost samples, or be another run's. "
                f"Compare the two. If the events are not the same ones, set  clock: {stated.clock}",
            )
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
    started = Placement(lead, "its StartTime")
    if timed and abs(timed.start - lead) > timed.precision:
        return _doubted(started, _disagreement(started, timed))
    return started


def _by_acq_time(root: Path, eeg: Recording, file: Recording) -> Placement | None:
    first, second = (acquired(recording_columns(root, one)) for one in (eeg, file))
    # A date alone is read as midnight.
    if not first or not second or first.time() == second.time() == time.min:
        return None
    timed = Placement((second - first).total_seconds(), "acq_time in scans.tsv", sure=(0, 0), clock="acq_time")
    # A difference is as coarse as the coarser time. Converters write .000000 after a time that had no fraction.
    if not (coarse := [one for one, at in [(eeg, first), (file, second)] if not at.microsecond]):
        return timed
    return _doubted(
        replace(timed, precision=NEAR_S),
        f"The acq_time of {listing(Path(one.signal).name for one in coarse)} is in whole seconds, so every onset may "
        "be off by up to 1 s. Give both times their fraction of a second, or give the files shared events",
    )


def _doubted(placement: Placement, doubt: str) -> Placement:
    return replace(placement, doubt=f"{placement.doubt} {doubt}.")


def _disagreement(taken: Placement, other: Placement) -> str:
    return (
        f"The clocks disagree: by {other.by} it would begin at {other.start:.3f} s, and every onset would be "
        f"{abs(other.start - taken.start):.3f} s {'later' if other.start > taken.start else 'earlier'}. If that is "
        f"right, set  clock: {other.clock}  and otherwise  clock: {taken.clock}"
    )


def _reconciled(fit: Fit, lead: float, stated: Placement | None) -> Placement:
    """Events come before a stated time, unless they may not be the EEG's events at all."""
    by = f"{fit.count} shared event{'s' * (fit.count > 1)}"
    found = Placement(fit.start + fit.pace * lead, by, fit.pace, fit.span, clock="events", pieces=fit.pieces)
    if found.unknown:
        found = _doubted(found, _slips(found))
    apart, marks = abs(stated.start - found.start) if stated else 0.0, listing(fit.renamed)
    is_exact = stated is not None and stated.precision < NEAR_S
    if stated and apart > (JITTER_S if fit.renamed and is_exact else stated.precision):
        if fit.renamed:
            other = replace(found, by=f"its marks ({marks}), which keep step with events of another name in the EEG,")
            return _doubted(stated, _disagreement(stated, other))
        if (fit.start, fit.pace) == (0, 1):
            copied = "Its events have the EEG's very onsets, and were taken for a copy of those"
            return _doubted(stated, f"{copied}. {_disagreement(stated, found)}")
        return _doubted(found, _disagreement(found, stated))
    if fit.renamed and not is_exact:
        return _doubted(
            found,
            f"Its marks ({marks}) were taken for events of another name in the EEG. If they mark something else, such "
            "as the movement, every onset is wrong: give both files an exact acq_time in scans.tsv. If they are the "
            "same events, give them the same name",
        )
    return found


def _slips(placement: Placement) -> str:
    stretches = [_stretch(*span) for span in placement.unknown]
    steps = [f"{1000 * (second.shift - first.shift):+.0f} ms" for first, second in pairwise(placement.pieces)]
    return (
        f"The events fall out of step{f' by {listing(steps)}' * bool(steps)}, as when a file has lost samples. "
        f"{'Each piece is placed by its own events. ' * bool(steps)}The signal's time is unknown {listing(stretches)}, "
        "so it is not used there. If it is the events that are wrong, correct them or choose another `clock`"
    )


def _stretch(since: float, until: float) -> str:
    if since == -math.inf:
        return f"before {until:g} s"
    return f"after {since:g} s" if until == math.inf else f"from {since:g} to {until:g} s"


def _at_event(condition: Condition, events: list[Row], columns: Row, name: str) -> Placement:
    onsets = {to_number(event["onset"]) for event in events if selects(condition, event, columns)}
    if len(times := [onset for onset in onsets if onset is not None]) != 1:
        raise NoSignal(f"{len(times)} events match `clock`, where one must mark the start of {name}")
    return Placement(times[0], "the event that `clock` names", sure=(times[0], times[0]))
