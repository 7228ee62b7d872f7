"""A network and its beams in formats that other tools read."""

import io
import json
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

    def feature(kind: str, ends: list[int], properties: Attributes) -> Attributes:
        geometry = None
        if scenario.projection:
            points = [[nodes[end]["longitude_deg"], nodes[end]["latitude_deg"]] for end in ends]
            geometry = {"type": kind, "coordinates": points[0] if kind == "Point" else points}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", [i], {"id": ids[i], **node}) | {"id": ids[i]} for i, node in enumerate(nodes)
    ]
    features += [
        feature("LineString", [a, b], {"source": ids[a], "target": ids[b], **c}) for a, b, c in links
    ]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"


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
