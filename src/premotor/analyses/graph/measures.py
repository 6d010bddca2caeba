"""Measures of an undirected graph, as the Brain Connectivity Toolbox defines them (Rubinov and Sporns 2010).

A graph is a symmetric matrix of weights from 0 to 1 with an empty diagonal; a binary one holds only 0 and 1.
An edge's length is the inverse of its weight. A value that is not defined is NaN.
"""

import math

import networkx as nx
import numpy as np
from scipy.sparse import csgraph, csr_array

from premotor.io.arrays import Array

_MOST_TRIES_PER_SWAP = 20


def components(weights: Array) -> int:
    return int(csgraph.connected_components(csr_array(weights), directed=False)[0])


def distances(weights: Array) -> Array:
    """Shortest paths; infinite where there is none, and from a node to itself."""
    lengths = csr_array(weights)
    lengths.data = 1 / lengths.data
    shortest = csgraph.shortest_path(lengths)
    np.fill_diagonal(shortest, np.inf)
    return shortest


def path_length(shortest: Array, axis: int | None = None) -> Array:
    joined = np.isfinite(shortest)
    with np.errstate(invalid="ignore"):
        return np.where(joined, shortest, 0).sum(axis=axis) / joined.sum(axis=axis)


def efficiency(shortest: Array) -> Array:
    return (1 / shortest).sum(axis=1) / (len(shortest) - 1)


def clustering(weights: Array) -> Array:
    """With weights, the mean geometric weight of a node's triangles (Onnela et al. 2005)."""
    roots = np.cbrt(weights)
    return (roots @ roots * roots).sum(axis=1) / _neighbour_pairs(weights)


def local_efficiency(weights: Array) -> Array:
    """With weights, the form of Wang et al. (2016)."""
    roots, totals = np.cbrt(weights), np.zeros(len(weights))
    for node, row in enumerate(roots):
        if len(near := np.flatnonzero(row)) > 1:
            totals[node] = row[near] @ (1 / distances(roots[np.ix_(near, near)])) @ row[near]
    return totals / _neighbour_pairs(weights)


def betweenness(weights: Array) -> Array:
    lengths = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
    binary = np.isin(weights, (0, 1)).all()
    shares = nx.betweenness_centrality(nx.from_numpy_array(lengths), weight=None if binary else "weight")
    return np.array([shares[node] for node in range(len(weights))])


def eigenvector_centrality(weights: Array) -> Array:
    """Where equal parts tie for the largest eigenvalue, they share it, as in power iteration from equal values."""
    if not weights.any():
        return np.zeros(len(weights))
    values, vectors = np.linalg.eigh(weights)
    leading = vectors[:, values > values[-1] * (1 - 1e-10)]
    centrality = np.abs(leading @ leading.sum(axis=0))
    centrality /= np.linalg.norm(centrality)
    return np.where(centrality > 1e-12, centrality, 0)


def modules(weights: Array, restarts: int, resolution: float, rng: np.random.Generator) -> tuple[float, Array]:
    """The highest modularity that the Louvain method and fine-tuning find, and each node's module."""
    if not weights.any():
        return 0.0, np.arange(len(weights))
    graph, strength = nx.from_numpy_array(weights), weights.sum(axis=1)
    excess = (weights - resolution * np.outer(strength, strength) / strength.sum()) / strength.sum()
    found = []
    for seed in rng.integers(2**32, size=restarts).tolist():
        labels = np.zeros(len(weights), dtype=int)
        for label, members in enumerate(nx.community.louvain_communities(graph, resolution=resolution, seed=seed)):
            labels[list(members)] = label
        labels = _fine_tuned(labels, excess)
        found.append((float(excess[labels[:, np.newaxis] == labels].sum()), labels))
    return max(found, key=lambda one: one[0])


def _fine_tuned(labels: Array, excess: Array) -> Array:
    """Move single nodes while that raises modularity: Louvain cannot split a group that it has once joined."""
    between, nodes = excess - np.diag(np.diag(excess)), np.arange(len(labels))
    while True:
        pull = between @ (labels[:, np.newaxis] == np.arange(labels.max() + 2))
        gains = pull - pull[nodes, labels][:, np.newaxis]
        if gains.max() < 1e-12:
            return labels
        node, module = np.unravel_index(gains.argmax(), gains.shape)
        labels[node] = module


def participation(weights: Array, labels: Array) -> Array:
    to_modules = weights @ (labels[:, np.newaxis] == np.unique(labels))
    strength = to_modules.sum(axis=1)
    return 1 - np.divide((to_modules**2).sum(axis=1), strength**2, out=np.ones(len(weights)), where=strength > 0)


def null_graph(weights: Array, swaps: int, rng: np.random.Generator) -> Array:
    """The same degrees with edges swapped at random (Maslov and Sneppen 2002), and the same weights shuffled.

    A refused swap counts as a try, so that all graphs with these degrees become equally likely, and a star or a
    complete graph is its own null graph. NetworkX's `double_edge_swap` is several times slower.
    """
    first, second = np.nonzero(np.triu(weights))
    edges, joined = list(zip(first.tolist(), second.tolist(), strict=True)), (weights > 0).tolist()
    # A swap needs two free places, so denser graphs need more tries.
    free = 1 - len(edges) / math.comb(len(weights), 2)
    tries = round(swaps * len(edges) / max(free**2, 1 / _MOST_TRIES_PER_SWAP))
    chosen, turns = rng.integers(max(len(edges), 1), size=(2, tries)).tolist(), rng.integers(2, size=tries).tolist()
    for one, other, turned in zip(*chosen, turns, strict=True):
        (a, b), (c, d) = edges[one], edges[other]
        if turned:
            c, d = d, c
        if a != d and c != b and not joined[a][d] and not joined[c][b]:
            joined[a][b] = joined[b][a] = joined[c][d] = joined[d][c] = False
            joined[a][d] = joined[d][a] = joined[c][b] = joined[b][c] = True
            edges[one], edges[other] = (a, d), (c, b)
    upper = np.triu(np.array(joined, dtype=float))
    upper[upper > 0] = rng.permutation(weights[first, second])
    return upper + upper.T


def against_nulls(weights: Array, nulls: list[Array]) -> dict[str, float]:
    """Small-worldness as Humphries and Gurney (2008) define it."""
    each = np.array([(clustering(one).mean(), path_length(distances(one))) for one in (weights, *nulls)])
    expected = each[1:].mean(axis=0)
    clustered, long = each[0] / np.where(expected > 0, expected, np.nan)
    return {"normalised_clustering": clustered, "normalised_path_length": long, "small_worldness": clustered / long}


def _neighbour_pairs(weights: Array) -> Array:
    degree = np.count_nonzero(weights, axis=1)
    return np.maximum(degree * (degree - 1), 1)
