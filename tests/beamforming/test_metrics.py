from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from beamforming import Connectivity, Omni, Snapshot


@pytest.mark.parametrize("seed", range(12))
def test_metrics_match_networkx(seed):
    positions = np.random.default_rng(seed).uniform(0, 200 + 25 * seed, (14, 2))
    off = set(range(seed % 3))
    found = Connectivity(Snapshot(positions, Omni(), off=off), np.zeros(14))
    graph = nx.Graph(found.edges.tolist())
    graph.add_nodes_from(set(range(14)) - off)
    pairs = [pair for pair in combinations(graph, 2) if nx.has_path(graph, *pair)]
    parts = list(nx.connected_components(graph))
    assert found.summary() == {
        "connected_pairs": len(pairs),
        "path_probability": len(pairs) / len(list(combinations(graph, 2))),
        "links": graph.number_of_edges(),
        "mean_degree": pytest.approx(np.mean([degree for _, degree in graph.degree])),
        "components": len(parts),
        "largest_component": max(map(len, parts)),
        "total_hops": sum(nx.shortest_path_length(graph, *pair) for pair in pairs),
    }
    assert all(set(np.flatnonzero(found.labels == found.labels[min(part)])) == part for part in parts)
    assert (np.diff(np.bincount(found.labels)) <= 0).all()
    paths = [nx.edge_connectivity(graph, *pair) for pair in pairs]
    for k in 1, 2, 3, 4:
        assert found.disjoint_paths(k) == sum(min(k, count) for count in paths)


def test_hops_along_a_long_chain():
    chain = Snapshot([[100 * i, 0] for i in range(300)], Omni())
    assert Connectivity(chain, np.zeros(300)).total_hops == (300**3 - 300) // 6


@pytest.mark.parametrize(("off", "working", "probability"), [((), 2, 0), ({0}, 1, 1), ({0, 1}, 0, 1)])
def test_networks_without_links(off, working, probability):
    found = Connectivity(Snapshot([[0, 0], [1e4, 0]], off=off), [0, 180])
    assert (found.components, found.largest_component) == (working, min(working, 1))
    assert found.path_probability == probability
    assert found.total_hops == found.disjoint_paths(2) == found.mean_degree == 0
