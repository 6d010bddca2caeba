"""The models of scikit-learn and pyRiemann. Each is fitted to trials × crops × features, and to nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

from premotor.analyses.decoding.evaluation import Predictor, Training
from premotor.analyses.decoding.options import ENSEMBLES, VOTERS
from premotor.analyses.decoding.splits import TooFew, inner_folds
from premotor.core.errors import PremotorError
from premotor.io.arrays import Array

Grid = Mapping[str, Sequence[Any]]

# A few values across the ranges that Suresh et al. (2025) searched.
GRIDS: dict[str, Grid] = {
    "logistic": {"C": [0.001, 0.03, 1, 30]},
    "lda": {},
    "tree": {"max_depth": [2, 5, 29], "min_samples_split": [2, 10]},
    "naive_bayes": {"var_smoothing": [1e-9, 1e-3, 0.1]},
    "knn": {"n_neighbors": [3, 5, 7, 9]},
    "forest": {"min_samples_split": [2, 4]},
    "adaboost": {"n_estimators": [50, 200]},
    "boosting": {"max_depth": [2, 5]},
}
# Below this share of the largest, a direction's variance is rounding error.
_NO_VARIANCE = 1e-10


@dataclass(frozen=True)
class Fitted:
    estimator: Any
    inner_accuracy: float = 1.0

    def probabilities(self, features: Array) -> Array:
        return _per_trial(self.estimator.predict_proba, features)

    def evidence(self, features: Array) -> Array:
        """A linear model's output for each class."""
        values = _per_trial(self.estimator.decision_function, features)
        return np.hstack([-values, values]) if values.shape[1] == 1 else values - values.mean(axis=1, keepdims=True)


@dataclass(frozen=True)
class Vote:
    """Of members that are fitted already, which scikit-learn's own ensemble would fit again."""

    kind: str
    members: list[Fitted]

    def probabilities(self, features: Array) -> Array:
        each = np.array([member.probabilities(features) for member in self.members])
        if self.kind == "vote_hard":
            votes = np.eye(each.shape[-1])[each.argmax(axis=-1)].sum(axis=0)
            # The mean probability, worth less than a vote, breaks ties, which would else favour the first class.
            return (votes + each.mean(axis=0) / 2) / (len(each) + 1 / 2)
        weights = [member.inner_accuracy + 1e-9 for member in self.members] if self.kind == "vote_weighted" else None
        return np.average(each, axis=0, weights=weights)


class Subspace(TransformerMixin, BaseEstimator):
    """Covariances within the directions that the training trials span: cleaning leaves fewer than channels."""

    def __init__(self, rank: int) -> None:
        self.rank = rank

    def fit(self, covariances: Array, labels: Array | None = None) -> Self:
        variances, directions = np.linalg.eigh(covariances.mean(axis=0))
        if (spanned := min(self.rank, (variances > _NO_VARIANCE * variances[-1]).sum())) < 1:
            raise TooFew("the signal is flat")
        self.basis_ = directions[:, -spanned:]
        return self

    def transform(self, covariances: Array) -> Array:
        return self.basis_.T @ covariances @ self.basis_


def fit_covariance_model(training: Training, model: str, rank: int, components: int) -> dict[str, Predictor]:
    samples, labels, _ = _crops_as_samples(training)
    if model == "tangent":
        steps = [TangentSpace(metric="riemann"), LogisticRegression(max_iter=1000)]
    elif len(set(labels)) == 2:
        steps = [CSP(components, metric="euclid"), LinearDiscriminantAnalysis()]
    else:
        spanned = Subspace(rank).fit(samples).basis_.shape[1]
        best = SelectKBest(_information, k=min(components, spanned))
        steps = [CSP(rank, metric="euclid"), best, LinearDiscriminantAnalysis()]
    return {model: Fitted(make_pipeline(Subspace(rank), *steps).fit(samples, labels))}


def _information(log_power: Array, labels: Array) -> Array:
    """What each filter tells of the class, by Gaussian entropies.

    MNE and pyRiemann subtract a further term. It outgrows this one where one class of four has nine times the power
    of the others, and ranks that filter last.
    """
    power = np.exp(log_power)
    within = sum(np.mean(labels == one) * np.log(power[labels == one].mean(axis=0)) for one in np.unique(labels))
    return (np.log(power.mean(axis=0)) - within) / 2


def fit_power_models(
    training: Training, models: Sequence[str], grids: Mapping[str, Grid], folds: int, shrinkage: bool
) -> dict[str, Predictor]:
    samples, labels, groups = _crops_as_samples(training)
    inner = inner_folds(labels, groups, folds, training.seed)
    fewest = min((len(fold.train) for fold in inner), default=len(labels))
    fitted = {}
    for name in dict.fromkeys(one for model in models for one in (VOTERS if model in ENSEMBLES else [model])):
        grid = {f"model__{key}": list(values) for key, values in grids.get(name, GRIDS[name]).items()}
        if name == "knn":
            grid["model__n_neighbors"] = sorted({min(k, fewest) for k in grid.get("model__n_neighbors", [5])})
        pipeline = Pipeline([("scale", StandardScaler()), ("model", _classifier(name, training.seed, shrinkage))])
        candidates = ParameterGrid(grid)
        if inner and (len(candidates) > 1 or "vote_weighted" in models):
            search = GridSearchCV(pipeline, grid, cv=inner, error_score="raise").fit(samples, labels)
            fitted[name] = Fitted(search.best_estimator_, search.best_score_)
        else:
            fitted[name] = Fitted(pipeline.set_params(**candidates[len(candidates) // 2]).fit(samples, labels))
    return {name: Vote(name, [fitted[one] for one in VOTERS]) if name in ENSEMBLES else fitted[name] for name in models}


def refuse_wrong_grids(grids: Mapping[str, Grid], shrinkage: bool) -> None:
    """scikit-learn checks its parameters only on fitting, so each value is tried on a toy problem."""
    toy, labels = np.random.default_rng(0).normal(size=(20, 2)), np.arange(20) % 2
    for name, grid in grids.items():
        for candidate in ParameterGrid(dict(grid)):
            try:
                _classifier(name, 0, shrinkage).set_params(**candidate).fit(toy, labels)
            except (ValueError, TypeError, NotImplementedError) as error:
                raise PremotorError(f"grids.{name}: {error} Correct that entry.") from None


def _classifier(name: str, seed: int, shrinkage: bool) -> Any:
    return {
        "logistic": LogisticRegression(max_iter=1000),
        "lda": LinearDiscriminantAnalysis("lsqr", "auto") if shrinkage else LinearDiscriminantAnalysis(),
        "tree": DecisionTreeClassifier(random_state=seed),
        "naive_bayes": GaussianNB(),
        "knn": KNeighborsClassifier(),
        "forest": RandomForestClassifier(max_depth=30, random_state=seed),
        "adaboost": AdaBoostClassifier(random_state=seed),
        # Its own early stopping would part a trial's crops, and its default leaf of 20 is half a session.
        "boosting": HistGradientBoostingClassifier(
            max_iter=50, min_samples_leaf=5, early_stopping=False, random_state=seed
        ),
    }[name]


def _crops_as_samples(training: Training) -> tuple[Array, Array, Array]:
    crops = training.features.shape[1]
    samples = training.features.reshape(-1, *training.features.shape[2:])
    return samples, np.repeat(training.labels, crops), np.repeat(training.groups, crops)


def _per_trial(predict: Callable[[Array], Array], features: Array) -> Array:
    return predict(features.reshape(-1, *features.shape[2:])).reshape(*features.shape[:2], -1).mean(axis=1)
