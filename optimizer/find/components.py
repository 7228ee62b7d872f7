"""A graph whose components are kept up to date as links come and go, for the annealer."""

from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Ints
from beamforming.compiled import inner
from optimizer.find.taste import COMPONENTS, LINKS, PAIRS, REACHED
from optimizer.graphs import empty_sets, flip, just, visit


class Graph(NamedTuple):
    adjacent: Ints  # by node: a set
    is_gateway: Ints  # by node
    label: Ints  # by node
    size: Ints  # by label
    gateways: Ints  # by label
    unused: Ints  # a stack of the labels that no component has
    seen: Ints  # two sets: scratch
    queues: Ints  # scratch
    counts: Ints


def without_links(gateways: Bools) -> Graph:
    nodes, flags = len(gateways), gateways.astype(np.intp)
    return Graph(
        adjacent=empty_sets(nodes, nodes),
        is_gateway=flags,
        label=np.arange(nodes),
        size=np.ones_like(flags),
        gateways=flags.copy(),
        unused=np.zeros_like(flags),
        seen=empty_sets(2, nodes),
        queues=np.zeros((2, nodes), dtype=np.intp),
        counts=np.array([0, flags.sum(), 0, nodes]),
    )


@inner
def toggle(graph: Graph, a: int, b: int, made: bool, follow: bool) -> None:
    """Make or break a link. Unless told to `follow` them, it leaves the components out of date."""
    flip(graph.adjacent, a, b)
    flip(graph.adjacent, b, a)
    graph.counts[LINKS] += 1 if made else -1
    if follow and not made:
        _split(graph, a, b)
    elif follow and graph.label[a] != graph.label[b]:
        kept, gone = graph.label[a], graph.label[b]
        for node in range(len(graph.label)):
            graph.label[node] = kept if graph.label[node] == gone else graph.label[node]
        graph.unused[len(graph.label) - graph.counts[COMPONENTS]] = gone
        _count_merger(graph, kept, gone, 1)
        graph.size[kept] += graph.size[gone]
        graph.gateways[kept] += graph.gateways[gone]


@inner
def _split(graph: Graph, a: int, b: int) -> None:
    """Search from both ends in turn, until they meet or the smaller side is all found."""
    just(graph.seen, 0, a)
    just(graph.seen, 1, b)
    graph.queues[0, 0], graph.queues[1, 0] = a, b
    side, done, found, other_done, other_found = 0, 0, 1, 0, 1
    while True:
        node = graph.queues[side, done]
        for word in range(graph.seen.shape[1]):
            if graph.adjacent[node, word] & graph.seen[1 - side, word]:
                return
        done, found = done + 1, visit(graph.adjacent, node, graph.seen, side, graph.queues[side], found)
        if done == found:
            break
        side, done, found, other_done, other_found = 1 - side, other_done, other_found, done, found
    old, new = graph.label[a], graph.unused[len(graph.label) - graph.counts[COMPONENTS] - 1]
    graph.size[new], graph.gateways[new] = found, 0
    for position in range(found):
        graph.label[graph.queues[side, position]] = new
        graph.gateways[new] += graph.is_gateway[graph.queues[side, position]]
    graph.size[old] -= found
    graph.gateways[old] -= graph.gateways[new]
    _count_merger(graph, old, new, -1)


@inner
def _count_merger(graph: Graph, one: int, other: int, sign: int) -> None:
    graph.counts[COMPONENTS] -= sign
    graph.counts[PAIRS] += sign * graph.size[one] * graph.size[other]
    if (graph.gateways[one] > 0) != (graph.gateways[other] > 0):
        graph.counts[REACHED] += sign * graph.size[other if graph.gateways[one] else one]
