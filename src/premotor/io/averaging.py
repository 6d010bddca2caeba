"""Averaging sessions' arrays over the group, with each participant weighted once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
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
    axes = all_labels([session.array for session in sessions])
    by_participant: dict[str, list[NamedArray]] = {}
    for session in sessions:
        by_participant.setdefault(session.participant, []).append(session.array)
    people = (mean_of_known([on_axes(array, axes) for array in arrays]) for arrays in by_participant.values())
    positions = mean_positions([session.array for session in sessions], axes)
    shape = tuple(map(len, axes.values()))
    return signed_means([people], NamedArray(np.empty(shape), axes, sessions[0].array.unit, positions))


def signed_means(groups: Sequence[Iterable[Any]], like: NamedArray) -> GrandAverage:
    """The sum of independent groups' means, with Welch's interval, which for one group is Student's.

    Each group has an array for each participant. To subtract a group, give its arrays the other sign.
    """
    means, counts, errors = [], [], []
    with np.errstate(invalid="ignore", divide="ignore"):
        for people in groups:
            n, total, squares = np.zeros((3, *like.values.shape))
            for values in people:
                known = np.isfinite(values)
                own = np.where(known, values, 0)
                n, total, squares = n + known, total + own, squares + own**2
            means.append(total / n)
            counts.append(n)
            errors.append(np.maximum(squares - n * means[-1] ** 2, 0) / (n - 1) / n)
        sizes, error = np.array(counts), np.sum(errors, axis=0)
        df = sizes.sum(axis=0) - len(sizes)
        if len(sizes) > 1:
            df = np.where(error == 0, df, error**2 / (np.square(errors) / (sizes - 1)).sum(axis=0))
        # The quantile is slow, and one group has few different n.
        distinct, places = np.unique(df, return_inverse=True)
        margin = scipy.special.stdtrit(distinct, (1 + CONFIDENCE) / 2)[places].reshape(df.shape) * np.sqrt(error)
    found = np.sum(means, axis=0), margin, sizes.sum(axis=0) * sizes.all(axis=0)
    return GrandAverage(*(replace(like, values=values) for values in found))


def mean_of_known(arrays: Sequence[Array]) -> Array:
    """NaN where none has a value."""
    if len(arrays) == 1:
        return arrays[0]
    stack = np.array(arrays)
    count = np.isfinite(stack).sum(axis=0)
    return np.nansum(stack, axis=0) / np.where(count, count, np.nan)


def by_session(sessions: list[SessionArray]) -> dict[str, list[SessionArray]]:
    found = {session.session for session in sessions}
    labels = sorted(found, key=session_order)
    return {label: [session for session in sessions if session.session == label] for label in labels}


def session_order(label: str) -> tuple[bool, list[Any]]:
    """Sorts `pre` before `post`."""
    return label.lower() not in _EARLY, natural_key(label)


def all_labels(arrays: list[NamedArray]) -> dict[str, list[Any]]:
    axes = {axis: list(dict.fromkeys(label for a in arrays for label in a.axes[axis])) for axis in arrays[0].axes}
    return axes | {"condition": sorted(axes["condition"], key=natural_key)}


def on_axes(array: NamedArray, axes: dict[str, list[Any]]) -> Array:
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
