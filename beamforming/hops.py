"""Shortest-path hops between all pairs, by breadth-first search from 64 sources at once."""

import numpy as np

from beamforming.arrays import Ints
from beamforming.compiled import bit_count, compiled, inner


@inner
def count_hops(first: Ints, neighbours: Ints, scratch: Ints) -> int:
    """Summed over connected pairs. A node's neighbours start at `first[node]`; `scratch` is 3 × nodes."""
    nodes, total = len(first) - 1, 0
    seen, ring, beyond = scratch[0], scratch[1], scratch[2]
    for batch in range(0, nodes, 64):
        for node in range(nodes):
            seen[node] = ring[node] = 1 << (node - batch) if batch <= node < batch + 64 else 0
            beyond[node] = 0
        for hops in range(1, nodes):
            for node in range(nodes):
                sources = ring[node]
                if sources != 0:
                    for at in range(np.uintp(first[node]), np.uintp(first[node + 1])):
                        other = np.uintp(neighbours[at])  # unsigned, so that no negative index is allowed for
                        beyond[other] = beyond[other] | sources
            found = 0
            for node in range(nodes):
                ring[node], beyond[node] = beyond[node] & ~seen[node], 0
                seen[node] |= ring[node]
                found += bit_count(ring[node])
            if not found:
                break
            total += hops * found
    return total // 2


@compiled
def all_hops(first: Ints, neighbours: Ints, scratch: Ints) -> int:
    return count_hops(first, neighbours, scratch)
