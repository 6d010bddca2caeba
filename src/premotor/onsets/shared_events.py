"""Telling how two clocks relate from the events that both recorded."""

from dataclasses import dataclass

import numpy as np

from premotor.arrays import Array
from premotor.labels import NOT_APPLICABLE, label_key, to_number
from premotor.tables import Row

# Two devices log one event within this, and their clocks part by no more than this share of the time that passes.
_JITTER_S, _DRIFT = 0.02, 5e-4
_ANCHORS = 5
_MATCHED_SHARE = 0.8
# Fewer events than this may fit by chance.
_CONVINCING = 3
# acq_time in whole seconds is this far off at worst.
NEAR_S = 1.5
# Labels are kept apart by moving each one's events this many seconds along.
_APART_S = 1e7


@dataclass(frozen=True)
class Fit:
    """The EEG's time is `start + pace × the other's`."""

    start: float
    pace: float
    count: int
    span: tuple[float, float]
    """The first and the last shared event, on the EEG's clock."""


def fit_clock(own: list[Row], eeg: list[Row], expected: float | None) -> Fit | None:
    """None unless the events fit in one way alone. Of several ways, that near the `expected` start is taken."""
    first, second = _labelled(own), _labelled(eeg)
    common = sorted({label for _, label in first} & {label for _, label in second})
    by_label = {label: index for index, label in enumerate(common)}
    # A bare pulse has no label to go by.
    unlabelled = dict.fromkeys((label for _, label in first + second), 0)
    for codes, fewest in [(by_label, 1), (unlabelled, _CONVINCING)]:
        ours, theirs = (
            np.array(sorted({(codes[label], time) for time, label in events if label in codes})).reshape(-1, 2)
            for events in (first, second)
        )
        if min(len(ours), len(theirs)) >= fewest and (fit := _best(ours, theirs, fewest, expected)):
            return fit
    return None


def _labelled(events: list[Row]) -> list[tuple[float, str]]:
    """Without those at zero, where each file marks its own start."""
    found = []
    for event in events:
        label = next(
            (event[key] for key in ("trial_type", "value") if event.get(key, NOT_APPLICABLE) != NOT_APPLICABLE), ""
        )
        if onset := to_number(event["onset"]):
            found.append((onset, str(label_key(label))))
    return found


def _best(ours: Array, theirs: Array, fewest: int, expected: float | None) -> Fit | None:
    """Each row is a label's number and a time."""
    fits: dict[bytes, Fit] = {}
    for code, anchor in ours[np.unique(np.linspace(0, len(ours) - 1, _ANCHORS).astype(int))]:
        for time in theirs[theirs[:, 0] == code, 1]:
            pairs = _pairs(ours, theirs, anchor, time - anchor)
            if pairs.shape[1] >= fewest and pairs.tobytes() not in fits and (fit := _line(ours, theirs, pairs)):
                fits[pairs.tobytes()] = fit
    ranked = sorted(fits.values(), key=lambda fit: -fit.count)
    if not ranked:
        return None
    best = ranked[0]
    if expected is not None:
        near = [fit for fit in ranked if abs(fit.start - expected) <= NEAR_S and 2 * fit.count >= best.count]
        if near:
            # Events that come quickly fit at several places even there.
            ranked, best = near, near[0]
        elif best.count < _CONVINCING:
            return None
    rivals = [fit for fit in ranked if fit.count == best.count and abs(fit.start - best.start) > _JITTER_S]
    return None if rivals or 2 * best.count < min(len(ours), len(theirs)) else best


def _pairs(ours: Array, theirs: Array, anchor: float, offset: float) -> Array:
    """The indices, in each, of the events that this offset brings together."""
    wanted, there = ours @ [_APART_S, 1] + offset, theirs @ [_APART_S, 1]
    nearest = np.searchsorted((there[1:] + there[:-1]) / 2, wanted)
    close = np.flatnonzero(np.abs(there[nearest] - wanted) <= _JITTER_S + _DRIFT * np.abs(ours[:, 1] - anchor))
    return np.array([close, nearest[close]])


def _line(ours: Array, theirs: Array, pairs: Array) -> Fit | None:
    """None where too many events have no partner, in the time that both files were recording."""
    own, eeg = ours[pairs[0], 1], theirs[pairs[1], 1]
    start, pace = float(np.median(eeg - own)), 1.0
    moved, there = ours[:, 1] + start, theirs[:, 1]
    low, high = max(moved.min(), there.min()) - _JITTER_S, min(moved.max(), there.max()) + _JITTER_S
    needed = _MATCHED_SHARE * min(np.count_nonzero((low <= times) & (times <= high)) for times in (moved, there))
    if len(own) < needed:
        return None
    if len(own) >= _CONVINCING and np.ptp(own) > 0:
        slope, intercept = np.polyfit(own, eeg, 1)
        # A drift that jitter would explain is left out, as it grows beyond the last event.
        if abs(slope - 1) * np.ptp(own) > 3 * np.std(eeg - intercept - slope * own) + 1e-6:
            start, pace = float(intercept), float(slope)
    count = int(np.count_nonzero(np.abs(eeg - start - pace * own) <= _JITTER_S))
    return Fit(start, pace, count, (float(eeg.min()), float(eeg.max()))) if count >= max(needed, 1) else None
