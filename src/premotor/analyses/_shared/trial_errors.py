"""How much an average of trials would vary. Trials are on axis 0."""

import numpy as np

from premotor.io.arrays import Array


def standard_error(values: Array) -> Array:
    """The standardised measurement error of a measure that is linear in the trials (Luck et al. 2021)."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return np.sqrt(values.var(axis=0, ddof=1) / len(values))


def resampling_weights(trials: int, count: int, rng: np.random.Generator) -> Array:
    """Resamples × trials: each trial's share of each average of trials drawn with replacement."""
    return rng.multinomial(trials, np.full(trials, 1 / trials), size=count) / trials
