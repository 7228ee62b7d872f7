"""Cuts that know that a relay serves both its links with one beam.

A plain cut asks for one link across. A fractional beam meets that cheaply, since it points everywhere a
little. Here a path runs through options as well as links, entering and leaving each relay by the same
option. Any set of options and links that blocks all such paths between two nodes must hold one that is used.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from beamforming.arrays import Floats, Ints
from optimizer.problem.finite import Problem, members

_UNIT = 100_000  # flows are whole numbers
_UNLIMITED = 100 * _UNIT
_CREEP = 10  # added to each element's capacity, so that the sparsest of the small cuts is found


class Relays:
    """The graph of such paths. Its elements are all options, node by node, and then the links.

    A gate is an option, or one way of a link in one direction: an arc with the capacity of its element.
    Gate g leads from vertex 2g to 2g + 1. After the gates' vertices, each node has a source and a sink.
    """

    def __init__(self, problem: Problem) -> None:
        first = problem.tables.first_state.tolist()
        element = list(range(first[-1]))
        arcs = []
        for index, (a, b, ways) in enumerate(problem.links):
            problem.tick()
            for at_a, at_b in ways:
                ends = [first[a] + i for i in members(at_a)], [first[b] + i for i in members(at_b)]
                for tails, heads in ends, ends[::-1]:
                    arcs += [(2 * tail + 1, 2 * len(element)) for tail in tails]
                    arcs += [(2 * len(element) + 1, 2 * head) for head in heads]
                    element.append(first[-1] + index)
        self._terminals = 2 * len(element)
        for node in range(len(problem)):
            for gate in range(first[node], first[node + 1]):
                arcs += [(self._source(node), 2 * gate), (2 * gate + 1, self._source(node) + 1)]
        self._element = np.array(element)
        self._vertices = self._source(len(problem))
        self._tails, self._heads = np.concatenate((np.arange(self._terminals).reshape(-1, 2), arcs)).T

    def small_cuts(
        self, values: Floats, wanted: Iterable[tuple[int, int, float]]
    ) -> list[tuple[int, int, Ints]]:
        """Cuts for the (source, sink, amount) of `wanted` whose elements' `values` add up to less.

        Each is its source, its sink and its elements. A sink behind a cut that was found already is skipped.
        """
        capacities = (np.clip(values[self._element], 0, 1) * _UNIT).astype(np.int32)
        used, everything = self._graph(capacities), self._graph(capacities + _CREEP)
        cuts: list[tuple[int, int, Ints]] = []
        behind = np.zeros(self._vertices, dtype=bool)
        for source, sink, amount in wanted:
            start, end = self._source(source), self._source(sink) + 1
            if behind[end] or maximum_flow(used, start, end).flow_value >= amount * _UNIT:
                continue
            spare = everything - maximum_flow(everything, start, end).flow
            near_sink = self._reached((spare > 0).T, end)
            near_source = self._reached(spare > 0, start)
            behind |= near_sink
            sides = {
                tuple(np.unique(self._element[side[1 : self._terminals : 2] & ~side[: self._terminals : 2]]))
                for side in (near_sink, ~near_source)
            }
            cuts += [
                (source, sink, np.array(cut, dtype=np.intp))
                for cut in sorted(sides)
                if values[list(cut)].sum() < amount
            ]
        return cuts

    def _source(self, node: int) -> int:
        return self._terminals + 2 * node

    def _graph(self, gates: Any) -> Any:
        """The arcs between the gates that have any capacity."""
        is_open = np.ones(self._vertices, dtype=bool)
        is_open[: self._terminals] = np.repeat(gates > 0, 2)
        capacities = np.full(len(self._tails), _UNLIMITED, dtype=np.int32)
        capacities[: len(gates)] = gates
        keep = is_open[self._tails] & is_open[self._heads]
        return csr_matrix(
            (capacities[keep], (self._tails[keep], self._heads[keep])), shape=(self._vertices,) * 2
        )

    def _reached(self, graph: Any, start: int) -> Any:
        reached = np.zeros(self._vertices, dtype=bool)
        reached[breadth_first_order(graph, start, return_predecessors=False)] = True
        return reached
