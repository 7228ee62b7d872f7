import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from optimizer.kernels.graphs import SCRATCH, adjacency, connected_pairs, disjoint_paths, total_hops


@given(st.integers(1, 70), st.floats(1, 6), st.integers(0, 10**6))
def test_measures_agree_with_networkx(nodes, degree, seed):
    graph = nx.gnp_random_graph(nodes, degree / nodes, seed)
    adjacent = adjacency(nodes, graph.edges)
    hops = [h for s, row in nx.all_pairs_shortest_path_length(graph) for t, h in row.items() if s < t]
    assert connected_pairs(adjacent) == (len(hops), nx.number_connected_components(graph))
    assert total_hops(adjacent) == sum(hops)
    paths = 0
    for k in range(1, 5 if nodes < 25 else 3):
        paths += sum(len(group) * (len(group) - 1) // 2 for group in nx.k_edge_components(graph, k))
        assert disjoint_paths(adjacent, k, [0] * SCRATCH * nodes) == paths
