"""Spans of samples, and the usual size of a signal's changes, which the detectors of faults measure against."""

from collections.abc import Iterable

import numpy as np

from premotor.io.arrays import Array
from premotor.io.sampling import blocks

Samples = tuple[int, int]
"""A span's first sample, and the one after its last."""

_MOST_JUDGED = 1000
# The ninth decile of a normal variable's size. The median is zero where a file repeats each sample, or is coarse.
_DECILE_IN_SD = 1.645


def true_spans(mask: Array, shortest: float = 1) -> list[Samples]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop) for start, stop in edges[edges[:, 1] - edges[:, 0] >= shortest].tolist()]


def merged(spans: Iterable[Samples], within: int = 0) -> list[Samples]:
    """Those that touch, or lie within so many samples of each other, become one."""
    result: list[Samples] = []
    for start, stop in sorted(spans):
        if result and start <= result[-1][1] + within:
            result[-1] = (result[-1][0], max(stop, result[-1][1]))
        else:
            result.append((start, stop))
    return result


def between(spans: Iterable[Samples], whole: Samples) -> list[Samples]:
    """What is left of the whole. A span of no length cuts it in two."""
    inner = [edge for span in merged(spans) if span[1] >= whole[0] and span[0] <= whole[1] for edge in span]
    edges = [whole[0], *inner, whole[1]]
    return [(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]


def spread_over(count: int) -> Array:
    """A sample of so many places, evenly spread, but not in step with any hum, repeat or train of pulses."""
    if count <= _MOST_JUDGED:
        return np.arange(count)
    return np.sort((np.arange(_MOST_JUDGED) * (np.sqrt(5) - 1) / 2 % 1 * count).astype(int))


def usual_change(data: Array, lag: int = 1) -> Array:
    """For each row, a robust standard deviation of its change over so many samples; zero if it hardly ever moves."""
    if (count := data.shape[1] - lag) < 1:
        return np.zeros(len(data))
    places = spread_over(count)
    # Row by row, as NumPy gathers columns of a long recording slowly.
    return usual_size(np.reshape([row[lag:][places] - row[places] for row in data], (len(data), len(places))))


def usual_size(changes: Array) -> Array:
    """Each row's robust standard deviation about zero. Missing values do not count."""
    sizes = np.sort(np.abs(changes, dtype=np.float32), axis=1)
    known = np.isfinite(sizes).sum(axis=1)
    return np.nan_to_num(sizes[np.arange(len(sizes)), (0.9 * known).astype(int)]).astype(float) / _DECILE_IN_SD


def block_means(data: Array, length: int) -> Array:
    return np.asarray(blocks(data, length).mean(axis=-1))
