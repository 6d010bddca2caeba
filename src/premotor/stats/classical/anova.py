"""Analysis of variance through pingouin, with its checks and post-hoc tests."""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd
import pingouin
from scipy import linalg, special

from premotor.io.arrays import Array
from premotor.stats.data.cells import Untestable, grouped
from premotor.stats.data.effects import cohens_d, partial_eta_squared, t_interval, t_p
from premotor.stats.data.formula import crossed
from premotor.stats.data.layout import Layout, descriptives, is_constant, kronecker, lay_out, need_variation
from premotor.stats.data.results import Outcome, Result, difference
from premotor.stats.data.samples import Sample
from premotor.stats.data.settings import StatisticalTest
from premotor.stats.models.assumptions import check_normality, check_variances, record
from premotor.stats.models.mixed import anova_by_mixed_model
from premotor.stats.models.pairs import Levels, compare_pairs, comparisons


def anova(sample: Sample, test: StatisticalTest) -> Outcome:
    if reason := _beyond_pingouin(sample, test):
        return anova_by_mixed_model(sample, test, reason)
    layout = lay_out(sample, test)
    terms = [[p.column for p in term.predictors] for term in crossed([*test.between, *test.within])]
    for term in terms:
        what = f"the effect of {':'.join(f for f in term if f in test.within)}" if {*term} & {*test.within} else None
        need_variation(_error(layout, term), layout.values, what or "within each group, the participants' mean")
    name, table = _pingouin_table(layout, test)
    outcome = Outcome([], {"descriptives": descriptives(sample, test)})
    for term in terms:
        outcome.results.append(_term(term, name, table[frozenset(term)], layout, test, outcome))
    _check(layout, test, outcome)

    def compare(first: Levels, second: Levels) -> Result:
        weights = [_weights(layout, {factor: {level: 1} for factor, level in at.items()}) for at in (first, second)]
        (within_1, between_1), (within_2, between_2) = weights
        return _contrast(layout, np.outer(between_2, within_2) - np.outer(between_1, within_1), test)

    wanted = comparisons(test, terms, sample.levels)
    outcome.parts["contrasts"] = compare_pairs(wanted, sample.levels, compare, test.posthoc or "holm")
    return outcome


def _beyond_pingouin(sample: Sample, test: StatisticalTest) -> str | None:
    within, between = len(test.within), len(test.between)
    if within > 2 or (within and between and within + between > 2):
        return f"{within} within and {between} between factors"
    for factors in (test.within, test.between):
        if len(grouped(sample.rows, factors)) < math.prod(len(sample.levels[f]) for f in factors) and sample.rows:
            return "an empty cell"
    return None


def _pingouin_table(layout: Layout, test: StatisticalTest) -> tuple[str, dict[frozenset[str], pd.Series]]:
    """The rows of pingouin's table by term. It sees our own column names, so that no name of the user's can clash."""
    names = {f"factor{index}": factor for index, factor in enumerate([*layout.between, *layout.within])}
    between, within = list(names)[: len(layout.between)], list(names)[len(layout.between) :]
    labels = [(person, *group, *cell) for person, group in enumerate(layout.groups) for cell in layout.cells]
    data = pd.DataFrame(labels, columns=["person", *names])
    data["y"] = (layout.values.ravel() - layout.values.mean()) / layout.values.std()
    if within and between:
        name, table = "mixed ANOVA", pingouin.mixed_anova(data, "y", within[0], "person", between[0], correction=True)
        table = table.rename(columns={"DF1": "ddof1", "DF2": "ddof2"}).replace("Interaction", " * ".join(names))
    elif within:
        name, table = "repeated-measures ANOVA", pingouin.rm_anova(data, "y", within, "person", correction=True)
    elif test.equal_variances is False:
        if any(is_constant(own - own.mean(), own) for own in layout.by_group(layout.values).values()):
            raise Untestable("the value is constant in one group, and Welch's ANOVA needs each group's variance")
        name, table = "Welch's ANOVA", pingouin.welch_anova(data, "y", between[0])
    elif len(between) == 1:
        name, table = "one-way ANOVA", pingouin.anova(data, "y", between[0])
    else:
        name, table = "factorial ANOVA", pingouin.anova(data, "y", between, ss_type=3)
        table = table.assign(ddof1=table["DF"], ddof2=table["DF"].iloc[-1]).iloc[:-1]
    return name, {frozenset(names[part] for part in row["Source"].split(" * ")): row for _, row in table.iterrows()}


