"""Which trials stand out from the others. Trials are on axis 0, and each place on the other axes is judged alone.

A score is 0 for an ordinary trial. For an odd one it is 1 or more: how many times it passes the limit.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from premotor.io.arrays import Array

MOST_ODD = 3
"""More odd trials than this are the recording's nature, and no single one's doing."""
# The chance that any trial passes the limit at any place, if values, or the logarithms of powers, are normal.
_CHANCE_OF_LOUD, _CHANCE_OF_FAR = 1e-3, 1e-4
# A few trials can agree by luck. So their SD is pooled with that of the log power of EEG, weighing as so many trials.
_USUAL_SD, _USUAL_WEIGHT = 0.7, 6
_NEGLIGIBLE = 1e-12


def loud(powers: Array) -> Array:
    """For squared amplitudes and other sizes above zero, which are skewed: trials with far more than the others."""
    logs = np.log(np.maximum(powers, _NEGLIGIBLE))
    scores, limit = np.zeros(logs.shape), -ndtri(_CHANCE_OF_LOUD / max(logs.size, 1))
    prior = _USUAL_WEIGHT * _USUAL_SD**2
    # Mostly no trial comes near the limit, even against the quietest ones alone, and that is quick to see.
    quiet = np.sort(logs, axis=0)[: max(len(logs) - MOST_ODD, 1)]
    least_sd = np.sqrt((quiet.var(axis=0) * len(quiet) + prior) / (len(logs) + _USUAL_WEIGHT))
    if not (logs.max(axis=0) - quiet.mean(axis=0) >= limit * least_sd).any():
        return scores
    for odd, distance, squares, others in _splits(logs, logs):
        sd = np.sqrt((squares + prior) / (others - 1 + _USUAL_WEIGHT))
        scores = _with(scores, odd, distance / sd / limit)
    return scores


def far(values: Array) -> Array:
    """For values of either sign, such as times: trials far to either side of the others, by Student's t."""
    scores = np.zeros(values.shape)
    for odd, distance, squares, others in _splits(values, np.abs(values - np.median(values, axis=0))):
        if others > 1:
            sd = np.maximum(np.sqrt(squares / (others - 1)), _NEGLIGIBLE)
            scores = _with(scores, odd, np.abs(distance) / sd / -stdtrit(others - 1, _CHANCE_OF_FAR / 2 / values.size))
    return scores


def wayward(waves: Array) -> Array:
    """For waves, with time on the last axis: trials that stray from the others, for a moment or throughout."""
    rest = waves - _usual(waves)
    mean = np.vecdot(rest, rest) / rest.shape[-1]
    return loud(np.stack([np.abs(rest, out=rest).max(axis=-1) ** 2, mean], axis=-1)).max(axis=-1)


def _usual(waves: Array) -> Array:
    """The mean wave without the furthest quarter of the trials, lest an odd one be carried into all the others."""
    if len(waves) < 6:
        # Of so few, one would be compared with little but itself.
        return np.zeros(waves.shape[1:])
    rest = waves - waves.mean(axis=0)
    distances = np.vecdot(rest, rest)
    near = distances <= np.sort(distances, axis=0)[3 * (len(waves) - 1) // 4]
    return np.einsum("t...s,t...->...s", waves, near / np.maximum(near.sum(axis=0), 1))


def _splits(values: Array, extremity: Array) -> list[tuple[Array, Array, Array, int]]:
    """For the one, two and three most extreme trials: their indices, their distances from the mean of the others,
    and those others' sum of squares and number. Two odd trials would hide each other if only one were set apart."""
    order = np.argsort(-extremity, axis=0)
    ranked, splits = np.take_along_axis(values, order, axis=0), []
    for count in range(1, min(max(len(values) // 4, 1), MOST_ODD, len(values) - 1) + 1):
        others = ranked[count:]
        distance = (ranked[:count] - others.mean(axis=0)) / np.sqrt(1 + 1 / len(others))
        splits.append((order[:count], distance, others.var(axis=0) * len(others), len(others)))
    return splits


def _with(scores: Array, odd: Array, passes: Array) -> Array:
    """`scores` with those of the trials `odd`, at the places where all of them pass the limit."""
    if not (all_pass := (passes >= 1).all(axis=0)).any():
        return scores
    found = np.zeros(scores.shape)
    np.put_along_axis(found, odd, np.where(all_pass, passes, 0), axis=0)
    return np.maximum(scores, found)
