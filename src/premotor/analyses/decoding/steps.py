"""Scoring the classical models on one session, one participant or the group."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses.decoding.classical import Grid, fit_covariance_model, fit_power_models, refuse_wrong_grids
from premotor.analyses.decoding.features import covariances, crop_slices, decibels, log_band_power
from premotor.analyses.decoding.options import COVARIANCE_MODELS, POWER_MODELS
from premotor.analyses.decoding.patterns import Patterns
from premotor.analyses.decoding.reading import Reader
from premotor.analyses.decoding.settings import ClassicalSettings, Decoding
from premotor.analyses.decoding.splits import TooFew
from premotor.analyses.decoding.tabulating import Scorer, exclude_all
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.io.arrays import Array, NamedArray, write_arrays

Named = Iterator[tuple[str, NamedArray]]


def decode(job: Job[ClassicalSettings]) -> None:
    settings, models = job.settings.analysis, job.settings.models
    refuse_wrong_grids(_grids(settings), settings.shrinkage)
    findings, patterns = Findings(job.participant, job.session), dict[str, NamedArray]()
    try:
        reader = Reader(job, settings, findings)
        scorer = Scorer(job, reader, findings, settings.each)
        for model in (model for model in models if model in COVARIANCE_MODELS):
            patterns.update(_score_covariances(model, reader, scorer, findings))
        if on_power := [model for model in models if model in POWER_MODELS]:
            patterns.update(_score_powers(job, on_power, reader, scorer))
    except TooFew as reason:
        exclude_all(job, findings, str(reason))
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs[settings.patterns_output], job.participant, job.session, patterns)


def _score_covariances(model: str, reader: Reader, scorer: Scorer, findings: Findings) -> Named:
    settings = reader.settings
    shrink = settings.shrinkage or model == "tangent"
    features = reader.features(_of_crops(reader, partial(covariances, shrink=shrink)))
    patterns = Patterns(features, decibels(np.einsum("tcss->ts", features))[:, None])
    learner = partial(fit_covariance_model, model=model, rank=reader.rank, components=settings.components)
    scorer.score(learner, features, patterns)
    if model != "tangent":
        _weigh_class_means(np.einsum("tcss->ts", features) / features.shape[1], model, reader, findings)
    return _named(patterns, reader, ["passband"])


def _weigh_class_means(power: Array, model: str, reader: Reader, findings: Findings) -> None:
    """A score gives each trial one vote, and the other models read logarithms. But CSP averages raw power."""
    influence, rows = Influence(findings), reader.rows
    for label, name in enumerate(reader.classes):
        if not (own := np.flatnonzero(reader.design.label == label)).size:
            continue
        odd, measure = loud(power[own]), f"the mean power that {model} is fitted to"
        for column, site in enumerate(reader.sites):
            trials = [rows[index] for index in own], odd[:, column]
            influence.weigh_average(*trials, measure, "µV²", float, power[own, column], condition=name, site=site)
    influence.note()


def _score_powers(job: Job[ClassicalSettings], models: list[str], reader: Reader, scorer: Scorer) -> Named:
    settings = reader.settings
    of = partial(log_band_power, sfreq=reader.sfreq, bands=[job.settings.bands[name] for name in settings.bands])
    power = reader.features(_of_crops(reader, of), filtered=False)
    grids, folds = _grids(settings), settings.inner_folds
    learner = partial(fit_power_models, models=models, grids=grids, folds=folds, shrinkage=settings.shrinkage)
    features = power.reshape(*power.shape[:2], -1)
    patterns = Patterns(features, power.mean(axis=1))
    scorer.score(learner, features, patterns)
    for index, band in enumerate(settings.bands) if "band" in settings.each else ():
        scorer.score(learner, power[:, :, index], band=band)
    for index, site in enumerate(reader.sites) if "site" in settings.each else ():
        scorer.score(learner, power[..., index], site=site)
    return _named(patterns, reader, settings.bands)


def _grids(settings: Decoding) -> dict[str, Grid]:
    return {str(model): grid for model, grid in settings.grids.items()}


def _of_crops(reader: Reader, of: Callable[[Array], Array]) -> Callable[[Array], Array]:
    def each(data: Array) -> Array:
        crops = crop_slices(reader.settings.crops, data.shape[-1], reader.sfreq)
        return np.stack([of(data[..., crop]) for crop in crops], axis=1)

    return each


def _named(patterns: Patterns, reader: Reader, bands: list[str]) -> Named:
    axes = {"condition": reader.classes, "band": bands, "channel": reader.sites}
    for model, values in patterns.means().items():
        yield f"pattern_{model}", NamedArray(values, axes, "dB", {"channel": reader.positions.tolist()})
