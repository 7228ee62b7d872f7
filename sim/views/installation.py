"""The planner's table: where to point each site's antenna, and the links that it then has."""

import math
from typing import Any

from sim.outcomes import Data
from sim.results import NodeResult, OptimumResult, Result
from sim.views.tables import Table

_SITE = {
    "site": "site",
    "z_m": "height (m)",
    "main_lobe_deg": "beamwidth (°)",
    "gateway_hops": "hops to gateway",
    "compass_deg": "bearing (°)",
}
_LINK = {"link_to": "link to", "distance_m": "distance (m)", "margin_db": "margin (dB)"}


def installation_rows(result: Result, optimum: OptimumResult) -> list[Data]:
    """One row for each end of each link, by site. A site with no link has one row, and no bearing."""
    nodes = result["nodes"]
    links: list[list[tuple[int, float]]] = [[] for _ in nodes]
    for (a, b), margin_db in zip(optimum["edges"], optimum["link_margins_db"], strict=True):
        links[a].append((b, margin_db))
        links[b].append((a, margin_db))
    bearings_deg = optimum.get("beams_compass_deg") or [90 - beam for beam in optimum["beams_deg"] or ()]
    hops = _gateway_hops(nodes, optimum["edges"])
    rows: list[Data] = []
    for index, node in enumerate(nodes):
        site: Data = {"site": node["id"]}
        site |= {name: value for name, value in node.items() if name in _SITE}
        site |= {"gateway_hops": hops.get(index)} if "gateway" in node else {}
        site["compass_deg"] = round(bearings_deg[index] % 360, 3) % 360 if links[index] else None
        rows += [
            site
            | {
                "link_to": nodes[other]["id"],
                "distance_m": round(math.dist(_place_m(node), _place_m(nodes[other])), 1),
                "margin_db": math.floor(margin_db * 10 + 1e-6) / 10,  # never more than there is
            }
            for other, margin_db in sorted(links[index])
        ] or [site | dict.fromkeys(_LINK)]
    return rows


def installation_table(result: Result, optimum: OptimumResult) -> Table:
    rows = installation_rows(result, optimum)
    names = list(rows[0])
    cells, previous = [], None
    for row in rows:
        own = [_text(name, row[name]) if name in _LINK or row["site"] != previous else "" for name in names]
        cells.append(own)
        previous = row["site"]
    north = "true north" if "beams_compass_deg" in optimum else "north, which is taken to be +y"
    notes = [
        f"Bearings are clockwise from {north}. A margin is that of the link's weaker direction, above the "
        "receiver's sensitivity, with exact pointing. The same table is in installation.csv."
    ]
    proven = "the optimum" if optimum["status"] == "optimal" else "the best found"
    titles = _SITE | _LINK
    table = Table(f"What to install for {proven}", [titles[name] for name in names], cells, notes)
    return table.led_by(*(titles[name] for name in ("site", "compass_deg", "link_to", "margin_db")))


def _text(name: str, value: Any) -> str:
    if name == "gateway_hops" and value == 0:
        return "gateway"
    if name == "compass_deg" and value is not None:
        return f"{round(value, 1) % 360:.1f}"
    return "-" if value is None else f"{value:,.1f}" if isinstance(value, float) else str(value)


def _place_m(node: NodeResult) -> tuple[float, float, float]:
    return node["x_m"], node["y_m"], node.get("z_m", 0.0)


def _gateway_hops(nodes: list[NodeResult], edges: list[list[int]]) -> dict[int, int]:
    import networkx as nx

    graph = nx.empty_graph(len(nodes))
    graph.add_edges_from(edges)
    gateways = [index for index, node in enumerate(nodes) if node.get("gateway")]
    return {node: hops for hops, layer in enumerate(nx.bfs_layers(graph, gateways)) for node in layer}
