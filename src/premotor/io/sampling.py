"""Small pieces of arithmetic on a signal's samples and times, which readers, detectors and cleaning share."""

import numpy as np

from premotor.io.arrays import Array

MAD_TO_SD = 1.4826


def blocks(values: Array, length: int) -> Array:
    """The last axis as whole blocks × samples. What is left over is dropped."""
    count = values.shape[-1] // length
    return values[..., : count * length].reshape(*values.shape[:-1], count, length)


def centre_and_spread(values: Array) -> tuple[float, float]:
    """The median, and the standard deviation that a normal sample with this median deviation has."""
    centre = float(np.median(values))
    return centre, MAD_TO_SD * float(np.median(np.abs(values - centre)))


def nearest_indices(ordered: Array, times: Array) -> Array:
    """For each time, the index of the nearest of the rising `ordered` ones; of two as near, the earlier."""
    return np.searchsorted((ordered[1:] + ordered[:-1]) / 2, times)
