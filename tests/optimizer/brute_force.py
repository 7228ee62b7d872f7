"""Every objective's optimum by trying all beams, using nothing of the optimizer."""

import json
from functools import cache
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from shapely import LineString

from beamforming import (
    Connectivity,
    Keyhole,
    LinkBudget,
    Mounted,
    Obstacle,
    Omni,
    PairLosses,
    Parabolic,
    Snapshot,
)

REFERENCE = Path(__file__).parents[1] / "reference"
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
    lines = (REFERENCE / f"{name}.jsonl").read_text().splitlines()
    return [
        case | {"snapshot": Snapshot(case["positions_m"], budget=LinkBudget(case["tx_power_dbm"]))}
        for case in map(json.loads, lines)
    ]


def mixed_reference():
    """The cases of unlike radios, heights, walls and measured links, each with its snapshot."""
    cases = list(map(json.loads, (REFERENCE / "mixed.jsonl").read_text().splitlines()))
    for case in cases:
        nodes = case["nodes"]
        case["snapshot"] = Snapshot(
            [(node["x_m"], node["y_m"]) for node in nodes],
            antennas=dict(enumerate(map(_antenna, nodes))),
            budgets={
                i: LinkBudget(node.get("tx_power_dbm", 20), node.get("sensitivity_dbm", -81))
                for i, node in enumerate(nodes)
            },
            heights_m=[node["z_m"] for node in nodes] if case["heights"] else None,
            gateways={i for i, node in enumerate(nodes) if node.get("gateway")},
            obstacles=[
                Obstacle(
                    LineString(wall["line_m"]), wall.get("loss_db", np.inf), wall.get("height_m", np.inf)
                )
                for wall in case["walls"]
            ],
            losses=PairLosses(
                {(int(row["a"][1:]), int(row["b"][1:])): row["loss_db"] for row in case["links"]},
                unlisted="model",
            ),
        )
    return cases


def _antenna(node):
    main_dbi, vertical_deg = node.get("main_gain_dbi", 10), node.get("vertical_aperture_deg", 180)
    pattern = Keyhole(node.get("aperture_deg", 30), main_dbi, vertical_aperture_deg=vertical_deg)
    if node.get("antenna") == "parabolic":
        pattern = Parabolic(node["beamwidth_deg"], main_dbi, directions=node["directions"])
    return Mounted(
        Omni() if node.get("antenna") == "omni" else pattern,
        node.get("heading_deg", 0),
        node.get("scan_deg", 360),
    )


def beams_to_try(snapshot, node, towards, nudges=(0,)):
    """The steering set, or else each edge of the main lobe, moved by `nudges`, and the beams between."""
    mount = Mounted.of(snapshot.antenna_of(node))
    if mount.steering_deg is not None:
        return mount.steering_deg
    half = mount.pattern.aperture_deg / 2 - snapshot.pointing_error_deg
    edges = np.sort(np.concatenate(([0], towards - half, towards + half)) % 360)
    beams = np.concatenate((np.add.outer(edges, nudges).ravel(), edges + np.diff(edges, append=360) / 2))
    return np.array([mount.nearest_beam_deg(beam) for beam in (*beams, *mount.limits_deg)])


def graphs(snapshot, nudges=(0,)):
    """Each link graph that some beams give, as a tuple of links."""
    pairs = snapshot.candidates
    links = list(zip(pairs.a.tolist(), pairs.b.tolist(), strict=True))
    gains = []  # by node: its distinct rows of gains along all links, which are 0 along other nodes' links
    for node in range(len(snapshot)):
        mine = (pairs.a == node) | (pairs.b == node)
        towards = np.where(pairs.a == node, pairs.bearing_ab_deg, pairs.bearing_ba_deg)
        up = None if snapshot.heights_m is None else np.where(pairs.a == node, 1, -1) * pairs.elevation_ab_deg
        beams = beams_to_try(snapshot, node, towards[mine], nudges)[:, None]
        rows = (
            snapshot.gains_dbi(beams, towards, pairs.colocated, node, up, snapshot.pointing_error_deg) * mine
        )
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


def reached(links, gateways):
    return sum(len(part - gateways) for part in nx.connected_components(nx.Graph(links)) if part & gateways)


def optima(snapshot, k=2, nudges=(0,)):
    """The optimum of each objective."""
    every = graphs(snapshot, nudges)
    found = [(len(links), *measures(links)) for links in every]
    most = max(pairs for _, pairs, _, _ in found)
    best = [(links, hops) for links, pairs, hops, _ in found if pairs == most]
    return {
        "path-probability": most,
        "degree": max(links for links, *_ in found),
        "max-links": max(links for links, _ in best),
        "min-links": min(links for links, _ in best),
        "min-hops": min(hops for _, hops in best),
        "k-connected": max(sum(min(k, each) for each in paths) for *_, paths in found),
    } | (
        {"to-gateway": max(reached(links, snapshot.gateways) for links in every)} if snapshot.gateways else {}
    )


def assert_proven(snapshot, optimum, value, pairs):
    """The result claims `value` as proven, and its beams really have it."""
    assert (optimum.status, optimum.value, optimum.bound) == ("optimal", value, value), optimum
    network = Connectivity(snapshot, optimum.beams_deg)
    measured = {
        "path-probability": network.connected_pairs,
        "min-hops": network.total_hops,
        "to-gateway": reached(network.edges.tolist(), snapshot.gateways),
        "k-connected": network.disjoint_paths(optimum.k),
    }
    assert measured.get(optimum.objective, network.links) == value
    if optimum.objective in ("degree", "k-connected", "to-gateway"):
        assert optimum.pairs_bound is None
    else:
        assert optimum.pairs_bound == network.connected_pairs == pairs
