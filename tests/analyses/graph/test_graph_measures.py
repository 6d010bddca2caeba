import bct
import networkx as nx
import numpy as np
import pytest

from premotor.analyses._shared.node_pairs import as_matrix
from premotor.analyses.graph import measures, thresholds
from premotor.analyses.graph.describe import describe
from premotor.analyses.graph.settings import Graph

NODES = 20


def described(weights, **settings):
    settings = Graph(of="coupling", **{"nulls": 0, "weighted": True} | settings)
    whole, nodal = describe(weights, settings, np.random.default_rng(0))
    return whole | nodal


def random_pairs(seed):
    return np.random.default_rng(seed).random(NODES * (NODES - 1) // 2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("density", [0.06, 0.2, 0.6])
def test_measures_equal_bctpy_and_networkx(density, seed):
    weights = as_matrix(thresholds.strongest(random_pairs(seed), density), NODES)
    binary, ours = (weights > 0) * 1.0, described(weights)
    lengths, graph = bct.invert(weights), nx.from_numpy_array(binary)
    assert density > 0.1 or ours["components"] > 1
    expected = {
        "degree": bct.degrees_und(weights),
        "strength": bct.strengths_und(weights),
        "density": bct.density_und(weights)[0],
        "components": nx.number_connected_components(graph),
        "nodal_clustering": bct.clustering_coef_bu(binary),
        "clustering": nx.average_clustering(graph),
        "path_length": bct.charpath(bct.distance_bin(binary), include_infinite=False)[0],
        "global_efficiency": nx.global_efficiency(graph),
        "nodal_efficiency": np.array(list(nx.harmonic_centrality(graph).values())) / (NODES - 1),
        "local_efficiency": nx.local_efficiency(graph),
        "nodal_local_efficiency": bct.efficiency_bin(binary, local=True),
        "betweenness": bct.betweenness_bin(binary) / ((NODES - 1) * (NODES - 2)),
        "eigenvector_centrality": bct.eigenvector_centrality_und(binary),
        "weighted_nodal_clustering": bct.clustering_coef_wu(weights),
        "weighted_path_length": bct.charpath(bct.distance_wei(lengths)[0], include_infinite=False)[0],
        "weighted_global_efficiency": bct.efficiency_wei(weights),
        "weighted_nodal_local_efficiency": bct.efficiency_wei(weights, local=True),
        "weighted_betweenness": bct.betweenness_wei(lengths) / ((NODES - 1) * (NODES - 2)),
        "weighted_eigenvector_centrality": bct.eigenvector_centrality_und(weights),
    }
    for name, value in expected.items():
        np.testing.assert_allclose(ours[name], value, atol=1e-10, err_msg=name)
    score, labels = measures.modules(weights, 10, 1.0, np.random.default_rng(0))
    assert score == pytest.approx(bct.modularity_und_sign(weights, labels + 1)[1])
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(
            measures.participation(weights, labels), bct.participation_coef(weights, labels), atol=1e-12
        )


@pytest.mark.parametrize(
    ("graph", "known"),
    [
        (nx.cycle_graph(9), {"clustering": 0, "path_length": 2.5, "global_efficiency": 25 / 48, "modularity": 1 / 3}),
        (nx.star_graph(8), {"clustering": 0, "path_length": 16 / 9, "betweenness": [1] + [0] * 8, "modularity": 0}),
        (nx.star_graph(4), {"eigenvector_centrality": [0.5**0.5] + [8**-0.5] * 4, "local_efficiency": 0}),
        (nx.complete_graph(6), {"clustering": 1, "path_length": 1, "local_efficiency": 1, "small_worldness": 1}),
        (
            nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)),
            {"components": 2, "modularity": 0.5, "global_efficiency": 3 / 7, "eigenvector_centrality": [8**-0.5] * 8},
        ),
    ],
    ids=["ring", "star", "small star", "complete", "two cliques"],
)
def test_known_graphs(graph, known):
    ours = described(nx.to_numpy_array(graph), nulls=2)
    for name, value in known.items():
        np.testing.assert_allclose(ours[name], value, atol=1e-12, err_msg=name)


def test_thresholds_equal_bctpy():
    pairs = random_pairs(0)
    matrix = as_matrix(pairs, NODES)
    np.testing.assert_array_equal(as_matrix(thresholds.above(pairs, 0.2), NODES), bct.threshold_absolute(matrix, 0.2))
    for density in (0.05, 0.2, 0.25, 1):
        kept = as_matrix(thresholds.strongest(pairs, density), NODES)
        np.testing.assert_array_equal(kept, bct.threshold_proportional(matrix, density))
    assert thresholds.strongest(np.array([-0.1, 0.3, 0]), 1).tolist() == [0, 0.3, 0]


def test_null_graphs_keep_degrees_and_weights_and_follow_the_seed():
    weights = as_matrix(thresholds.strongest(random_pairs(0), 0.2), NODES)
    null, again, other = (measures.null_graph(weights, 5, np.random.default_rng(seed)) for seed in (1, 1, 2))
    np.testing.assert_array_equal(bct.degrees_und(null), bct.degrees_und(weights))
    np.testing.assert_array_equal(np.sort(null, axis=None), np.sort(weights, axis=None))
    np.testing.assert_array_equal(null, again)
    assert (null != other).any()
    assert (null * weights > 0).sum() < 0.5 * (weights > 0).sum()


def test_null_graphs_are_distributed_like_networkxs():
    graph, rng = nx.powerlaw_cluster_graph(30, 4, 0.9, seed=0), np.random.default_rng(0)
    edges = graph.number_of_edges()
    ours = [measures.clustering(measures.null_graph(nx.to_numpy_array(graph), 5, rng)).mean() for _ in range(150)]
    swapped = (nx.double_edge_swap(graph.copy(), 5 * edges, 500 * edges, seed=seed) for seed in range(150))
    theirs = [nx.average_clustering(one) for one in swapped]
    assert np.mean(ours) == pytest.approx(np.mean(theirs), abs=3.3 * np.std(theirs) * np.sqrt(2 / 150))
    assert np.mean(ours) < 0.8 * nx.average_clustering(graph)


def test_small_worldness_tells_a_small_world_from_a_random_graph():
    small, random = nx.watts_strogatz_graph(60, 8, 0.1, seed=0), nx.gnm_random_graph(60, 240, seed=0)
    assert described(nx.to_numpy_array(small), nulls=10, weighted=False)["small_worldness"] > 3
    assert described(nx.to_numpy_array(random), nulls=10, weighted=False)["small_worldness"] == pytest.approx(
        1, abs=0.3
    )
