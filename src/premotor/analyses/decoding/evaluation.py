"""Cross-validation. This is the one place where a model meets trials, and it hands over the training trials alone."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from premotor.analyses.decoding.splits import (
    Design,
    Fold,
    TooFew,
    independent_units,
    make_folds,
    shuffled,
    training_groups,
)
from premotor.io.arrays import Array, seeded


class Training(NamedTuple):
    """All that a model may learn from."""

    features: Array
    labels: Array
    groups: Array
    """What must stay together in a search or in early stopping."""
    seed: int


class Predictor(Protocol):
    def probabilities(self, features: Array) -> Array:
        """Trials × classes."""


Learner = Callable[[Training], dict[str, Predictor]]
Observer = Callable[[Fold, dict[str, Predictor]], None]


class Predictions(NamedTuple):
    """One entry for each time that a trial was tested."""

    trial: Array
    fold: Array
    true: Array
    probabilities: Array

    @property
    def predicted(self) -> Array:
        return self.probabilities.argmax(axis=1)

    def among(self, trials: Array) -> "Predictions":
        return self.where(trials[self.trial])

    def where(self, mask: Array) -> "Predictions":
        return Predictions(*(column[mask] for column in self))


@dataclass(frozen=True)
class CrossValidation:
    """Raises `TooFew` where the design cannot be split."""

    design: Design
    classes: list[str]
    split: str
    count: int
    seed: int

    def folds(self) -> list[Fold]:
        return make_folds(self.design, self.classes, self.split, self.count, self.seed)

    def predict(self, learner: Learner, features: Array, observer: Observer | None = None) -> dict[str, Predictions]:
        parts: dict[str, list[Predictions]] = {}
        for number, fold in enumerate(self.folds(), 1):
            own = self.design.take(fold.train)
            seed = draw_seed(self.seed, "fold", number)
            models = learner(Training(features[fold.train], own.label, training_groups(own, self.split), seed))
            tested = fold.test, np.full(len(fold.test), number), self.design.label[fold.test]
            for name, model in models.items():
                parts.setdefault(name, []).append(Predictions(*tested, model.probabilities(features[fold.test])))
            if observer:
                observer(fold, models)
        return {name: Predictions(*map(np.concatenate, zip(*own, strict=True))) for name, own in parts.items()}

    def shuffles(self, count: int) -> Iterator["CrossValidation"]:
        """The same under shuffled labels. A shuffle that could not be split is drawn again."""
        units, blocks = independent_units(self.design)
        rng = seeded(self.seed, "shuffles")
        while count:
            other = replace(self, design=replace(self.design, label=shuffled(self.design.label, units, blocks, rng)))
            with suppress(TooFew):
                other.folds()
                count -= 1
                yield other


def draw_seed(seed: int, *keys: object) -> int:
    return int(seeded(seed, *keys).integers(2**31))
