"""All measures of one thresholded graph."""

import numpy as np

from premotor.analyses.graph import measures
from premotor.analyses.graph.settings import Graph
from premotor.io.arrays import Array

Whole = dict[str, float]
Nodal = dict[str, Array]


def describe(weights: Array, settings: Graph, rng: np.random.Generator) -> tuple[Whole, Nodal]:
    """The measures of the whole graph, and those of each node."""
    nodal = {"degree": _binary(weights).sum(axis=1), "strength": weights.sum(axis=1)}
    whole = {
        "density": nodal["degree"].mean() / (len(weights) - 1),
        "components": measures.components(weights),
        "mean_degree": nodal["degree"].mean(),
        "mean_strength": nodal["strength"].mean(),
    }
    # Streams of their own, so that the number of null graphs changes no module.
    for_nulls, for_modules = rng.spawn(2)
    nulls = [measures.null_graph(weights, settings.swaps, for_nulls) for _ in range(settings.nulls)]
    forms = {"": [_binary(one) for one in (weights, *nulls)]}
    forms |= {"weighted_": [weights, *nulls]} if settings.weighted else {}
    for prefix, (graph, *its_nulls) in forms.items():
        own_whole, own_nodal = _topology(graph, settings, for_modules)
        own_whole |= measures.against_nulls(graph, its_nulls) if nulls else {}
        whole |= {prefix + name: float(value) for name, value in own_whole.items()}
        nodal |= {prefix + name: values for name, values in own_nodal.items()}
    return whole, nodal


def _binary(weights: Array) -> Array:
    return (weights > 0).astype(float)


def _topology(graph: Array, settings: Graph, rng: np.random.Generator) -> tuple[Whole, Nodal]:
    shortest = measures.distances(graph)
    modularity, labels = measures.modules(graph, settings.restarts, settings.resolution, rng)
    nodal = {
        "nodal_clustering": measures.clustering(graph),
        "nodal_path_length": measures.path_length(shortest, axis=1),
        "nodal_efficiency": measures.efficiency(shortest),
        "nodal_local_efficiency": measures.local_efficiency(graph),
        "betweenness": measures.betweenness(graph),
        "eigenvector_centrality": measures.eigenvector_centrality(graph),
        "participation": measures.participation(graph, labels),
    }
    whole = {
        "clustering": nodal["nodal_clustering"].mean(),
        "path_length": float(measures.path_length(shortest)),
        "global_efficiency": nodal["nodal_efficiency"].mean(),
        "local_efficiency": nodal["nodal_local_efficiency"].mean(),
        "modularity": modularity,
        "mean_betweenness": nodal["betweenness"].mean(),
        "mean_eigenvector_centrality": nodal["eigenvector_centrality"].mean(),
    }
    return whole, nodal
