"""Measures of a graph in which `adjacent[node]` is the mask of the node's neighbours."""

from collections.abc import Iterable, Sequence
from typing import Any

#: A list when interpreted, and an array when compiled.
Vector = Any

#: How many entries for each node the `scratch` arguments need.
SCRATCH = 6


def adjacency(nodes: int, links: Iterable[Sequence[int]]) -> list[int]:
    """The graph of `links`, which are pairs of nodes."""
    adjacent = [0] * nodes
    for a, b in links:
        adjacent[a] |= 1 << b
        adjacent[b] |= 1 << a
    return adjacent


def lowest(mask: int) -> int:
    """The position of the lowest bit."""
    return (mask & -mask).bit_length() - 1


def count(mask: int) -> int:
    return mask.bit_count()


def component(adjacent: Vector, node: int) -> int:
    """The nodes that `node` reaches, and itself."""
    seen = waiting = 1 << node
    while waiting:
        new = adjacent[lowest(waiting)] & ~seen
        seen |= new
        waiting = waiting & (waiting - 1) | new
    return seen


def connected_pairs(adjacent: Vector) -> tuple[int, int]:
    """The connected pairs, and the number of components."""
    left, pairs, components = (1 << len(adjacent)) - 1, 0, 0
    while left:
        nodes = component(adjacent, lowest(left))
        left ^= nodes
        pairs += count(nodes) * (count(nodes) - 1) // 2
        components += 1
    return pairs, components


def total_hops(adjacent: Vector) -> int:
    """Shortest-path hops, summed over the connected pairs."""
    total = 0
    for source in range(len(adjacent)):
        seen = ring = 1 << source
        hops = 0
        while ring:
            total += hops * count(ring)
            reached = 0
            while ring:
                reached |= adjacent[lowest(ring)]
                ring &= ring - 1
            ring = reached & ~seen
            seen |= ring
            hops += 1
    return total // 2


def disjoint_paths(adjacent: Vector, k: int, scratch: Vector) -> int:
    """The sum over pairs of min(k, edge-disjoint paths between them)."""
    return connected_pairs(adjacent)[0] + (further_paths(adjacent, k, scratch) if k > 1 else 0)


def further_paths(adjacent: Vector, k: int, scratch: Vector) -> int:
    """The same without each pair's first path, for k of at least 2."""
    return _paths_by_bridges(adjacent, scratch) if k == 2 else _paths_by_cuts(adjacent, k, scratch)


def _paths_by_bridges(adjacent: Vector, scratch: Vector) -> int:
    """The case k = 2. A spanning tree's link is a bridge if no other link leaves the subtree below it."""
    nodes = len(adjacent)
    parent, below, touched, size = nodes, 2 * nodes, 3 * nodes, 4 * nodes  # offsets; the order comes first
    left, total = (1 << nodes) - 1, 0
    while left:
        scratch[0] = lowest(left)
        left &= left - 1
        done, found = 0, 1
        while done < found:
            node = scratch[done]
            done += 1
            scratch[below + node], scratch[touched + node], scratch[size + node] = (
                1 << node,
                adjacent[node],
                1,
            )
            new = adjacent[node] & left
            left ^= new
            while new:
                scratch[found] = lowest(new)
                scratch[parent + lowest(new)] = node
                found += 1
                new &= new - 1
        for position in range(found - 1, 0, -1):
            node = scratch[position]
            above, subtree = scratch[parent + node], scratch[below + node]
            if scratch[touched + node] & ~subtree == 1 << above:  # breadth first, so by this link alone
                total += scratch[size + node] * (scratch[size + node] - 1)
            else:
                scratch[size + above] += scratch[size + node]
            scratch[below + above] |= subtree
            scratch[touched + above] |= scratch[touched + node]
        core = scratch[size + scratch[0]]
        total += core * (core - 1)
    return total // 2


def _paths_by_cuts(adjacent: Vector, k: int, scratch: Vector) -> int:
    """Any k, from Gusfield's flow-equivalent tree with flows that stop at k.

    A node with k paths to its sink is merged into it, which keeps every smaller cut and shortens later paths.
    """
    nodes = len(adjacent)
    parent, flow, merged = 3 * nodes, 4 * nodes, 5 * nodes  # offsets
    for node in range(nodes):
        scratch[parent + node], scratch[merged + node] = 0, 1 << node
    most = 0
    for node in range(1, nodes):
        sink = scratch[parent + node]
        scratch[flow + node], side = _limited_flow(adjacent, node, scratch[merged + sink], k, scratch)
        if scratch[flow + node] == k:
            scratch[merged + sink] |= 1 << node
        most = max(most, scratch[flow + node])
        while side:
            other = lowest(side)
            side &= side - 1
            if other > node and scratch[parent + other] == sink:
                scratch[parent + other] = node
    total = 0
    for level in range(2, most + 1):
        for node in range(nodes):
            scratch[node] = 1
        for node in range(nodes - 1, 0, -1):
            if scratch[flow + node] >= level:
                total += scratch[node] * scratch[scratch[parent + node]]
                scratch[scratch[parent + node]] += scratch[node]
    return total


def _limited_flow(adjacent: Vector, source: int, sinks: int, k: int, scratch: Vector) -> tuple[int, int]:
    """The edge-disjoint paths to `sinks`, up to k. If fewer, also the source's side of a minimum cut."""
    nodes = len(adjacent)
    free, previous = nodes, 2 * nodes  # offsets; the queue comes first
    for node in range(nodes):
        scratch[free + node] = adjacent[node]
    for paths in range(k):
        scratch[0], seen, done, found = source, 1 << source, 0, 1
        while not scratch[free + scratch[done]] & sinks:
            new = scratch[free + scratch[done]] & ~seen
            seen |= new
            while new:
                scratch[found] = lowest(new)
                scratch[previous + lowest(new)] = scratch[done]
                found += 1
                new &= new - 1
            done += 1
            if done == found:
                return paths, seen
        head = lowest(scratch[free + scratch[done]] & sinks)
        scratch[previous + head] = scratch[done]
        while head != source:
            tail = scratch[previous + head]
            if scratch[free + head] >> tail & 1:
                scratch[free + tail] ^= 1 << head
            else:  # this cancels a flow the other way
                scratch[free + head] |= 1 << tail
            head = tail
    return k, 0
