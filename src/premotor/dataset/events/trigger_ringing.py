"""The steps of a digital trigger line that was filtered or resampled with the EEG, and so rings."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from premotor.io.arrays import Array

# In codes: the most that a digital line moves where it only holds a level, and the least that a step moves it.
_STILL, _LEAST_STEP = 0.02, 0.5
# The swings beside an edge, as shares of the edge's own. They fade with their distance from it.
_LEAST_RING, _MOST_RING = 0.01, 0.45
# A level is sure if it lies this near to a whole number, and lasts this many samples.
_WHOLE, _FEWEST_SAMPLES = 0.2, 4


class Restored(NamedTuple):
    trace: Array
    steps: int
    unsure: int
    """How many levels were too brief to be measured, were no whole numbers, or were lost beside a large step."""


def restore_steps(trace: Array) -> Restored | None:
    """Each step is put where the line passes half of it. None for a line that does not ring, or is noisy throughout."""
    moves = np.diff(trace)
    # Resampling by FFT rings on for long at the Nyquist frequency, which this kernel removes.
    if len(moves) < 3 or np.median(np.abs(np.convolve(moves, [0.25, 0.5, 0.25], "valid"))) > _STILL:
        return None
    turns = np.r_[0, np.flatnonzero(np.diff(np.sign(moves) * (np.abs(moves) > _STILL))) + 1, len(moves)]
    swings = np.abs(np.diff(trace[turns])) * (np.abs(moves[turns[:-1]]) > _STILL)
    if not _rings(swings):
        return None
    edges = _edges(turns, swings)
    bounds = [0, *(_halfway(trace, turns[edge], turns[edge + 1]) for edge in edges), len(trace)]
    levels = np.array([_level(trace[start:stop]) for start, stop in pairwise(bounds)])
    whole, lengths = np.rint(levels), np.diff(bounds)
    restored = np.repeat(whole, lengths)
    unsure = np.count_nonzero((np.abs(levels - whole) > _WHOLE) | (lengths < _FEWEST_SAMPLES))
    lost = _steady_misses(trace - restored, 2 * int(np.median(np.diff(turns)[edges])) + 2)
    return Restored(restored, int(np.count_nonzero(np.diff(whole))), int(unsure) + lost)


def _rings(swings: Array) -> bool:
    """Whether the line swings back beside nearly all of its large edges, rising and falling."""
    large = np.flatnonzero(swings > max(swings.max() / 2, _LEAST_STEP))
    padded = np.pad(swings, 1)
    beside = np.array([padded[large], padded[large + 2]]) / swings[large]
    return len(large) > 1 and bool(((beside > _LEAST_RING) & (beside < _MOST_RING)).any(axis=0).mean() > 0.75)


def _edges(turns: Array, swings: Array) -> list[int]:
    """The swings that are too large to be the ringing of a larger one."""
    waiting = np.flatnonzero(swings > _LEAST_STEP)
    waiting = waiting[np.argsort(-swings[waiting], kind="stable")]
    middles, widths = (turns[:-1] + turns[1:]) / 2, np.maximum(np.diff(turns), 2)
    edges = []
    while waiting.size:
        edge, waiting = int(waiting[0]), waiting[1:]
        distances = np.maximum(np.abs(middles[waiting] - middles[edge]) / widths[edge], 1)
        waiting = waiting[swings[waiting] > _MOST_RING * swings[edge] / distances]
        edges.append(edge)
    return sorted(edges)


def _halfway(trace: Array, start: int, stop: int) -> int:
    gone = np.abs(trace[start : stop + 1] - trace[start])
    return int(start + np.argmax(gone >= gone[-1] / 2))


def _level(piece: Array) -> float:
    """The taper leaves out both edges, and cancels the ringing between them."""
    return float(np.average(piece, weights=np.hanning(len(piece) + 2)[1:-1] ** 2))


def _steady_misses(misses: Array, samples: int) -> int:
    """How often the line stays to one side of its restored level for longer than a swing of its ringing."""
    sides = np.sign(misses) * (np.abs(misses) > _LEAST_STEP)
    starts = np.r_[0, np.flatnonzero(np.diff(sides)) + 1]
    return int(np.count_nonzero((sides[starts] != 0) & (np.diff(starts, append=len(sides)) >= samples)))
