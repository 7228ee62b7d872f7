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
    """The link graph of `snapshot` as GraphML. `beams_deg` may be None if its antenna is `Omni`.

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
    """The nodes and links of `snapshot` as GeoJSON. `beams_deg` may be None if its antenna is `Omni`.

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
    if beams_deg is None and not isinstance(snapshot.antenna, Omni):
        raise InputError(f"beams are needed to export a network with the antenna {snapshot.antenna}")
    connectivity = Connectivity(snapshot, np.zeros(len(snapshot)) if beams_deg is None else beams_deg)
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
    for node in range(len(snapshot)):
        nodes.append({name: float(column[node]) for name, column in table.items()})
        nodes[node]["working"] = node not in snapshot.off
        if node not in snapshot.off:
            nodes[node]["component"] = int(connectivity.labels[node])
    links = [
        (a, b, {"distance_m": float(np.hypot(*(positions_m[b] - positions_m[a])))})
        for a, b in connectivity.edges.tolist()
    ]
    return nodes, links
