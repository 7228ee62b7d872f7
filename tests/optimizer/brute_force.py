"""Every objective's optimum by trying all beams, using nothing of the optimizer."""

import json
from functools import cache
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np

from beamforming import Connectivity, LinkBudget, Snapshot

FIELDS = {
    "path-probability": "pairs",
    "degree": "max_links",
    "max-links": "then_max_links",
    "min-links": "then_min_links",
    "min-hops": "then_min_hops",
    "k-connected": "disjoint_paths_k2",
}


def reference(name):
    """The cases of a reference file, each with its snapshot."""
    lines = (Path(__file__).parents[1] / "reference" / f"{name}.jsonl").read_text().splitlines()
    return [
        case | {"snapshot": Snapshot(case["positions_m"], budget=LinkBudget(case["tx_power_dbm"]))}
        for case in map(json.loads, lines)
    ]


def graphs(snapshot):
    """Each link graph that some beams give, as a tuple of links."""
    pairs = snapshot.candidates
    links = list(zip(pairs.a.tolist(), pairs.b.tolist(), strict=True))
    bearings = np.stack((pairs.bearing_ab_deg, pairs.bearing_ba_deg))
    gains = []  # by node: its distinct rows of gains along all links, which are 0 along other nodes' links
    for node in range(len(snapshot)):
        mine = (pairs.a == node) | (pairs.b == node)
        towards = np.where(pairs.a == node, *bearings)
        beams = snapshot.antenna.steering_deg
        if beams is None:
            half = snapshot.antenna.aperture_deg / 2
            edges = np.sort(np.concatenate(([0], towards[mine] - half, towards[mine] + half)) % 360)
            beams = np.concatenate((edges, edges + np.diff(edges, append=360) / 2))
        rows = snapshot.gains_dbi(beams[:, None], towards, pairs.colocated) * mine
        gains.append(np.unique(rows, axis=0) if links else rows[:1])
    total = gains[0]
    for rows in gains[1:]:
        total = (total[:, None] + rows).reshape(len(total) * len(rows), len(links))
    codes = np.unique((total >= pairs.need_db) @ (1 << np.arange(len(links))))
    return [tuple(link for i, link in enumerate(links) if code >> i & 1) for code in codes.tolist()]


@cache
def measures(links):
    """The pairs, the hops, and each connected pair's number of edge-disjoint paths (by Menger's theorem)."""
    graph = nx.Graph(links)
    hops = [h for s, row in nx.all_pairs_shortest_path_length(graph) for t, h in row.items() if s < t]
    sides = [set(side) for size in range(1, len(graph)) for side in combinations(graph, size)]
    cuts = [(side, sum((a in side) != (b in side) for a, b in links)) for side in sides]
    paths = [
        min(size for side, size in cuts if s in side and t not in side) for s, t in combinations(graph, 2)
    ]
    return len(hops), sum(hops), paths


def optima(snapshot, k=2):
    """The optimum of each objective."""
    found = [(len(links), *measures(links)) for links in graphs(snapshot)]
    most = max(pairs for _, pairs, _, _ in found)
    best = [(links, hops) for links, pairs, hops, _ in found if pairs == most]
    return {
        "path-probability": most,
        "degree": max(links for links, *_ in found),
        "max-links": max(links for links, _ in best),
        "min-links": min(links for links, _ in best),
        "min-hops": min(hops for _, hops in best),
        "k-connected": max(sum(min(k, each) for each in paths) for *_, paths in found),
    }


def assert_proven(snapshot, optimum, value, pairs):
    """The result claims `value` as proven, and its beams really have it."""
    assert (optimum.status, optimum.value, optimum.bound) == ("optimal", value, value), optimum
    network = Connectivity(snapshot, optimum.beams_deg)
    measured = {
        "path-probability": network.connected_pairs,
        "min-hops": network.total_hops,
        "k-connected": network.disjoint_paths(optimum.k),
    }
    assert measured.get(optimum.objective, network.links) == value
    if optimum.objective in ("degree", "k-connected"):
        assert optimum.pairs_bound is None
    else:
        assert optimum.pairs_bound == network.connected_pairs == pairs
