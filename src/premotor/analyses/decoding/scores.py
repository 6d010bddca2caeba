"""Scores from a confusion matrix, whose rows are the true classes, and what guessing would score."""

import math

import numpy as np
import scipy.stats

from premotor.io.arrays import Array

# In cross-validation each trial helps to predict the trials that predict it, so hits go together. For a linear rule
# on many features of noise, that raises their variance by this factor. docs/decoding.md has the measurement.
CROSS_VALIDATION_VARIANCE = 1 + 2 / math.pi


def confusion(true: Array, predicted: Array, classes: int, weights: Array | float = 1.0) -> Array:
    matrix = np.zeros((classes, classes))
    np.add.at(matrix, (true, predicted), weights)
    return matrix


def scores(matrix: Array) -> dict[str, float]:
    """With one true class, there is an accuracy alone."""
    true, predicted = matrix.sum(axis=1), matrix.sum(axis=0)
    accuracy = float(np.trace(matrix) / true.sum())
    if (present := true > 0).sum() < 2:
        return {"accuracy": accuracy}
    expected = true @ predicted / true.sum() ** 2
    return {
        "accuracy": accuracy,
        "balanced_accuracy": float(np.mean(np.diag(matrix)[present] / true[present])),
        "kappa": float((accuracy - expected) / (1 - expected)),
    }


def effective_count(units: Array) -> int:
    """Kish's effective number of units, which is their number where all hold equally many trials."""
    sizes = np.unique(units, return_counts=True)[1]
    return int(sizes.sum() ** 2 // (sizes**2).sum())


def binomial_bound(count: int, level: float, alpha: float) -> float:
    """The accuracy that `count` independent guesses exceed with a probability of at most alpha."""
    return float(scipy.stats.binom.ppf(1 - alpha, count, level) / count)


def chance_bound(count: int, level: float, alpha: float) -> float:
    """The same for hits with the variance of cross-validation: a normal quantile, rounded to whole hits."""
    spread = math.sqrt(CROSS_VALIDATION_VARIANCE * count * level * (1 - level))
    hits = math.ceil(scipy.stats.norm.ppf(1 - alpha, count * level, spread) - 0.5)
    return min(max(hits / count, binomial_bound(count, level, alpha)), 1.0)


def permutation_p(observed: float, null: list[float]) -> float:
    return (1 + sum(value >= observed - 1e-12 for value in null)) / (1 + len(null))
