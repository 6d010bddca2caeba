"""A stable order, sign and name for each class."""

from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np
from scipy.optimize import linear_sum_assignment

from premotor.analyses._shared.clustering import unit
from premotor.io.arrays import Array

# The four classes of the literature, sketched as gradients along x (right), y (front) and z (up).
SKETCHES = {"A": (0.75, 0.6, 0.3), "B": (-0.75, 0.6, 0.3), "C": (0.0, 1.0, 0.1), "D": (0.0, 0.3, 1.0)}
FEWEST_PLACED = 8


@dataclass(frozen=True)
class NamedClass:
    name: str
    index: int
    sign: float
    likeness: float | None = None


def name_classes(maps: Array, variance: Array, positions: Array) -> list[NamedClass]:
    """A to D go to the maps most like the sketches, and E onwards to the rest by variance.

    Without positions no letter would mean anything, so the classes are numbered by variance.
    """
    placed = np.isfinite(positions).all(axis=1)
    names, named = [str(number) for number in range(1, len(maps) + 1)], []
    if placed.sum() >= FEWEST_PLACED:
        likeness = unit(np.array(list(SKETCHES.values())) @ positions[placed].T) @ unit(maps[:, placed]).T
        for sketch, index in zip(*linear_sum_assignment(likeness**2, maximize=True), strict=True):
            value = likeness[sketch, index]
            named.append(NamedClass(list(SKETCHES)[sketch], int(index), np.copysign(1, value), abs(value)))
        names = list(ascii_uppercase[len(SKETCHES) :])
    rest = [index for index in np.argsort(-variance).tolist() if index not in {one.index for one in named}]
    signs = np.sign(maps[np.arange(len(maps)), np.abs(maps).argmax(axis=1)])
    return named + [NamedClass(name, index, signs[index]) for name, index in zip(names, rest, strict=False)]
