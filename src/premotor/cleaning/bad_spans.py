"""Keeping what a bad span holds out of the filters, which run on through it."""

import numpy as np

from premotor.arrays import Array
from premotor.dataset.spans import Samples, block_means, merged, usual_change

# The level on each side of a span is the mean over this long.
LEVEL_S = 0.2
# A span holds an artefact if a channel strays by so many of its usual changes over that time.
GROSS_IN_SD = 8
# A channel that comes out of it this far from where it went in has had its level shifted.
SHIFTED_IN_SD = 8
_LONGEST_LAG_S = 2


def tame_bad_spans(eeg: Array, rows: list[int], sfreq: float, stretch: Samples, spans: list[Samples]) -> None:
    """Put a straight line across each span that holds an artefact, and undo any shift of level across it, in place.

    A span that holds nothing unusual is left alone, so that marking it changes no other trial.
    """
    signal, length = eeg[:, slice(*stretch)], max(round(LEVEL_S * sfreq), 1)
    clipped = ((max(start, stretch[0]), min(stop, stretch[1])) for start, stop in spans)
    spans = merged((start - stretch[0], stop - stretch[0]) for start, stop in clipped if start <= stop)
    good = np.ones(signal.shape[1], dtype=bool)
    for start, stop in spans:
        good[start:stop] = False
    if not spans or not rows or good.sum() < 3 * length:
        return
    # The usual changes are those outside the spans, which may be most of the recording.
    sample = signal[np.ix_(np.array(rows), np.flatnonzero(good)[: round(120 * sfreq)])]
    usual, levels = usual_change(sample, length), block_means(sample, length)
    edges = [0, *(edge for span in spans for edge in span), signal.shape[1]]
    shift = np.zeros((len(rows), 1))
    for index, (start, stop) in enumerate(spans):
        earlier, later = edges[2 * index], edges[2 * index + 3]
        sides = [signal[rows, max(start - length, earlier) : start], signal[rows, stop : min(stop + length, later)]]
        sides[1] = sides[1] - shift
        known = [side.mean(axis=1) for side in sides if side.size]
        before, after = known[0], known[-1]
        lag = min((stop - start) // length + 1, round(_LONGEST_LAG_S / LEVEL_S), levels.shape[1] - 1)
        # Drift goes on through a long span.
        limit = SHIFTED_IN_SD * usual_change(levels, lag) * max((stop - start) / length / lag, 1)
        step = np.where(np.abs(after - before) > limit, after - before, 0)
        line = np.linspace(before, after - step, stop - start, axis=1)
        held = signal[rows, start:stop] - shift
        is_gross = step.any() or (np.abs(held - line) > GROSS_IN_SD * usual[:, None]).any()
        signal[rows, start:stop] = line if is_gross else held
        shift += step[:, None]
        if shift.any():
            signal[rows, stop:later] -= shift
