from unittest.mock import patch

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from beamforming import metrics
from optimizer.graphs import disjoint_paths


@given(st.integers(1, 140), st.floats(1, 6), st.integers(0, 10**6))
def test_measures_agree_with_networkx(nodes, degree, seed):
    graph = nx.gnp_random_graph(nodes, degree / nodes, seed)
    edges = np.array(graph.edges, dtype=int).reshape(-1, 2)
    hops = [h for s, row in nx.all_pairs_shortest_path_length(graph) for t, h in row.items() if s < t]
    firsts = {node: min(part) for part in nx.connected_components(graph) for node in part}
    labels = np.unique([firsts[node] for node in range(nodes)], return_inverse=True)[1]
    assert metrics.component_labels(nodes, *edges.T).tolist() == labels.tolist()
    with patch.object(metrics, "_FEW_STEPS", 0):  # the machine code
        assert metrics.total_hops(nodes, *edges.T) == sum(hops)
    paths = 0
    for k in range(1, 5 if nodes < 25 or 64 < nodes < 75 else 3):
        paths += sum(len(group) * (len(group) - 1) // 2 for group in nx.k_edge_components(graph, k))
        assert disjoint_paths(nodes, edges, k) == paths
