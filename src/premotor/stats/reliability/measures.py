"""Split-half reliability, from each participant's moments over random splits of their trials."""

from dataclasses import dataclass

import numpy as np
import scipy.special

from premotor.io.arrays import Array

FEWEST_PARTICIPANTS = 3
CONFIDENCE = 0.95


@dataclass(frozen=True)
class SplitHalves:
    """For each participant: the mean and variance of a half's value, and the covariance of the two halves."""

    means: Array
    variances: Array
    covariances: Array

    @property
    def error_variances(self) -> Array:
        """Of a value from both halves together: a quarter of the mean squared difference between them."""
        return np.maximum(self.variances - self.covariances, 0) / 2

    @property
    def true_variance(self) -> float:
        """The covariance of the halves across participants, averaged over all combinations of their splits."""
        if len(self.means) < FEWEST_PARTICIPANTS:
            return np.nan
        return float(self.means.var(ddof=1) + self.covariances.mean())

    @property
    def own_reliabilities(self) -> Array:
        """The reliability that the measure would have if everyone were as noisy as this participant."""
        true = np.maximum(self.true_variance, 0)
        with np.errstate(invalid="ignore"):
            return true / (true + self.error_variances)

    def reliability(self) -> tuple[float, float, float]:
        """The halves' correlation stepped up by Spearman and Brown's formula, and Feldt's interval; none below 0."""
        error = self.error_variances.mean()
        if not (total := self.true_variance + error) > 0:
            return np.nan, np.nan, np.nan
        degrees, tail = len(self.means) - 1, (1 - CONFIDENCE) / 2
        factors = np.array([1, *scipy.special.fdtri(degrees, degrees, [1 - tail, tail])])
        value, low, high = np.maximum(1 - factors * error / total, 0).tolist()
        return value, low, high
