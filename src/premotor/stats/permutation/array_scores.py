"""What is permuted in a test on arrays: each participant's scores, with their group or predictor."""

import math
from dataclasses import dataclass

import numpy as np

from premotor.core.errors import PremotorError
from premotor.io.arrays import Array
from premotor.stats.data.cells import PARTICIPANT, Untestable, grouped, people
from premotor.stats.data.effects import cohens_d, correlation_interval, partial_eta_squared, t_interval
from premotor.stats.data.layout import Layout, kronecker, need_participants, need_variation
from premotor.stats.data.results import Outcome, Result, difference
from premotor.stats.data.samples import Sample, need_two_levels
from premotor.stats.data.settings import StatisticalTest
from premotor.stats.permutation import resampling


@dataclass(frozen=True)
class Scores:
    """Participants × points of scores, or × levels × points for one within factor of more than two."""

    scores: Array
    groups: Array | None = None
    predictor: Array | None = None

    def at(self, points: Array) -> "Scores":
        return Scores(self.scores[..., points], self.groups, self.predictor)

    def averaged(self, points: Array) -> "Scores":
        return Scores(self.scores[..., points].mean(axis=-1, keepdims=True), self.groups, self.predictor)

    def split(self) -> list[Array]:
        return [self.scores] if self.groups is None else [self.scores[self.groups == g] for g in np.unique(self.groups)]

    def residuals(self) -> Array:
        residuals = np.concatenate([own - own.mean(axis=0) for own in self.split()])
        if residuals.ndim == 3:
            residuals = (residuals - residuals.mean(axis=1, keepdims=True)).reshape(-1, residuals.shape[2])
        return residuals

    def permutations(self, count: int, rng: np.random.Generator) -> resampling.Permutations:
        if self.scores.ndim == 3:
            return resampling.level_shuffles(self.scores, count, rng)
        if self.groups is not None:
            return resampling.group_shuffles(self.scores, self.groups, count, rng)
        if self.predictor is not None:
            return resampling.predictor_shuffles(self.scores, self.predictor[:, None], count, rng)
        return resampling.sign_flips(self.scores, count, rng)

    def effects(self, observed: resampling.Permutations) -> tuple[str, Array]:
        statistic = observed.observed()
        if observed.df1 > 1:
            return "partial η²", statistic * observed.df1 / (statistic * observed.df1 + observed.df)
        if self.predictor is not None:
            return "r", statistic / np.sqrt(statistic**2 + observed.df)
        return "d", statistic * self.scale

    @property
    def scale(self) -> float:
        return math.sqrt(sum(1 / len(own) for own in self.split()))


def scores_of(layout: Layout, sample: Sample, test: StatisticalTest) -> Scores:
    """Within factors of two levels become one difference per participant, which is then tested, or compared."""
    if test.test == "bootstrap":
        for factor in [*test.within, *test.between]:
            need_two_levels(sample, factor, "max_statistic")
    if len(layout.cells) > 2 and len(test.predictors) == 1:
        return Scores(layout.values)
    for factor in test.within:
        need_two_levels(sample, factor, "it as the only factor")
    weights = kronecker([np.array([-1.0, 1.0])] * len(test.within)).ravel()
    scores = np.einsum("c,pcx->px", weights, layout.values) - test.against
    if test.between:
        (levels,) = layout.between.values()
        return Scores(scores, groups=np.array([levels.index(group) for (group,) in layout.groups]))
    if test.with_:
        own = [{row[test.with_] for row in rows} for rows in grouped(sample.rows, [PARTICIPANT]).values()]
        if any(len(values) > 1 for values in own):
            raise PremotorError(f'"{test.with_}" needs one value per participant. Define a variable that gives one.')
        predictor = np.array([values.pop() for values in own])
        need_participants(len(predictor), 4)
        need_variation(predictor - predictor.mean(), predictor, f'"{test.with_}"')
        return Scores(scores, predictor=predictor)
    return Scores(scores)


def testable_points(design: Scores, layout: Layout, outcome: Outcome) -> Array:
    """The points that everyone has, and at which people differ."""
    known = np.asarray(np.isfinite(layout.values).all(axis=1))
    shared, anyone = known.all(axis=0), known.any(axis=0)
    if lacking := [name for name, own in zip(layout.participants, known, strict=True) if (anyone & ~own).any()]:
        outcome.notes.append(f"{(anyone & ~shared).sum()} points are not tested, as {people(lacking)} lack them.")
    varied = np.abs(design.residuals()).max(axis=0) > 1e-10 * np.abs(layout.values).max(axis=(0, 1))
    if not (shared & varied).any():
        raise Untestable("the values are constant" if shared.any() else "there is no point that everyone has")
    if constant := (shared & ~varied).sum():
        outcome.notes.append(f"{constant} points are not tested, as their value is the same for everyone.")
    return np.flatnonzero(shared & varied)


def summary(design: Scores, layout: Layout, test: StatisticalTest, name: str) -> Result:
    """The estimate and the effect size of one value per participant."""
    levels = layout.between | layout.within
    term = ":".join([*filter(None, [test.with_]), *levels]) or next(iter(test.change), "mean")
    result = Result(term, name, len(layout.participants))
    observed = design.permutations(1, np.random.default_rng(0))  # The observed labelling alone.
    result.effect_size_name, (effect,) = design.effects(observed)
    result.df2 = observed.df
    if observed.df1 > 1:
        result.df1 = observed.df1
        result.effect_size = partial_eta_squared(observed.observed()[0], observed.df1, observed.df, test.alpha)
    elif design.predictor is not None:
        result.contrast, result.in_unit = "r", False
        result.estimate = result.effect_size = correlation_interval(effect, 1 / math.sqrt(result.n - 3), test.alpha)
    else:
        means = [own.mean() for own in design.split()]
        error = math.sqrt((design.residuals() ** 2).sum() / observed.df) * design.scale
        result.estimate = t_interval(means[-1] - sum(means[:-1]), error, observed.df, test.alpha)
        result.effect_size = cohens_d(effect, design.scale, observed.df, test.alpha)
        result.contrast = difference(pairs) if (pairs := list((levels or test.change).values())) else "mean"
        result.contrast += f" − {test.against:g}" if test.against else ""
        result.effect_size_name = "d_z" if pairs and not test.between else "d"
    return result
