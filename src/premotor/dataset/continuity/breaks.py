"""The one place that decides where a recording is discontinuous: from its marks, its sidecar and its signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import mne

from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.dataset.bids.marks import Mark, read_marks
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.bids.stored_trials import STORED_TRIAL
from premotor.dataset.continuity import lost
from premotor.dataset.continuity.jumps import find_jumps
from premotor.dataset.continuity.spans import Samples, between, merged, true_spans
from premotor.dataset.continuity.stated import Stated
from premotor.dataset.continuity.status import status_marks
from premotor.dataset.continuity.timeline import Timeline, in_samples, long_enough
from premotor.dataset.continuity.trial_starts import stored_length, with_stored_trials
from premotor.dataset.events.embedded import embedded_events
from premotor.io.arrays import Array

# What lies this close to a break, or to the time that a user gives for it, is that break.
SAME_BREAK_S = 0.5
# The last record of a file is filled up. More than this is a loss that the user should hear of.
USUAL_PADDING_S = 5
_BY_THE_USER = "the user's decision"


@dataclass(frozen=True)
class Signal:
    root: Path
    recording: Recording
    raw: mne.io.BaseRaw
    sidecars: Sidecars
    eeg: Array
    rows: list[int]
    """The rows of `eeg` that are judged."""
    bridged: Sequence[Samples] = ()
    """A stimulator's pulses. What they leave behind is no break."""


def find_timeline(signal: Signal, stated: Stated, found: Findings) -> Timeline:
    recording = signal.recording
    eeg, rows, sfreq, n_times = signal.eeg, signal.rows, signal.raw.info["sfreq"], signal.eeg.shape[1]
    marks = [Mark(*mark) for mark in stated.marks] + read_marks(embedded_events(signal.raw), recording.signal)
    marks += status_marks(signal.root / recording.signal, signal.raw) if recording.searched else []
    stored = stored_length(signal.sidecars, marks, stated.onsets, n_times, sfreq)
    marks = with_stored_trials(marks, stored, n_times, sfreq)

    def stands(span: Samples) -> bool:
        reach = SAME_BREAK_S * sfreq
        return not any(span[0] - reach <= time * sfreq <= span[1] + reach for time in recording.denied_breaks)

    causes = {
        span: mark.label
        for mark in marks
        for span in in_samples([mark], sfreq, n_times)
        if mark.kind == "break" and (mark.label == STORED_TRIAL or stands(span))
    }
    added = (round(time * sfreq) for time in recording.added_breaks)
    causes |= {(sample, sample): _BY_THE_USER for sample in added if sample < n_times}

    missing, still = lost.missing_and_still(eeg, rows)
    gone = merged([*true_spans(missing), *lost.held_spans(still, lost.SURELY_LOST_S * sfreq)])
    filled = lost.filled_spans(eeg, rows, sfreq, still) if recording.searched else []
    filled = [span for span in filled if stands(span) and not _within(span, signal.bridged, 1)]
    losses = merged([*gone, *filled])
    # Harmless padding stays in what is filtered and fitted, so that released numbers and ICA decisions hold.
    padding = [span for span in losses if _is_harmless_padding(span, signal)]
    losses = [span for span in losses if span not in padding]
    gone_padding = [span for span in gone if _within(span, padding, 0)]
    stretches = between([*causes, *losses, *gone_padding], (0, n_times))

    jumps = find_jumps(eeg, rows, sfreq, stretches) if recording.searched else []
    jumps = [span for span in jumps if stands(span) and not _near(span, signal.bridged, 0.05 * sfreq)]
    stretches = long_enough((part for whole in stretches for part in between(jumps, whole)), sfreq, stored)

    extent = next(iter(between([span for span in padding if _near(span, gone_padding, 0)], (0, n_times))), (0, 0))
    causes = {span: cause for span, cause in causes.items() if span[1] > 0 and not _within(span, losses, 0)}
    new = [span for span in jumps if not _near(span, [*causes, *losses], SAME_BREAK_S * sfreq)]
    _tell(signal, causes | dict.fromkeys(new, "many channels jump"), losses, stored, found)
    bad_spans = in_samples((mark for mark in marks if mark.kind == "bad"), sfreq, n_times)
    skips = sorted([*(start for start, stop in causes if start == stop), *(sum(span) // 2 for span in new)])
    return Timeline(stretches, extent, bad_spans, padding, stored, skips)


def _is_harmless_padding(span: Samples, signal: Signal) -> bool:
    sfreq, at_an_end = signal.raw.info["sfreq"], (span[0] == 0) != (span[1] == signal.eeg.shape[1])
    is_brief = span[1] - span[0] <= USUAL_PADDING_S * sfreq
    return at_an_end and is_brief and not lost.stands_apart(signal.eeg, signal.rows, sfreq, span)


def _within(span: Samples, others: Sequence[Samples], slack: float) -> bool:
    return any(start - slack <= span[0] and span[1] <= stop + slack for start, stop in others)


def _near(span: Samples, others: Sequence[Samples], reach: float) -> bool:
    return any(start - reach <= span[1] and span[0] <= stop + reach for start, stop in others)


def _tell(
    signal: Signal, causes: dict[Samples, str], losses: list[Samples], stored: int | None, found: Findings
) -> None:
    name, sfreq, n_times = signal.recording.name, signal.raw.info["sfreq"], signal.eeg.shape[1]

    def when(span: Samples) -> str:
        start, stop = (f"{sample / sfreq:.2f}" for sample in span)
        return f"from {start} to {stop} s" if span[1] - span[0] > 0.1 * sfreq else f"at {start} s"

    breaks: dict[str, list[str]] = {}
    for span, cause in sorted(causes.items()):
        if cause != STORED_TRIAL:
            breaks.setdefault(cause, []).append(when(span))
    if breaks:
        told = "; ".join(f"{listing(times)} ({cause})" for cause, times in breaks.items())
        text = f"{name} has a break in time {told}. No filter or trial crosses a break."
        found.fault("breaks", text, sum(map(len, breaks.values())))
    if losses:
        text = f"{name} has padding or lost samples {listing(map(when, losses))}."
        found.fault("lost_samples", f"{text} They are left out, and no filter or trial crosses them.", len(losses))
    if stored:
        count = -(-n_times // stored)
        text = f"{name} is stored as {count} trials of {stored / sfreq:g} s."
        found.fault("stored_trials", f"{text} Each is filtered alone, and no epoch spans two of them.", count)
    elif signal.sidecars.recording_type in ("epoched", "discontinuous") and not breaks and not losses:
        cure = "Give its EpochLength" if signal.sidecars.recording_type == "epoched" else "Add boundary events"
        found.note(
            f"The sidecar of {name} calls it {signal.sidecars.recording_type}, but neither a mark nor its signal shows "
            f"a break, so filters and trials may cross one. {cure}, or list the breaks in the decisions file."
        )
