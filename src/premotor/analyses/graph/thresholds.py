"""From a value per pair to the edges of a graph. Pairs that are not kept become 0."""

import numpy as np

from premotor.io.arrays import Array


def above(pairs: Array, threshold: float) -> Array:
    return np.where(pairs > threshold, pairs, 0.0)


def edge_count(pairs: Array, density: float) -> int:
    """That share of the pairs, rounded half up."""
    return int(density * len(pairs) + 0.5 + 1e-9)


def strongest(pairs: Array, density: float) -> Array:
    """That share of the pairs. A tie goes to the earlier pair, and only positive values count."""
    kept = np.argsort(-pairs, kind="stable")[: edge_count(pairs, density)]
    edges = np.zeros(len(pairs))
    edges[kept] = pairs[kept]
    return above(edges, 0)
