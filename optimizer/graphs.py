"""Compiled measures of a graph in which `adjacent[node]` is the set of the node's neighbours.

A set of nodes is a row of 64-bit words.
"""

import numpy as np

from beamforming.arrays import Ints
from beamforming.compiled import bit_count, compiled, inner, lowest_bit


def empty_sets(count: int, nodes: int) -> Ints:
    return np.zeros((count, -(-nodes // 64)), dtype=np.intp)


def scratch_for(nodes: int) -> tuple[Ints, Ints]:
    """The working space that the measures here need: numbers by node, and sets."""
    return np.zeros((5, nodes), dtype=np.intp), empty_sets(2 * nodes + 1, nodes)


@inner
def has(sets: Ints, row: int, node: int) -> bool:
    return sets[np.uintp(row), np.uintp(node >> 6)] >> (node & 63) & 1 == 1


@inner
def flip(sets: Ints, row: int, node: int) -> None:
    sets[np.uintp(row), np.uintp(node >> 6)] ^= 1 << (node & 63)


@inner
def just(sets: Ints, row: int, node: int) -> None:
    """Make the set hold `node` alone."""
    for word in range(sets.shape[1]):
        sets[row, word] = (word == node >> 6) << (node & 63)


@inner
def visit(adjacent: Ints, node: int, sets: Ints, seen: int, queue: Ints, found: int) -> int:
    """Add the unseen neighbours of `node` to the set `seen` and to `queue`. Returns its new length."""
    for word in range(adjacent.shape[1]):
        new = adjacent[node, word] & ~sets[seen, word]
        sets[seen, word] |= new
        while new:
            queue[found] = 64 * word + lowest_bit(new)
            found += 1
            new &= new - 1
    return found


@inner
def connected_pairs(adjacent: Ints, scratch: tuple[Ints, Ints]) -> int:
    queue, sets, pairs = scratch[0][0], scratch[1], 0
    just(sets, 0, -1)
    found = 0
    for root in range(len(adjacent)):
        if found < len(adjacent) and not has(sets, 0, root):
            flip(sets, 0, root)
            queue[found], first = root, found
            done, found = found, found + 1
            while done < found < len(adjacent):
                found = visit(adjacent, queue[done], sets, 0, queue, found)
                done += 1
            pairs += (found - first) * (found - first - 1) // 2
    return pairs


@inner
def further_paths(adjacent: Ints, k: int, scratch: tuple[Ints, Ints]) -> int:
    """The sum over pairs of min(k, edge-disjoint paths between them), less each pair's first path."""
    if k == 1:
        return 0
    return _paths_by_bridges(adjacent, scratch) if k == 2 else _paths_by_cuts(adjacent, k, scratch)


def disjoint_paths(nodes: int, edges: Ints, k: int) -> int:
    """The same with the first paths, of a graph given as rows of two nodes."""
    adjacent = empty_sets(nodes, nodes)
    for own, other in edges.T, edges.T[::-1]:
        np.bitwise_or.at(adjacent, (own, other >> 6), 1 << (other & 63))
    return _disjoint_paths(adjacent, min(k, nodes), scratch_for(nodes))


@compiled
def _disjoint_paths(adjacent: Ints, k: int, scratch: tuple[Ints, Ints]) -> int:
    return connected_pairs(adjacent, scratch) + further_paths(adjacent, k, scratch)


@inner
def _paths_by_bridges(adjacent: Ints, scratch: tuple[Ints, Ints]) -> int:
    """The case k = 2. A spanning tree's link is a bridge if no other link leaves the subtree below it."""
    numbers, sets = scratch
    order, parent, size = numbers[0], numbers[1], numbers[2]
    nodes, words = adjacent.shape
    touched, seen, total = nodes, 2 * nodes, 0  # the sets below each node come first
    just(sets, seen, -1)
    for root in range(nodes):
        if has(sets, seen, root):
            continue
        flip(sets, seen, root)
        order[0], done, found = root, 0, 1
        while done < found:
            node, child = order[done], found
            done, size[node] = done + 1, 1
            found = visit(adjacent, node, sets, seen, order, found)
            while child < found:
                parent[order[child]] = node
                child += 1
            for word in range(words):
                sets[node, word] = (word == node >> 6) << (node & 63)
                sets[touched + node, word] = adjacent[node, word]
        for position in range(found - 1, 0, -1):
            node = order[position]
            above, outside = parent[node], 0
            for word in range(words):
                outside += bit_count(sets[touched + node, word] & ~sets[node, word])
                sets[above, word] |= sets[node, word]
                sets[touched + above, word] |= sets[touched + node, word]
            if outside == 1:  # the parent and, as the tree is breadth first, by this link alone
                total += size[node] * (size[node] - 1)
            else:
                size[above] += size[node]
        total += size[root] * (size[root] - 1)
    return total // 2


@inner
def _paths_by_cuts(adjacent: Ints, k: int, scratch: tuple[Ints, Ints]) -> int:
    """Any k, from Gusfield's flow-equivalent tree with flows that stop at k.

    A node with k paths to its sink is merged into it, which keeps every smaller cut and shortens later paths.
    """
    numbers, sets = scratch
    size, parent, flow, merged = numbers[0], numbers[2], numbers[3], numbers[4]
    nodes, most, total = len(adjacent), 0, 0
    for node in range(nodes):
        parent[node], merged[node] = 0, node
    for node in range(1, nodes):
        sink = parent[node]
        flow[node] = _limited_flow(adjacent, node, sink, k, scratch)
        most = max(most, flow[node])
        if flow[node] == k:
            merged[node] = sink
        else:
            for other in range(node + 1, nodes):
                if parent[other] == sink and has(sets, nodes, other):
                    parent[other] = node
    for level in range(2, most + 1):
        for node in range(nodes):
            size[node] = 1
        for node in range(nodes - 1, 0, -1):
            if flow[node] >= level:
                total += size[node] * size[parent[node]]
                size[parent[node]] += size[node]
    return total


@inner
def _limited_flow(adjacent: Ints, source: int, sink: int, k: int, scratch: tuple[Ints, Ints]) -> int:
    """The edge-disjoint paths to `sink`, up to k. If fewer, the set after the free arcs is a minimum cut."""
    numbers, free = scratch
    queue, previous, merged, seen = numbers[0], numbers[1], numbers[4], len(adjacent)
    for node in range(len(adjacent)):
        for word in range(adjacent.shape[1]):
            free[node, word] = adjacent[node, word]
    for paths in range(k):
        just(free, seen, source)
        queue[0], done, found, head = source, 0, 1, -1
        while head < 0:
            if done == found:
                return paths
            first, found = found, visit(free, queue[done], free, seen, queue, found)
            for position in range(first, found):
                previous[queue[position]] = queue[done]
                if merged[queue[position]] == sink:
                    head = queue[position]
            done += 1
        while head != source:
            tail = previous[head]
            if has(free, head, tail):
                flip(free, tail, head)
            else:  # this cancels a flow the other way
                flip(free, head, tail)
            head = tail
    return k
