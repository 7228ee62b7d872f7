"""A network and its beams in formats that other tools read."""

import io
import json
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from beamforming import Connectivity, InputError, Omni, Snapshot
from beamforming.arrays import Floats
from scenarios.scenario import Scenario

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Beams = Sequence[float] | Floats | None
Attributes = dict[str, Any]


def graphml(scenario: Scenario, snapshot: Snapshot, beams_deg: Beams) -> str:
    """The link graph of `snapshot` as GraphML. `beams_deg` may be None if all antennas are `Omni`.

    XML cannot hold most control characters. If an id has one, it is written as \\uXXXX, and every backslash
    in the ids is doubled, so that they stay distinct.
    """
    import networkx as nx

    ids = list(scenario.ids)
    if any(map(_NOT_XML.search, ids)):
        ids = [
            _NOT_XML.sub(lambda char: f"\\u{ord(char[0]):04x}", name.replace("\\", "\\\\")) for name in ids
        ]
    nodes, links = _network(scenario, snapshot, beams_deg)
    graph = nx.Graph()
    graph.add_nodes_from(zip(ids, nodes, strict=True))
    graph.add_edges_from((ids[a], ids[b], attributes) for a, b, attributes in links)
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    return file.getvalue().decode()


def geojson(scenario: Scenario, snapshot: Snapshot, beams_deg: Beams) -> str:
    """The nodes and links of `snapshot` as GeoJSON. `beams_deg` is as in `graphml`.

    GeoJSON's coordinates are degrees. A layout in metres has no place on Earth, so its features have no
    geometry, and only the properties `x_m` and `y_m` place the nodes.
    """
    nodes, links = _network(scenario, snapshot, beams_deg)
    ids = scenario.ids

    def feature(ends: list[int], properties: Attributes) -> Attributes:
        geometry = None
        if scenario.projection:
            points = [[nodes[end]["longitude_deg"], nodes[end]["latitude_deg"]] for end in ends]
            geometry = {"type": "Point", "coordinates": points[0]} if len(ends) == 1 else _line(*points)
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature([i], {"id": ids[i], **node}) | {"id": ids[i]} for i, node in enumerate(nodes)]
    features += [feature([a, b], {"source": ids[a], "target": ids[b], **c}) for a, b, c in links]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"


def own_attributes(snapshot: Snapshot, with_radios: bool = False) -> list[Attributes]:
    """What sets each node apart: its height, whether it is a gateway, and its radio, where these differ.

    `with_radios` gives the radios even if they are all alike.
    """
    nodes, radios = range(len(snapshot)), snapshot.radios
    table: dict[str, list[Any]] = {}
    if snapshot.heights_m is not None:
        table["z_m"] = snapshot.heights_m.tolist()
    if snapshot.gateways:
        table["gateway"] = [node in snapshot.gateways for node in nodes]
    if snapshot.budgets or with_radios:
        table["tx_power_dbm"] = radios.tx_power_dbm.tolist()
        table["sensitivity_dbm"] = radios.sensitivity_dbm.tolist()
    if snapshot.antennas or with_radios:
        table["peak_dbi"] = radios.peak_dbi.astype(float).tolist()
        table["main_lobe_deg"] = [radios.patterns[kind].main_lobe_deg for kind in radios.kind]
    return [{name: column[node] for name, column in table.items()} for node in nodes]


def _line(start: list[float], end: list[float]) -> Attributes:
    """The short way between two points. One that crosses 180° is cut there, as RFC 7946, 3.1.9 asks."""
    (lon_a, lat_a), (lon_b, lat_b) = start, end
    if abs(lon_b - lon_a) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, lon_a)
    if lon_b == -edge:
        return _line(start, [edge, lat_b])
    if lon_a == edge:
        return _line([-edge, lat_a], end)
    lat = round(lat_a + (lat_b - lat_a) * (edge - lon_a) / (lon_b + 2 * edge - lon_a), 10)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, lat]], [[-edge, lat], end]]}


def _network(
    scenario: Scenario, snapshot: Snapshot, beams_deg: Beams
) -> tuple[list[Attributes], list[tuple[int, int, Attributes]]]:
    """Each node's attributes, and each link's ends and attributes."""
    if beams_deg is None and not all(isinstance(pattern, Omni) for pattern in snapshot.radios.patterns):
        raise InputError("beams are needed to export a network whose antennas are not all omnidirectional")
    held_deg = np.zeros(len(snapshot)) if beams_deg is None else beams_deg
    connectivity = Connectivity(snapshot, held_deg)
    positions_m = snapshot.positions_m
    table = {"x_m": positions_m[:, 0], "y_m": positions_m[:, 1]}
    if beams_deg is not None:
        table["beam_deg"] = np.asarray(beams_deg, dtype=float)
    if scenario.projection:
        table["longitude_deg"], table["latitude_deg"] = (
            scenario.projection.lon_lat_deg(positions_m).round(10).T
        )
        if beams_deg is not None:
            table["compass_deg"] = scenario.projection.compass_deg(positions_m, beams_deg)
    nodes: list[Attributes] = []
    for node, own in enumerate(own_attributes(snapshot)):
        nodes.append({name: float(column[node]) for name, column in table.items()} | own)
        nodes[node]["working"] = node not in snapshot.off
        if node not in snapshot.off:
            nodes[node]["component"] = int(connectivity.labels[node])
    if snapshot.heights_m is not None:
        positions_m = np.column_stack((positions_m, snapshot.heights_m))
    links = [
        (a, b, {"distance_m": float(np.hypot.reduce(positions_m[b] - positions_m[a]))})
        for a, b in connectivity.edges.tolist()
    ]
    if not _is_plain(snapshot):
        for (_, _, link), margin_db in zip(links, snapshot.link_margins_db(held_deg).tolist(), strict=True):
            link["margin_db"] = margin_db
    return nodes, links


def _is_plain(snapshot: Snapshot) -> bool:
    """Whether it is the paper's world, of identical radios on an empty plane."""
    nodes = snapshot.antennas, snapshot.budgets, snapshot.gateways, snapshot.heights_m is not None
    links = snapshot.obstacles, snapshot.losses, snapshot.margin_db, snapshot.pointing_error_deg
    return not any(nodes + links)
