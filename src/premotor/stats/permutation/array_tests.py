"""Cluster, maximum-statistic and bootstrap tests on an analysis's arrays."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from premotor.core.errors import PremotorError, listing
from premotor.head.atlas import NO_LOCATION
from premotor.io.arrays import Array, seeded
from premotor.stats.data.cells import Record
from premotor.stats.data.grid import CONTINUOUS, Grid
from premotor.stats.data.layout import lay_out
from premotor.stats.data.results import CORRECTIONS, Outcome, Result, adjusted
from premotor.stats.data.samples import Sample
from premotor.stats.data.settings import StatisticalTest
from premotor.stats.permutation import resampling
from premotor.stats.permutation.array_scores import Scores, scores_of, summary, testable_points
from premotor.stats.permutation.neighbours import neighbours_of, unplaced_note

NAMES = {
    "cluster": "cluster permutation test",
    "nbs": "network-based statistic",
    "max_statistic": "maximum-statistic permutation test",
    "bootstrap": "point-wise bootstrap",
}


@dataclass(frozen=True)
class PointMaps:
    """A test's results in the shape of its grid; NaN at points that were not tested."""

    statistic_name: str
    statistic: Array
    effect: Array
    p: Array
    significant: Array
    strongest: Array
    """The points that the test's row of the table describes."""
    peak: tuple[int, ...]


@dataclass(frozen=True)
class _Search:
    """One value per tested point, and how they were found."""

    name: str
    statistic: Array
    effect: Array
    p: Array
    labels: Array
    """Each point's cluster, or region of significant points; −1 outside all."""
    resamples: int
    how: str
    ties: int
    """How many of the resamples must give the observed statistic."""
    own_p: Array | None = None

    def peak(self, points: Array) -> int:
        return int(points[np.lexsort((-np.abs(self.statistic[points]), self.p[points]))[0]])

    def regions(self) -> list[Array]:
        order = np.argsort(self.labels, kind="stable")
        return np.split(order, np.searchsorted(self.labels[order], np.arange(self.labels.max() + 1)))[1:]


def array_test(sample: Sample, test: StatisticalTest) -> Outcome:
    grid: Grid = sample.grid
    if test.test == "nbs" and "pair" not in grid.axes:
        raise PremotorError(f"nbs needs an array with the axis `pair`; this one has: {listing(grid.axes)}.")
    layout, outcome = lay_out(sample, test), Outcome([])
    scores = scores_of(layout, sample, test)
    tested = testable_points(scores, layout, outcome)
    scores, rng = scores.at(tested), seeded(sample.seed, *sample.member.values())
    search = _search(scores, neighbours_of(grid)[tested][:, tested], test, rng)

    def size(points: Array) -> float:
        if not test.forms_clusters:
            return search.statistic[search.peak(points)]
        return search.statistic[points].sum() if test.cluster_statistic == "mass" else len(points)

    def described(points: Array) -> Result:
        result = summary(scores.averaged(points), layout, test, NAMES[test.test])
        result.statistic_name = f"cluster {test.cluster_statistic}" if test.forms_clusters else f"peak {search.name}"
        result.statistic, result.p = size(points), search.p[points].min()
        result.extra = {"extent": _extent(grid, tested[points]), "n_points": len(points), "resamples": search.resamples}
        return result

    regions = sorted(search.regions(), key=lambda points: (search.p[points].min(), -abs(size(points))))
    strongest = regions[0] if test.forms_clusters and regions else np.array([search.peak(np.arange(len(tested)))])
    outcome.results.append(result := described(strongest))
    if test.forms_clusters and not regions:
        result.statistic, result.note = 0, "no point passed the threshold, so the estimate is the strongest point's"
    numbers, outcome.parts["clusters"] = np.full(len(tested), np.nan), []
    for number, points in enumerate(regions, 1):
        numbers[points] = number
        row = {"cluster": number} | described(points).row() | _bounds(grid, tested[points])
        row |= {f"peak_{axis}": at for axis, (at,) in _labels_at(grid, tested[[search.peak(points)]]).items()}
        outcome.parts["clusters"].append({column: cell for column, cell in row.items() if column != "p_adjusted"})
    columns = {"statistic": search.statistic, "effect_size": search.effect, "p": search.p, "cluster": numbers}
    columns |= {} if search.own_p is None else {"p_uncorrected": search.own_p}
    outcome.parts["points"] = _points(grid, tested, columns)
    outcome.shown = _maps(search, grid, tested, strongest, test.alpha)
    outcome.remarks.append(
        f"The test used {len(tested)} points and {search.how}. The estimate and the effect size describe the points "
        "where the effect is strongest, and so overstate it."
        + " A cluster's p does not show that any one of its points differs, or where the effect ends."
        * test.forms_clusters
    )
    outcome.remarks += [NO_LOCATION] if "voxel" in grid.axes else []
    outcome.notes += _warnings(search, grid, test)
    return outcome


