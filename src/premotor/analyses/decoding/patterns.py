"""Where on the scalp a linear model's evidence comes from. Its weights do not tell (Haufe et al. 2014)."""

from collections.abc import Mapping

import numpy as np

from premotor.analyses.decoding.classical import Fitted
from premotor.analyses.decoding.evaluation import Predictor
from premotor.analyses.decoding.options import LINEAR_MODELS
from premotor.analyses.decoding.splits import Fold
from premotor.io.arrays import Array


def pattern(power: Array, evidence: Array) -> Array:
    """Classes × bands × sites: the covariance of each power with the standardised evidence for each class."""
    evidence = (evidence - evidence.mean(axis=0)) / np.maximum(evidence.std(axis=0), 1e-12)
    return np.einsum("tc,tbs->cbs", evidence, power - power.mean(axis=0)) / len(power)


class Patterns:
    """Watches a cross-validation. `power` is trials × bands × sites, in dB."""

    def __init__(self, features: Array, power: Array) -> None:
        self._features, self._power = features, power
        self._folds: dict[str, list[Array]] = {}

    def __call__(self, fold: Fold, models: Mapping[str, Predictor]) -> None:
        for name, model in models.items():
            if name in LINEAR_MODELS and isinstance(model, Fitted):
                own = pattern(self._power[fold.train], model.evidence(self._features[fold.train]))
                self._folds.setdefault(name, []).append(own)

    def means(self) -> dict[str, Array]:
        return {name: np.mean(own, axis=0) for name, own in self._folds.items()}
