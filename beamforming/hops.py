"""Shortest-path hops between all pairs, by breadth-first search from 64 sources at once."""

from beamforming.arrays import Ints
from beamforming.compiled import bit_count, compiled, inner


@inner
def count_hops(first: Ints, neighbours: Ints, scratch: Ints) -> int:
    """Summed over connected pairs. A node's neighbours start at `first[node]`; `scratch` is 3 × nodes."""
    nodes, total = len(first) - 1, 0
    seen, ring, beyond = scratch[0], scratch[1], scratch[2]
    for batch in range(0, nodes, 64):
        sources = -1 if batch + 64 <= nodes else (1 << (nodes - batch)) - 1
        for node in range(nodes):
            seen[node] = ring[node] = 1 << (node - batch) if batch <= node < batch + 64 else 0
        for hops in range(1, nodes):
            found = 0
            for node in range(nodes):
                new = 0
                if seen[node] != sources:
                    at = first[node]
                    while at < first[node + 1] and new != sources:
                        new |= ring[neighbours[at]]
                        at += 1
                    new &= ~seen[node]
                    seen[node] |= new
                    found += bit_count(new)
                beyond[node] = new
            if not found:
                break
            total += hops * found
            ring, beyond = beyond, ring
    return total // 2


@compiled
def all_hops(first: Ints, neighbours: Ints, scratch: Ints) -> int:
    return count_hops(first, neighbours, scratch)