def _search(scores: Scores, neighbours: sparse.csr_array, test: StatisticalTest, rng: np.random.Generator) -> _Search:
    permutations = scores.permutations(test.resamples, rng)
    name, statistic, own_p = "t" if permutations.df1 == 1 else "F", permutations.observed(), None
    effect, count = scores.effects(permutations)[1], len(permutations.designs)
    how = f"{'all ' * permutations.exact}{count} permutations"
    # Swapping two groups of one size changes only the sign.
    sizes = [len(own) for own in scores.split()]
    ties = 2 if permutations.exact and sizes[:1] == sizes[1:] else 1
    if test.forms_clusters:
        threshold = test.cluster_threshold or permutations.threshold(test.cluster_p)
        clusters = resampling.cluster_test(permutations, neighbours, threshold, test.cluster_statistic == "mass")
        how += f", and clusters formed at {'|t|' if name == 't' else name} > {threshold:.2f}"
        return _Search(
            name, statistic, effect, np.append(clusters.p, 1)[clusters.labels], clusters.labels, count, how, ties
        )
    if test.test == "bootstrap":
        statistic, own_p = resampling.bootstrap_t(scores.split(), count := test.resamples, rng)
        p, how = adjusted(own_p, test.pointwise), f"{count} samples, {CORRECTIONS[test.pointwise]} corrected"
    else:
        p = resampling.maximum_statistic(permutations)
    labels = np.full(len(p), -1)
    _, points, found = resampling.connected((np.sign(statistic) * (p < test.alpha))[None], neighbours)
    labels[points] = found
    return _Search(name, statistic, effect, p, labels, count, how, ties if own_p is None else 1, own_p)


def _warnings(search: _Search, grid: Grid, test: StatisticalTest) -> Iterator[str]:
    if test.forms_clusters:
        yield from unplaced_note(grid)
    if (smallest := search.ties / search.resamples) >= test.alpha:
        yield f"With so few participants no p can be below {smallest:.3g}, so nothing can be found."
    elif (
        search.own_p is not None and test.pointwise in ("holm", "bonferroni") and len(search.p) * smallest >= test.alpha
    ):
        yield f"Corrected over {len(search.p)} points, no p can be significant. Raise `resamples`."


def _maps(search: _Search, grid: Grid, tested: Array, strongest: Array, alpha: float) -> PointMaps:
    def spread(values: Array, fill: float = np.nan) -> Array:
        whole = np.full(math.prod(grid.shape), fill, dtype=values.dtype)
        whole[tested] = values
        return whole.reshape(grid.shape)

    masks = spread(search.p < alpha, False), spread(np.isin(np.arange(len(tested)), strongest), False)
    peak = tuple(map(int, np.unravel_index(tested[search.peak(strongest)], grid.shape)))
    return PointMaps(search.name, spread(search.statistic), spread(search.effect), spread(search.p), *masks, peak)


def _labels_at(grid: Grid, points: Array) -> dict[str, list]:
    indices = np.unravel_index(points, grid.shape) if grid.axes else ()
    return {a: [grid.axes[a][i] for i in np.unique(own)] for a, own in zip(grid.axes, indices, strict=True)}


def _extent(grid: Grid, points: Array) -> str:
    parts = []
    for axis, labels in _labels_at(grid, points).items():
        if axis in CONTINUOUS:
            ends = dict.fromkeys(f"{round(end, 3):g}".replace("-", "−") for end in (labels[0], labels[-1]))
            parts.append(f"{' to '.join(ends)} {CONTINUOUS[axis]}")
        else:
            parts.append(f"{axis} {' '.join(map(str, labels))}" if len(labels) <= 6 else f"{len(labels)} {axis}s")
    return "; ".join(parts)


def _bounds(grid: Grid, points: Array) -> Record:
    bounds: Record = {}
    for axis, labels in _labels_at(grid, points).items():
        if axis in CONTINUOUS:
            bounds |= {f"{axis}_from": labels[0], f"{axis}_to": labels[-1]}
        elif axis != "voxel":
            bounds[f"{axis}s"] = " ".join(map(str, labels))
    return bounds


def _points(grid: Grid, tested: Array, columns: dict[str, Array]) -> list[Record]:
    labels, names = list(product(*grid.axes.values())), [*grid.axes, *columns]
    cells = zip(tested.tolist(), *(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(names, (*labels[point], *numbers), strict=True)) for point, *numbers in cells]
