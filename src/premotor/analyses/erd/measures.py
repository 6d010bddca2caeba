"""The arithmetic of ERD and ERSP. Trials are on axis 0, and a value that is not defined is NaN."""

import numpy as np

from premotor.analyses._shared.trial_errors import standard_error
from premotor.io.arrays import Array

NO_POWER = 1e-12  # µV²: a flat channel's rounding error, far below any amplifier's noise.
_POINTS_AT_A_TIME = 128


def power_ratio(power: Array, reference: Array) -> Array:
    return power / np.where(reference > NO_POWER, reference, np.nan)


def percent_change(power: Array, reference: Array) -> Array:
    """Negative is desynchronisation. Average the reference over trials first: per-trial ratios are biased upwards."""
    return 100 * (power_ratio(power, reference) - 1)


def percent_change_error(power: Array, reference: Array) -> Array:
    """The standard error of the change between the trials' means, by the delta method."""
    mean = reference.mean(axis=0)
    return 100 * power_ratio(standard_error(power - power_ratio(power.mean(axis=0), mean) * reference), mean)


def percent_change_shares(power: Array, reference: Array) -> Array:
    """What each trial adds to that change, to first order. The mean of these varies as the change does."""
    mean = reference.mean(axis=0)
    return 100 * power_ratio(power - power_ratio(power.mean(axis=0), mean) * reference, mean)


def decibels(power: Array, reference: Array) -> Array:
    return 10 * np.log10(power_ratio(np.where(power > 0, power, np.nan), reference))


def inter_trial_variance(filtered: Array) -> Array:
    """The power that is left when the evoked response is taken from each trial (Kalcher and Pfurtscheller)."""
    return filtered.var(axis=0, ddof=1) if len(filtered) > 1 else np.full(filtered.shape[1:], np.nan)


def moving_average(values: Array, samples: Array, reach: int) -> Array:
    """The mean of the last axis from `reach` before each of the samples to `reach` after it."""
    sums = np.cumsum(values, axis=-1)
    return (sums[..., samples + reach] - sums[..., samples - reach] + values[..., samples - reach]) / (2 * reach + 1)


def power_and_coherence(coefficients: Array) -> tuple[Array, Array]:
    """Each trial's power, and the inter-trial coherence, from coefficients with tapers on the last axis."""
    size = np.abs(coefficients)
    with np.errstate(invalid="ignore", divide="ignore"):
        phases = coefficients * (1 / size)
    coherence = np.abs(phases.mean(axis=0)).mean(axis=-1)
    power = np.square(size, out=size).sum(axis=-1)
    return power, np.where((power.mean(axis=0) > NO_POWER) & (len(power) > 1), coherence, np.nan)


def laterality_index(left: Array, right: Array) -> Array:
    """From −1 to 1; positive where the left hemisphere's ERD is the more negative."""
    with np.errstate(invalid="ignore"):
        return (right - left) / (np.abs(right) + np.abs(left))


def bootstrap_mask(changes: Array, weights: Array, alpha: float) -> Array:
    """−1 or 1 where the t-percentile interval of the mean change lies below or above zero, and 0 elsewhere.

    t = mean / standard error rises with mean × |mean| / mean square. Comparing the latter takes two matrix
    products for all resamples, and neither roots nor sorting.
    """
    points, weights = changes.reshape(len(changes), -1), weights.astype(np.float32)
    with np.errstate(invalid="ignore", divide="ignore"):
        points = points / np.sqrt(np.mean(points**2, axis=0))
    mean = points.mean(axis=0)
    centred = (points - mean).astype(np.float32)
    bounds = (mean * np.abs(mean)).astype(np.float32) * centred**2
    above = np.empty(len(mean))
    for first in range(0, len(mean), _POINTS_AT_A_TIME):
        block = slice(first, first + _POINTS_AT_A_TIME)
        means = weights @ centred[:, block]
        means *= np.abs(means)
        above[block] = (means >= weights @ bounds[:, block]).sum(axis=0, dtype=np.int32)
    tail = alpha / 2 * (len(weights) + 1) - 1
    mask = 1.0 * ((above <= tail) & (mean > 0)) - ((len(weights) - above <= tail) & (mean < 0))
    return np.where(np.isfinite(mean), mask, np.nan).reshape(changes.shape[1:])
