"""Measures taken in random halves of a session's trials, from which the report works out their reliability."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.io.arrays import Array, seeded

TABLE = "halves"


def is_shared_size(size: int) -> bool:
    """1, 2, 3, 4, 6, 8, 12 …: the sizes of half that every session takes, as far as its trials go."""
    return size.bit_count() == 1 or (size % 3 == 0 and (size // 3).bit_count() == 1)


def half_sizes(n_trials: int) -> list[int]:
    return [size for size in range(1, n_trials // 2 + 1) if is_shared_size(size) or size == n_trials // 2]


def split_weights(n_trials: int, size: int, splits: int, rng: np.random.Generator) -> Array:
    """Shuffles × sets × trials: each trial's share in the average of each set, with 2 × `splits` sets in all.

    A shuffle is dealt into as many sets as it fills, of which any two are a pair of halves. So every trial counts
    about equally, which small sets drawn pair by pair would need thousands of draws for.
    """
    sets = n_trials // size
    places = rng.permuted(np.tile(np.arange(n_trials), (math.ceil(2 * splits / sets), 1)), axis=1)
    return (places[:, None] // size == np.arange(sets)[:, None]) / size


def stratified_weights(strata: Sequence[Array], splits: int, rng: np.random.Generator) -> dict[int, Array]:
    """`split_weights` for each size of half that leaves no stratum out. Each keeps the weight that it has in all."""
    counts = np.array([len(own) for own in strata])
    most, found = counts // 2, {}
    for size in half_sizes(2 * int(most.sum())) if most.all() else []:
        if size < len(strata):
            continue
        sizes = np.ones(len(strata), dtype=int)
        while sizes.sum() < size:
            sizes[np.argmin(sizes / most)] += 1
        sets = int((counts // sizes).min())
        weights = found[size] = np.zeros((math.ceil(2 * splits / sets), sets, counts.sum()))
        for own, share in zip(strata, sizes, strict=True):
            places = rng.permuted(np.tile(np.arange(len(own)), (len(weights), 1)), axis=1)
            weights[..., own] = (places[:, None] // share == np.arange(sets)[:, None]) * len(own) / share / counts.sum()
    return found


def moments(values: Array) -> tuple[float, float, float] | None:
    """From shuffles × sets: a half's mean and variance, and two halves' covariance. None if most have no value."""
    counts = np.isfinite(values).sum(axis=1)
    if counts.sum() <= values.size / 2:
        return None
    mean = np.nanmean(values)
    sums, squares = np.nansum(values - mean, axis=1), np.nansum((values - mean) ** 2, axis=1)
    return float(mean), float(squares.sum() / counts.sum()), float((sums**2 - squares).sum() / (counts @ (counts - 1)))


class Seeded(Protocol):
    @property
    def seed(self) -> int: ...


class Halves:
    """One condition's splits, which all of its measures share."""

    def __init__(
        self,
        job: Job[Seeded],
        findings: Findings,
        condition: str,
        n_trials: int,
        splits: int,
        strata: Sequence[Array] = (),
    ) -> None:
        """`strata` are the trials of a derived condition, in the groups that are each split on their own."""
        self._findings, self._condition = findings, condition
        rng = seeded(job.settings.seed, job.label, condition, TABLE)
        if strata and splits:
            self._weights = stratified_weights(strata, splits, rng)
        else:
            self._weights = {
                size: split_weights(n_trials, size, splits, rng) for size in half_sizes(n_trials) if splits
            }

    def add(self, measure: str, unit: str, of: Callable[..., Array], *trials: Array, **place: Any) -> None:
        """`of` takes the measure from averages of each of `trials`, with one average to a row.

        `trials` have a value or a wave for each trial, and `place` is any of site, band and window.
        """
        place = {"condition": self._condition} | dict.fromkeys(["site", "band", "window"]) | place
        for size, weights in self._weights.items():
            values = of(*(weights.reshape(-1, len(part)) @ part for part in trials))
            if found := moments(values.reshape(weights.shape[:2])):
                named = dict(zip(("mean", "variance", "covariance"), found, strict=True))
                whole = size == max(self._weights)
                self._findings.add_row(TABLE, **place, measure=measure, unit=unit, size=size, whole=whole, **named)
