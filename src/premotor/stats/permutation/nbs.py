"""The network-based statistic (Zalesky et al. 2010): a cluster test in which edges touch if they share a node.

The axis `pair` has labels such as `C3-C4`, in which no node's name holds a plain hyphen, and a pair's position
is the midpoint of its nodes.
"""

from typing import Any

import numpy as np
from scipy import sparse

from premotor.core.errors import PremotorError
from premotor.io.arrays import Array


def pair_ends(labels: list[str]) -> tuple[list[str], Array]:
    """The nodes, and each pair's two indices into them."""
    ends = [label.split("-") for label in labels]
    if wrong := [label for label, names in zip(labels, ends, strict=True) if len(names) != 2]:
        raise PremotorError(f'"{wrong[0]}" is not a pair of nodes, such as C3-C4.')
    index = {name: place for place, name in enumerate(dict.fromkeys(name for names in ends for name in names))}
    return list(index), np.array([[index[first], index[second]] for first, second in ends])


def pair_neighbours(labels: list[str], _: Array) -> Any:
    incidence = _incidence(pair_ends(labels)[1])
    return incidence @ incidence.T


def node_positions(ends: Array, midpoints: Array) -> Array | None:
    """Where the nodes are; None if the pairs that have a position do not tell."""
    known = np.isfinite(midpoints).all(axis=1)
    incidence = _incidence(ends)[known]
    positions, _, rank, _ = np.linalg.lstsq((incidence.T @ incidence).toarray(), 2 * incidence.T @ midpoints[known])
    return positions if rank == len(positions) else None


def _incidence(ends: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(ends.size), (np.repeat(np.arange(len(ends)), 2), ends.ravel())))
