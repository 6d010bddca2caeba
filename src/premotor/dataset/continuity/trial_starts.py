"""Where the trials begin in a recording that was cut into trials before it was stored."""

from collections.abc import Sequence
from itertools import pairwise

from premotor.dataset.bids.marks import Mark
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.bids.stored_trials import STORED_TRIAL


def stored_length(
    sidecars: Sidecars, marks: Sequence[Mark], onsets: Sequence[float], n_times: int, sfreq: float
) -> int | None:
    """The samples in each stored trial; None for a recording that is not cut, or that does not tell how."""
    if own := sum(mark.label == STORED_TRIAL for mark in marks):
        return n_times // own
    if sidecars.recording_type != "epoched":
        return None
    if stated := sidecars.epoch_length:
        # EpochLength is written with or without the last sample, and now and then in milliseconds or samples.
        counts = [round(stated * per_unit) + off for per_unit in (sfreq, sfreq / 1000, 1) for off in (0, 1, -1)]
        least = min(sfreq / 10, stated * sfreq - 1)
        if fitting := [count for count in counts if count > max(least, 1) and n_times % count == 0]:
            return fitting[0]
    # Failing that, marks or events that come at one place in each of some equal parts.
    for times in ([0.0, *(mark.start for mark in marks if mark.kind == "break")], onsets):
        samples = sorted({int(time * sfreq + 0.51) for time in times})
        length = n_times // max(len(samples), 1)
        if samples[1:] and n_times % len(samples) == 0 and all(abs(b - a - length) <= 1 for a, b in pairwise(samples)):
            return length
    is_marked = any(mark.kind == "break" and mark.start > 0 for mark in marks)
    return round(stated * sfreq) if stated and 1 < stated * sfreq < n_times and not is_marked else None


def with_stored_trials(marks: Sequence[Mark], length: int | None, n_times: int, sfreq: float) -> list[Mark]:
    """The marks, with a break before each stored trial in place of any other mark of that."""
    if not length:
        return list(marks)
    others = [
        mark
        for mark in marks
        if mark.kind == "bad" or mark.start < mark.stop or (round(mark.start * sfreq) + 1) % length > 2
    ]
    starts = (sample / sfreq for sample in range(0, n_times, length))
    return sorted([*others, *(Mark(start, start, "break", STORED_TRIAL) for start in starts)])
