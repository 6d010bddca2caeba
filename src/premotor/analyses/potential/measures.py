"""Measures of a wave. Each takes waves already cut to its window, with time on the last axis.

`sign` is −1 for a negative wave and 1 for a positive one. A measure that is not defined is NaN.
"""

import numpy as np

from premotor.analyses._shared.trial_errors import resampling_weights
from premotor.io.arrays import Array


def peak_index(waves: Array, sign: int) -> Array:
    return np.argmax(sign * waves, axis=-1)


def peak_amplitude(waves: Array, sign: int) -> Array:
    return sign * np.max(sign * waves, axis=-1)


def peak_latency(waves: Array, times: Array, sign: int) -> Array:
    return times[peak_index(waves, sign)]


def mean_amplitude(waves: Array) -> Array:
    return waves.mean(axis=-1)


def slope(waves: Array, times: Array) -> Array:
    centred = times - times.mean()
    return waves @ centred / (centred @ centred)


def onset_latency(waves: Array, times: Array, sign: int, fraction: float) -> Array:
    """Going back from the peak, the time at which the wave falls to `fraction` of it."""
    upright = sign * waves
    peak = upright.max(axis=-1, keepdims=True)
    samples = np.arange(len(times))
    below = (upright <= fraction * peak) & (samples < upright.argmax(axis=-1, keepdims=True))
    last_below = np.where(below, samples, 0).max(axis=-1, keepdims=True)
    time = _crossing(upright, times, last_below, fraction * peak)
    return np.where(below.any(axis=-1) & (peak[..., 0] > 0), time, np.nan)


def fractional_area_latency(waves: Array, times: Array, sign: int, fraction: float) -> Array:
    """The time that splits the area on one side of zero into `fraction` and the rest."""
    height = np.maximum(sign * waves, 0)
    area = np.cumsum(height, axis=-1) - (height + height[..., :1]) / 2  # The trapezoid rule.
    target = fraction * area[..., -1:]
    last_below = np.maximum((area < target).sum(axis=-1, keepdims=True) - 1, 0)
    return np.where(target[..., 0] > 0, _crossing(area, times, last_below, target), np.nan)


def bootstrap_error(values: Array) -> float:
    """The standardised measurement error from a measure's values in resampled averages, where most define it."""
    defined = values[np.isfinite(values)]
    return float(defined.std(ddof=1)) if len(defined) > max(len(values) / 2, 1) else np.nan


def resampled_averages(trials: Array, count: int, rng: np.random.Generator) -> Array:
    """Averages of trials drawn with replacement; none for a single trial, which has no spread."""
    return resampling_weights(len(trials), count if len(trials) > 1 else 0, rng) @ trials


def _crossing(values: Array, times: Array, before: Array, level: Array) -> Array:
    """The time of `level` on the straight line from sample `before` to the next."""
    low, high = (np.take_along_axis(values, before + step, axis=-1) for step in (0, 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        return (times[before] + (level - low) / (high - low) * (times[1] - times[0]))[..., 0]
