"""Comparing means in pairs, after an ANOVA or a model."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, product

from scipy import stats

from premotor.stats.data.cells import Record, place
from premotor.stats.data.formula import parse_comparison
from premotor.stats.data.results import Result, adjust
from premotor.stats.data.settings import StatisticalTest

Levels = dict[str, str]
Comparison = tuple[list[str], list[str]]
"""The factors whose cells are compared, and those at each of whose levels that is done."""

# More pairs than this are no post-hoc test, and are made only on request.
MOST_DEFAULT_PAIRS = 300


def comparisons(
    test: StatisticalTest, terms: Sequence[Sequence[str]], levels: Mapping[str, list[str]]
) -> list[Comparison]:
    if test.contrasts is not None:
        return [parse_comparison(text) for text in test.contrasts]
    return [
        ([factor], others)
        for term in terms
        for factor in term
        for others in [[other for other in term if other != factor]]
        if math.comb(len(levels[factor]), 2) * math.prod(len(levels[o]) for o in others) <= MOST_DEFAULT_PAIRS
    ]


def cells_of(factors: Sequence[str], levels: Mapping[str, list[str]]) -> Iterator[Levels]:
    return (dict(zip(factors, cell, strict=True)) for cell in product(*(levels[factor] for factor in factors)))


def compare_pairs(
    wanted: Sequence[Comparison],
    levels: Mapping[str, list[str]],
    compare: Callable[[Levels, Levels], Result],
    method: str,
) -> list[Record]:
    """A family is the pairs at one level of the `by` factors, as in emmeans."""
    rows = []
    for factors, by in wanted:
        for at in cells_of(by, levels):
            family = []
            for first, second in combinations(cells_of(factors, levels), 2):
                result = compare(first | at, second | at)
                result.term = ":".join(factors)
                result.contrast = f"{' '.join(second.values())} − {' '.join(first.values())}"
                family.append(result)
            if method == "tukey":
                _tukey(family)
            else:
                adjust(family, method)
            rows += [{"term": r.term, "at": place(at)} | r.row() | {"correction": method} for r in family]
    return rows


def _tukey(family: list[Result]) -> None:
    """As in emmeans 1.8, an empty cell counts among the means, which errs on the safe side."""
    pairs = len(family)
    means = round((1 + math.sqrt(1 + 8 * pairs)) / 2)
    for result in family:
        # In the far tail the integral loses its precision, and Bonferroni's bound is close to it.
        result.p_adjusted = result.p * pairs
        if pairs > 1 and result.p > 1e-9:
            p = stats.studentized_range.sf(abs(result.statistic) * math.sqrt(2), means, result.df2)
            result.p_adjusted = min(max(p, result.p), result.p_adjusted)
