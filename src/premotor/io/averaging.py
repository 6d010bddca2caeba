"""Averaging sessions' arrays over the group, with each participant weighted once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import scipy.special

from premotor.core.labels import natural_key
from premotor.io.arrays import Array, NamedArray, SessionArray

CONFIDENCE = 0.95
_EARLY = ("baseline", "before", "pre")


@dataclass(frozen=True)
class GrandAverage:
    mean: NamedArray
    margin: NamedArray
    """Half the width of the t confidence interval over participants; NaN for a single one."""
    n: NamedArray

    def rows(self, **constant: str) -> Iterator[dict[str, Any]]:
        """The numbers as a long table."""
        columns = (array.values.ravel().tolist() for array in (self.mean, self.margin, self.n))
        for labels, mean, margin, n in zip(product(*self.mean.axes.values()), *columns, strict=True):
            place = dict(zip(self.mean.axes, labels, strict=True))
            yield {
                **constant,
                **place,
                "mean": mean,
                "ci_low": mean - margin,
                "ci_high": mean + margin,
                "n": n,
            }


def grand_average(sessions: list[SessionArray]) -> GrandAverage:
    """A participant's sessions are averaged first. A label that someone lacks lowers n for that label alone."""
    axes = _all_labels([session.array for session in sessions])
    by_participant: dict[str, list[NamedArray]] = {}
    for session in sessions:
        by_participant.setdefault(session.participant, []).append(session.array)
    shape = tuple(map(len, axes.values()))
    n, total, squares = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    with np.errstate(invalid="ignore", divide="ignore"):
        for arrays in by_participant.values():
            stack = np.array([_spread(array, axes) for array in arrays])
            count = np.isfinite(stack).sum(axis=0)
            own = np.nansum(stack, axis=0) / np.maximum(count, 1)
            n, total, squares = n + (count > 0), total + own, squares + own**2
        mean = total / n
        variance = np.maximum(squares - n * mean**2, 0) / (n - 1)
        margin = scipy.special.stdtrit(n - 1, (1 + CONFIDENCE) / 2) * np.sqrt(variance / n)
    positions = mean_positions([session.array for session in sessions], axes)
    unit = sessions[0].array.unit
    return GrandAverage(*(NamedArray(values, axes, unit, positions) for values in (mean, margin, n)))


def by_session(sessions: list[SessionArray]) -> dict[str, list[SessionArray]]:
    found = {session.session for session in sessions}
    labels = sorted(found, key=session_order)
    return {label: [session for session in sessions if session.session == label] for label in labels}


def session_order(label: str) -> tuple[bool, list[Any]]:
    """Sorts `pre` before `post`."""
    return label.lower() not in _EARLY, natural_key(label)


def _all_labels(arrays: list[NamedArray]) -> dict[str, list[Any]]:
    axes = {axis: list(dict.fromkeys(label for a in arrays for label in a.axes[axis])) for axis in arrays[0].axes}
    return axes | {"condition": sorted(axes["condition"], key=natural_key)}


def _spread(array: NamedArray, axes: dict[str, list[Any]]) -> Array:
    places = [{label: index for index, label in enumerate(labels)} for labels in axes.values()]
    indices = [[place[label] for label in array.axes[axis]] for axis, place in zip(axes, places, strict=True)]
    values = np.full(tuple(map(len, places)), np.nan)
    values[np.ix_(*indices)] = array.values
    return values


def mean_positions(arrays: list[NamedArray], axes: dict[str, list[Any]]) -> dict[str, list[list[float]]]:
    positions = {}
    for axis in arrays[0].positions:
        points: dict[Any, list[list[float]]] = {label: [] for label in axes[axis]}
        for array in arrays:
            for label, point in zip(array.axes[axis], array.positions[axis], strict=True):
                points[label] += [point] if np.isfinite(point).all() else []
        positions[axis] = [np.mean(known, axis=0).tolist() if known else [np.nan] * 3 for known in points.values()]
    return positions
