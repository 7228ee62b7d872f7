"""Bounds that cost little, and hold at any size. Those of a snapshot use the pairs in range alone."""

import math

import numpy as np

from beamforming import Connectivity, Snapshot
from beamforming.arrays import Ints
from optimizer.problem.links import Links
from optimizer.problem.options import candidate_beams_deg


def pairs(snapshot: Snapshot, k: int, connected: int) -> int:
    return _optimistic(snapshot).connected_pairs


def most_links(snapshot: Snapshot, k: int, connected: int) -> int:
    return len(snapshot.candidates)


def fewest_links(snapshot: Snapshot, k: int, connected: int) -> int:
    """A tree on the smallest component that holds the `connected` pairs."""
    nodes = (1 + math.isqrt(1 + 8 * connected)) // 2
    return nodes - 1 + (math.comb(nodes, 2) < connected)


def hops(snapshot: Snapshot, k: int, connected: int) -> int:
    return hops_with(connected, len(snapshot.candidates))


def paths(snapshot: Snapshot, k: int, connected: int) -> int:
    ends = np.concatenate((snapshot.candidates.a, snapshot.candidates.b))
    return paths_with(_optimistic(snapshot).labels, np.bincount(ends, minlength=len(snapshot)), k)


def to_gateway(snapshot: Snapshot, k: int, connected: int) -> int:
    return _optimistic(snapshot).to_gateway


def pairs_among(sizes: Ints | tuple[int, ...]) -> int:
    """The connected pairs in components of these sizes."""
    return int(np.dot(sizes, np.subtract(sizes, 1))) // 2


def hops_with(connected: int, links: int) -> int:
    """A pair without a link of its own is at least two hops apart."""
    return 2 * connected - min(connected, links)


def paths_with(labels: Ints, degrees: Ints, k: int) -> int:
    """A pair has no more disjoint paths than either node has links, and none across components."""
    levels = range(1, min(k, int(degrees.max())) + 1)
    return sum(pairs_among(np.bincount(labels[degrees >= level])) for level in levels)


def most_degrees(links: Links) -> Ints:
    """The most links that each node can have under any beams. It holds one node's options at a time."""
    most = np.zeros(links.nodes, dtype=np.intp)
    for node in np.flatnonzero(links.degrees).tolist():
        links.tick()
        mine = links.incident(node)
        far_dbi = links.gain_range_dbi(links.a[mine] + links.b[mine] - node, mine).max(axis=0)
        gains_dbi = links.gains_dbi(node, mine, candidate_beams_deg(links, node, mine, False)[0][:, None])
        most[node] = (gains_dbi + far_dbi >= links.need_db[mine]).sum(axis=1).max()
    return most


def _optimistic(snapshot: Snapshot) -> Connectivity:
    """The graph in which every pair in range is linked."""
    return Connectivity.of(snapshot, snapshot.candidates.a, snapshot.candidates.b)