def _term(
    term: list[str], name: str, row: pd.Series, layout: Layout, test: StatisticalTest, outcome: Outcome
) -> Result:
    f, df1, df2 = max(float(row["F"]), 0.0), float(row["ddof1"]), float(row["ddof2"])
    result = Result(":".join(term), name, len(layout.participants), statistic_name="F", statistic=f)
    levels = layout.between | layout.within
    if df1 == 1:
        within, between = _weights(layout, {f: dict(zip(levels[f], (-1, 1), strict=True)) for f in term})
        result.contrast = difference([levels[factor] for factor in term])
        result.estimate = _contrast(layout, np.outer(between, within), test).estimate
    error_df, dimensions = len(layout.participants) - len(set(layout.groups)), _error(layout, term).shape[1]
    epsilon = 1.0
    if dimensions > 1:
        # Mauchly's test needs more participants than contrasts.
        w, p = (row["W_spher"], row["p_spher"]) if error_df >= dimensions else (math.nan, math.nan)
        record(outcome, "Mauchly", result.term, w, p, test.alpha)
        result.extra = {"epsilon": row["eps"], "p_uncorrected": row["p_unc"]}
        if test.sphericity == "always" or (test.sphericity == "auto" and not p >= test.alpha):
            epsilon = float(row["eps"])
            result.test += ", Greenhouse–Geisser corrected"
    result.df1, result.df2 = df1 * epsilon, df2 * epsilon
    result.p = special.fdtrc(result.df1, result.df2, f)
    result.effect_size_name = "partial η²"
    result.effect_size = partial_eta_squared(f, result.df1, result.df2, test.alpha)
    return result


def _error(layout: Layout, term: list[str]) -> Array:
    """Participants × contrasts: the deviations that a term is tested against."""
    bases = [
        linalg.helmert(len(levels)).T if factor in term else np.full((len(levels), 1), 1 / len(levels))
        for factor, levels in layout.within.items()
    ]
    scores = layout.values @ kronecker(bases)
    return np.concatenate([own - own.mean(axis=0) for own in layout.by_group(scores).values()])


def _weights(layout: Layout, chosen: Mapping[str, Mapping[str, float]]) -> tuple[Array, Array]:
    """Weights on the within cells and on the groups. Factors that are not `chosen` are averaged over."""

    def over(factors: Mapping[str, list[str]]) -> Array:
        each = [
            [chosen[f].get(x, 0) if f in chosen else 1 / len(levels) for x in levels] for f, levels in factors.items()
        ]
        return np.array([math.prod(cell) for cell in product(*each)], dtype=float)

    if layout.within and not chosen.keys() & layout.between.keys():
        # As in pingouin's mixed ANOVA, a within effect counts each participant once, whatever their group's size.
        sizes = np.array([len(own) for own in layout.by_group(layout.values).values()])
        return over(layout.within), sizes / sizes.sum()
    return over(layout.within), over(layout.between)


def _contrast(layout: Layout, weights: Array, test: StatisticalTest) -> Result:
    """A t-test of groups × cells of weights on the means, against the error of that very contrast."""
    groups = list(layout.by_group(layout.values).values())
    estimate = sum(own.mean(axis=0) @ row for own, row in zip(groups, weights, strict=True))
    sizes = np.array([len(own) for own in groups])
    n = int(sizes[weights.any(axis=1)].sum())
    covariances = [np.atleast_2d(np.cov(own.T)) for own in groups]
    df = float(sizes.sum() - len(groups))
    pooled = np.tensordot(sizes - 1, covariances, 1) / df
    welch = test.equal_variances is False
    shares = np.array([w @ (own if welch else pooled) @ w for w, own in zip(weights, covariances, strict=True)]) / sizes
    error = math.sqrt(max(shares.sum(), 0))
    if is_constant(np.array(error), layout.values * 1e3):
        return Result("", "t-test", n, note="this difference is the same for everyone")
    if welch:
        df = shares.sum() ** 2 / (shares**2 / (sizes - 1)).sum()
    is_paired = bool(np.abs(weights.sum(axis=1)).max() < 1e-9)
    # The unit of d: the spread of one participant's difference, or of one participant's value.
    unit = weights.sum(axis=0) if is_paired else np.abs(weights).sum(axis=0) / np.abs(weights).sum()
    sd = math.sqrt(max(unit @ pooled @ unit, 0)) or math.nan
    result = Result("", "t-test", n, estimate=t_interval(estimate, error, df, test.alpha), df2=df)
    result.statistic_name, result.statistic, result.p = "t", estimate / error, t_p(estimate / error, df)
    if math.isfinite(sd):
        result.effect_size_name = "d_z" if is_paired else "d"
        result.effect_size = cohens_d(estimate / sd, error / sd, df, test.alpha)
    return result


def _check(layout: Layout, test: StatisticalTest, outcome: Outcome) -> None:
    residuals = np.concatenate([own - own.mean(axis=0) for own in layout.by_group(layout.values).values()])
    if layout.within:
        inner = residuals - residuals.mean(axis=1, keepdims=True)
        # Of two levels, the second residual only mirrors the first.
        check_normality(
            outcome, inner[:, 0] if inner.shape[1] == 2 else inner.ravel(), "the within residuals", test.alpha
        )
    if layout.between:
        check_normality(outcome, residuals.mean(axis=1), "the between residuals", test.alpha)
        means = list(layout.by_group(layout.values.mean(axis=1)).values())
        check_variances(outcome, means, "the participants' means", test.alpha, test.equal_variances is not False)
