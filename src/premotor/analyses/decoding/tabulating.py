"""From predictions to the rows of the tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from premotor.analyses.decoding import scores
from premotor.analyses.decoding.confounds import order_notes
from premotor.analyses.decoding.evaluation import CrossValidation, Learner, Observer, Predictions, draw_seed
from premotor.analyses.decoding.options import ALL
from premotor.analyses.decoding.reading import ModelJob, Reader, sessions_of
from premotor.analyses.decoding.settings import Decoding
from premotor.analyses.decoding.splits import Design, independent_units, numbered
from premotor.core.findings import Findings
from premotor.core.labels import NOT_APPLICABLE
from premotor.io.arrays import Array

UNITS = {"accuracy": "share", "balanced_accuracy": "share", "kappa": NOT_APPLICABLE}


class Scorer:
    """Every model of an analysis gets the same folds, and the same shuffles."""

    def __init__(self, job: ModelJob, reader: Reader, findings: Findings, each: Sequence[str] = ()) -> None:
        """`each` says whether bands or sites are also scored alone."""
        settings = self._settings = reader.settings
        self._each = each
        self._design, self._classes, self._findings = reader.design, reader.classes, findings
        seed = draw_seed(job.settings.seed, job.label, "decoding")
        self._validation = CrossValidation(reader.design, reader.classes, settings.split, settings.folds, seed)
        self._validation.folds()  # Too few trials are found out here, before any training.
        for text in order_notes(reader.design) if settings.split == "trial" else ():
            findings.note(text)
        self._units, _ = independent_units(reader.design)
        self._cells = list(_cells(reader.design, settings))
        self._everyone = list(_cells(reader.design, settings, pooled=True)) if settings.scope == "group" else []
        self._lacking = _lacking_classes(self._cells, reader.design, settings)

    def score(self, learner: Learner, features: Array, observer: Observer | None = None, **part: str) -> None:
        """`part` is the band or the site, where the features are those of one alone."""
        found = self._validation.predict(learner, features, observer)
        cells = [*self._cells, *self._everyone]
        null: dict[str, list[list[float]]] = {model: [] for model in found}
        for shuffle in self._validation.shuffles(self._settings.permutations):
            for model, own in shuffle.predict(learner, features).items():
                null[model].append([scores.scores(self._confusion(own.among(m)))["accuracy"] for _, m in cells])
        for (model, predictions), (index, (whose, members)) in product(found.items(), enumerate(cells)):
            place = whose | {"site": None, "band": None} | dict.fromkeys(self._each, ALL) | part
            own, shuffles = predictions.among(members), [one[index] for one in null[model]]
            if not len(own.trial):
                continue
            if index >= len(self._cells):
                values = scores.scores(self._confusion(own))
                chance = self._chance(own, values["accuracy"], shuffles)
                self._findings.add_row("group", **place, model=model, **values, n_trials=_count(own), **chance)
                continue
            if index not in self._lacking:
                self._add_measures(own, shuffles, place | {"window": model, "model": model})
            elif not part:
                reason = f"only trials of {self._classes[own.true[0]]} are left, and an accuracy needs two classes"
                self._findings.exclude(reason, **whose, window=model)
            self._add_details(own, place | {"model": model})
            if not part:
                self._add_predictions(own, {"condition": whose["condition"], "model": model})

    def _add_measures(self, own: Predictions, null: list[float], place: Mapping[str, Any]) -> None:
        for measure, value in scores.scores(self._confusion(own)).items():
            chance = self._chance(own, value, null) if measure == "accuracy" else {}
            self._findings.measure(measure, value, UNITS[measure], _count(own), **place, **chance)

    def _chance(self, own: Predictions, accuracy: float, null: list[float]) -> dict[str, Any]:
        trials = np.unique(own.trial)
        counts = np.bincount(self._design.label[trials])
        if np.count_nonzero(counts) < 2:
            return dict.fromkeys(["chance_level", "chance_bound", "binomial_bound", "n_independent"])
        level, count = counts.max() / len(trials), scores.effective_count(self._units[trials])
        return {
            "chance_level": level,
            "chance_bound": scores.chance_bound(count, level, self._settings.alpha),
            "binomial_bound": scores.binomial_bound(count, level, self._settings.alpha),
            "n_independent": count,
        } | ({"p_permutation": scores.permutation_p(accuracy, null)} if null else {})

    def _add_details(self, own: Predictions, place: Mapping[str, Any]) -> None:
        for fold in np.unique(own.fold):
            one = own.where(own.fold == fold)
            values = dict.fromkeys(UNITS) | scores.scores(self._confusion(one))
            self._findings.add_row("folds", **place, fold=fold, **values, n_trials=_count(one))
        for (true, predicted), count in np.ndenumerate(self._confusion(own)):
            names = {"true": self._classes[true], "predicted": self._classes[predicted]}
            self._findings.add_row("confusion", **place, **names, count=count)

    def _add_predictions(self, own: Predictions, place: Mapping[str, Any]) -> None:
        design = self._design
        for trial, fold, true, probabilities in sorted(zip(*own, strict=True), key=lambda entry: entry[:2]):
            self._findings.add_row(
                "predictions",
                participant_id=design.participant[trial],
                session=design.session[trial],
                **place,
                trial=design.number[trial],
                fold=fold,
                true=self._classes[true],
                predicted=self._classes[probabilities.argmax()],
                probability=round(float(probabilities[true]), 4),
            )

    def _confusion(self, own: Predictions) -> Array:
        weights = 1 / np.bincount(own.trial)[own.trial]
        return scores.confusion(own.true, own.predicted, len(self._classes), weights)


def _count(own: Predictions) -> int:
    return len(np.unique(own.trial))


def _cells(design: Design, settings: Decoding, pooled: bool = False) -> Iterator[tuple[dict[str, str], Array]]:
    """Whose row it is, and which trials it is about."""
    blank = np.full(len(design), NOT_APPLICABLE)
    by_session = settings.stage_column == "session"
    keys = {
        "participant_id": blank if pooled else design.participant,
        "session": design.session if by_session or not (pooled or settings.target == "session") else blank,
        "condition": blank if by_session else design.stage,
    }
    cells = numbered(*keys.values())
    for cell, first in zip(*np.unique(cells, return_index=True), strict=True):
        yield {name: str(column[first]) for name, column in keys.items()}, cells == cell


def _lacking_classes(cells: list[tuple[dict[str, str], Array]], design: Design, settings: Decoding) -> set[int]:
    """The cells with one class, where others of their stage have more. Always naming that class would score 1 there.

    Where all have one, as when patients are told from controls, that is the design, and their accuracies stand.
    """
    stages = [whose["session" if settings.stage_column == "session" else "condition"] for whose, _ in cells]
    is_single = [len(np.unique(design.label[members])) == 1 for _, members in cells]
    mixed = {stage for stage, single in zip(stages, is_single, strict=True) if not single}
    return {index for index, stage in enumerate(stages) if is_single[index] and stage in mixed}


def exclude_all(job: ModelJob, findings: Findings, reason: str) -> None:
    for (participant, session), model in product(sessions_of(job), job.settings.models):
        findings.exclude(reason, participant_id=participant, session=session, window=model)
