"""Samples that were lost on all channels at once, however the file fills their place."""

import numpy as np

from premotor.dataset.continuity.spans import Samples, merged, spread_over, true_spans, usual_change
from premotor.io.arrays import Array

# A channel that lacks more of its samples than this is bad; below it, the gaps are cut from all channels.
MOST_MISSING = 0.1
_COST_OF_A_GAP_S, _FEWEST_SCATTERED = 2, 3
# Stillness this long is never EEG, even in a recording that is mostly still.
SURELY_LOST_S = 1.0
SHORTEST_FILLING_S = 0.1
# Shorter stillness counts only at a level that is far from the signal's, and still shorter is a stimulator's pulse.
SHORTEST_AT_A_RAIL_S = 0.02
_FAR_IN_SD = 10
_MOST_STILL = 0.5
_STRAIGHT = 0.05
_MOST_CHANNELS = 0.8
_COARSE_RATE = 100


def mostly_missing(eeg: Array, sfreq: float, judges: list[int] | None = None) -> Array:
    """Which rows lack too many values. A gap in all of the `judges` is no one channel's fault."""
    missing = ~np.isfinite(eeg)
    if not missing.any():
        return np.zeros(len(eeg), dtype=bool)
    recorded = ~(missing if judges is None else missing[judges]).all(axis=0)
    if not recorded.any():
        return np.ones(len(eeg), dtype=bool)
    lacking = missing[:, recorded].mean(axis=1) > MOST_MISSING
    # Single values that are missing here and there would cut every trial.
    starts = np.arange(0, eeg.shape[1], max(round(_COST_OF_A_GAP_S * sfreq), 1))
    touched = np.logical_or.reduceat(missing & recorded, starts, axis=1).sum(axis=1)
    scattered = touched > max(MOST_MISSING * len(starts), _FEWEST_SCATTERED)
    return np.asarray(lacking | (scattered & (scattered.mean() < 0.5)))


def missing_and_still(eeg: Array, rows: list[int]) -> tuple[Array, Array]:
    """The samples at which any of these rows has no value, and those at which all repeat the sample before."""
    missing, still = np.zeros(eeg.shape[1], dtype=bool), np.full(eeg.shape[1], bool(rows))
    for row in rows:
        missing |= ~np.isfinite(eeg[row])
        still[1:] &= eeg[row, 1:] == eeg[row, :-1]
    return missing, still


def held_spans(still: Array, shortest: float) -> list[Samples]:
    """With the sample that is repeated."""
    return [(max(start - 1, 0), stop) for start, stop in true_spans(still, shortest)]


def filled_spans(eeg: Array, rows: list[int], sfreq: float, still: Array) -> list[Samples]:
    """Zeros, a held value, a rail or a straight line, in a recording that otherwise moves."""
    if not rows or still.mean() > _MOST_STILL:
        return []
    usual = usual_change(eeg, max(round(SHORTEST_FILLING_S * sfreq), 1))
    held = [
        span
        for span in held_spans(still, max(SHORTEST_AT_A_RAIL_S * sfreq, 2))
        if span[1] - span[0] >= SHORTEST_FILLING_S * sfreq or _is_far(eeg, rows, span, usual)
    ]
    straight = [(a, b) for a, b in _straight_spans(eeg, rows, sfreq) if still[a:b].mean() < _MOST_STILL]
    return merged([*held, *straight, *_zeros_amid_offsets(eeg, rows, usual)])


def stands_apart(eeg: Array, rows: list[int], sfreq: float, span: Samples) -> bool:
    """Whether the signal leaps into or out of a span, so that a filter would ring."""
    return _is_far(eeg, rows, span, usual_change(eeg, max(round(SHORTEST_FILLING_S * sfreq), 1)))


def _is_far(eeg: Array, rows: list[int], span: Samples, usual: Array) -> bool:
    inside = eeg[rows, (span[0] + span[1]) // 2]
    beside = [eeg[rows, sample] for sample in (span[0] - 1, span[1]) if 0 <= sample < eeg.shape[1]]
    return any((np.abs(inside - level) > _FAR_IN_SD * usual[rows]).mean() >= 0.25 for level in beside)


def _straight_spans(eeg: Array, rows: list[int], sfreq: float) -> list[Samples]:
    # At a high rate, true EEG too is straight from one sample to the next.
    step = max(round(sfreq / _COARSE_RATE), 1)
    counts, live = np.zeros(max(len(eeg[0, ::step]) - 2, 0), dtype=int), 0
    places = spread_over(len(counts))
    for row in rows if len(counts) else []:
        bends = np.abs(np.diff(eeg[row, ::step], 2))
        # Rounding alone bends a signal that was computed and not recorded.
        if (usual := np.sort(bends[places])[len(places) // 2]) > 1e-9:
            counts += bends < _STRAIGHT * usual
            live += 1
    spans = true_spans(counts >= max(_MOST_CHANNELS * live, 2), SHORTEST_FILLING_S * sfreq / step)
    return [(start * step, eeg.shape[1] if stop == len(counts) else (stop + 1) * step + 1) for start, stop in spans]


def _zeros_amid_offsets(eeg: Array, rows: list[int], usual: Array) -> list[Samples]:
    """A DC amplifier's channels lie far from zero, so even one sample at which all are zero is no signal."""
    offsets = np.abs(np.median(np.nan_to_num(eeg[rows, :: eeg.shape[1] // 100 + 1]), axis=1))
    furthest = int(offsets.argmax())
    if not 0 < _FAR_IN_SD * usual[rows[furthest]] < offsets[furthest]:
        return []
    near = 0.01 * offsets[furthest]
    zero = np.abs(eeg[rows[furthest]]) < near
    zero[zero] = (np.abs(eeg[np.ix_(rows, zero)]) < near).all(axis=0)
    # A true signal that comes to zero neither leaps there nor stands still.
    spans = (span for span in true_spans(zero) if _is_far(eeg, rows, span, usual))
    return [(start, stop) for start, stop in spans if not np.ptp(eeg[rows, start:stop], axis=1).any()]
