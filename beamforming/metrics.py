"""Connectivity of the link graph that a snapshot and its beams give."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from beamforming.arrays import Floats, Ints
from beamforming.snapshot import Snapshot

#: Up to this many nodes × (nodes + links), SciPy counts the hops sooner than machine code loads.
_FEW_STEPS = 10_000_000


def component_labels(nodes: int, a: Ints, b: Ints) -> Ints:
    """Each node's component in the graph of the links from `a` to `b`, numbered in order of first nodes.

    On the small graphs that the optimizer asks about all the time, SciPy takes ten times as long.
    """
    root = np.arange(nodes)
    while len(a):
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while ((above := root[root]) != root).any():
            root = above
        a, b = root[a], root[b]
        a, b = a[apart := a != b], b[apart]
    return np.cumsum(root == np.arange(nodes))[root] - 1


def total_hops(nodes: int, a: Ints, b: Ints) -> int:
    """Shortest-path hops in that graph, summed over the connected pairs."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra, reverse_cuthill_mckee

    matrix = csr_matrix((np.ones(2 * len(a)), (np.append(a, b), np.append(b, a))), shape=(nodes, nodes))
    if nodes * (nodes + len(a)) <= _FEW_STEPS:
        hops = dijkstra(matrix, unweighted=True)
        return int(hops[np.isfinite(hops)].sum()) // 2
    from beamforming.hops import all_hops

    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)  # sources that are close share their work
    matrix = matrix[order][:, order]
    return all_hops(
        matrix.indptr.astype(np.intp), matrix.indices.astype(np.intp), np.zeros((3, nodes), np.intp)
    )


class Connectivity:
    """The link graph of `snapshot` under `beams_deg`. Each metric is computed when first read.

    Pairs are unordered, and nodes that are off count nowhere.
    """

    def __init__(self, snapshot: Snapshot, beams_deg: Sequence[float] | Floats) -> None:
        self.snapshot = snapshot
        self.edges = snapshot.links(beams_deg)

    @staticmethod
    def of(snapshot: Snapshot, a: Ints, b: Ints) -> "Connectivity":
        """The graph of just the links from `a` to `b`, whatever beams they would take."""
        network = object.__new__(Connectivity)
        network.snapshot, network.edges = snapshot, np.column_stack((a, b))
        return network

    @property
    def _working(self) -> int:
        return len(self.snapshot) - len(self.snapshot.off)

    @cached_property
    def labels(self) -> Ints:
        """Each node's component: 0 is the largest, then by falling size."""
        labels = component_labels(len(self.snapshot), *self.edges.T)
        return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]

    @property
    def links(self) -> int:
        return len(self.edges)

    @property
    def mean_degree(self) -> float:
        return 2 * self.links / max(self._working, 1)

    @property
    def components(self) -> int:
        return int(self.labels.max()) + 1 - len(self.snapshot.off)

    @property
    def largest_component(self) -> int:
        return min(int((self.labels == 0).sum()), self._working)

    @property
    def connected_pairs(self) -> int:
        sizes = np.bincount(self.labels)
        return int((sizes * (sizes - 1)).sum() // 2)

    @property
    def all_pairs(self) -> int:
        return self._working * (self._working - 1) // 2

    @property
    def path_probability(self) -> float:
        """Eq. (9). A network with no pair to connect counts as connected."""
        return self.connected_pairs / self.all_pairs if self.all_pairs else 1.0

    @property
    def to_gateway(self) -> int:
        """The nodes, gateways not counted, with a path to a gateway."""
        gateways = list(self.snapshot.gateways)
        return int(np.isin(self.labels, self.labels[gateways]).sum()) - len(gateways)

    @cached_property
    def total_hops(self) -> int:
        """Shortest-path hops, summed over the connected pairs."""
        return total_hops(len(self.snapshot), *self.edges.T)

    def disjoint_paths(self, k: int) -> int:
        """The sum over pairs of min(k, edge-disjoint paths between them)."""
        import networkx as nx

        graph = nx.Graph(self.edges.tolist())
        total = 0
        for level in range(1, min(k, len(self.snapshot)) + 1):
            groups = list(nx.k_edge_components(graph, level)) if self.links else []
            pairs = sum(len(group) * (len(group) - 1) // 2 for group in groups)
            if pairs == 0:
                break
            total += pairs
        return total

    def summary(self) -> dict[str, int | float]:
        """The metrics that a result reports, by their JSON names. `to_gateway` needs gateways."""
        names = "connected_pairs path_probability links mean_degree components largest_component total_hops"
        return {
            name: getattr(self, name)
            for name in names.split() + ["to_gateway"] * bool(self.snapshot.gateways)
        }
