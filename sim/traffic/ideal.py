"""The oracle: shortest paths on the links as they are now, known at once and for free."""

from collections.abc import Callable

import numpy as np

from beamforming.arrays import Ints
from sim.engine.radio import Radio
from sim.traffic.routing import Packet, Routing

_MOST_KEPT_ENTRIES = 4_000_000


class ShortestPaths:
    """Next hops on the graph that `links()` gives. A destination's tree is kept until the graph changes."""

    def __init__(self, nodes: int, gateways: frozenset[int], links: Callable[[], Ints]) -> None:
        self._nodes, self._gateways, self._links = nodes, sorted(gateways), links
        self._edges: Ints | None = None
        self._neighbours: list[list[int]] = []
        self._trees: dict[int | None, list[int | None]] = {}

    def next_hop(self, node: int, destination: int | None) -> int | None:
        edges = self._links()
        if edges is not self._edges:
            if self._edges is None or not np.array_equal(edges, self._edges):
                self._trees, self._neighbours = {}, [[] for _ in range(self._nodes)]
                for a, b in edges.tolist():
                    self._neighbours[a].append(b)
                    self._neighbours[b].append(a)
            self._edges = edges
        if destination not in self._trees:
            if len(self._trees) * self._nodes > _MOST_KEPT_ENTRIES:
                self._trees.clear()
            self._trees[destination] = self._tree(self._gateways if destination is None else [destination])
        return self._trees[destination][node]

    def _tree(self, roots: list[int]) -> list[int | None]:
        towards: list[int | None] = [None] * self._nodes
        for root in roots:
            towards[root] = root
        reached = list(roots)
        for node in reached:
            for other in self._neighbours[node]:
                if towards[other] is None:
                    towards[other] = node
                    reached.append(other)
        return towards


class Ideal(Routing):
    """Asks the oracle. No real node could."""

    def __init__(self, radio: Radio, is_gateway: bool, paths: ShortestPaths) -> None:
        super().__init__(radio, is_gateway)
        self._paths = paths

    def next_hop(self, packet: Packet) -> int | None:
        return self._paths.next_hop(self.radio.id, packet.destination)
