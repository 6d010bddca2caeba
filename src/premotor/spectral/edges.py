"""Continuing a signal past a break, so that a high-pass bends the trials near the break as little as it can.

MNE turns the signal about its last sample. That sample's noise then acts as a step, which a 0.1 Hz filter spreads over
seconds. A mirror image has no step, and keeping the drift leaves it no kink.
"""

import numpy as np

from premotor.io.arrays import Array

# In a shorter stretch, one trial's slow potential would pass for drift.
SHORTEST_FOR_DRIFT_S = 8
_LONGEST_FOR_DRIFT_S = 35
_BLOCKS = 20


def continued(data: Array, sfreq: float, before: int, after: int) -> Array:
    """With so many samples added on each side. Time is the last axis."""
    return np.concatenate(
        [_past_the_start(data, sfreq, before)[..., ::-1], data, _past_the_start(data[..., ::-1], sfreq, after)], axis=-1
    )


def _past_the_start(data: Array, sfreq: float, count: int) -> Array:
    """From the edge outwards."""
    outwards = np.arange(1, count + 1)
    period = max(2 * data.shape[-1] - 2, 1)
    mirrored = np.minimum(outwards % period, -outwards % period)
    if count == 0 or data.shape[-1] < SHORTEST_FOR_DRIFT_S * sfreq:
        return data[..., mirrored]
    return data[..., mirrored] - _drift(data[..., : round(_LONGEST_FOR_DRIFT_S * sfreq)]) * (outwards + mirrored)


def _drift(data: Array) -> Array:
    """Per sample: the median slope between the means of blocks (Theil and Sen), which a few trials do not tilt."""
    length = data.shape[-1] // _BLOCKS
    means = data[..., : _BLOCKS * length].reshape(*data.shape[:-1], _BLOCKS, length).mean(axis=-1)
    earlier, later = np.triu_indices(_BLOCKS, 1)
    slopes = (means[..., later] - means[..., earlier]) / ((later - earlier) * length)
    return np.asarray(np.median(slopes, axis=-1, keepdims=True))
