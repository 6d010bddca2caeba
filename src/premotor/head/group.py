"""The group's mean source maps."""

from dataclasses import replace

import numpy as np

from premotor.io.arrays import NamedArray, SessionArray
from premotor.io.averaging import grand_average

ALL = "all"


def mean_maps(sessions: list[SessionArray]) -> tuple[NamedArray, dict[str, int]]:
    """The mean with each participant weighted once, and their number in each condition.

    A voxel that someone's own head lacks is NaN, so that no extreme comes from a part of the group.
    """
    average = grand_average(sessions)
    n = average.n.values
    values = np.where(n == n.max(axis=-1, keepdims=True), average.mean.values, np.nan)
    counts = {name: int(average.n.at(condition=name).max()) for name in average.n.axes["condition"]}
    return replace(average.mean, values=values), counts


def over_conditions(sessions: list[SessionArray]) -> list[SessionArray]:
    """Each session's mean over its conditions, as the one condition `all`."""
    pooled = []
    for session in sessions:
        values = session.array.values
        known = np.isfinite(values).sum(axis=0, keepdims=True)
        mean = np.nansum(values, axis=0, keepdims=True) / np.where(known, known, np.nan)
        array = replace(session.array, values=mean, axes={**session.array.axes, "condition": [ALL]})
        pooled.append(replace(session, array=array))
    return pooled
