"""Pairs of nodes: each once, in the order of a matrix's upper triangle."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from premotor.io.arrays import Array


def pair_names(nodes: Sequence[str]) -> list[str]:
    """For tables, such as `C3-C4`."""
    return [f"{first}-{second}" for first, second in combinations(nodes, 2)]


def pair_labels(nodes: Sequence[str]) -> list[str]:
    """For the axis `pair`: a hyphen in a node's name becomes a non-breaking one, so that a label can be split."""
    return pair_names([name.replace("-", "\N{NON-BREAKING HYPHEN}") for name in nodes])


def as_matrix(pairs: Array, nodes: int, diagonal: float = 0.0, mirror: int = 1) -> Array:
    """Both triangles filled; `mirror` is −1 for a measure whose sign tells the direction."""
    matrix = np.full((nodes, nodes), diagonal)
    first, second = np.triu_indices(nodes, 1)
    matrix[first, second], matrix[second, first] = pairs, mirror * pairs
    return matrix
