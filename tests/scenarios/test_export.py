import json
from dataclasses import replace

import networkx as nx
import pytest

from beamforming import InputError, Omni, Snapshot
from scenarios import Projection, Scenario
from scenarios.export import geojson, graphml

IDS = ("007", '<a & "b">\n\t\u2028é', " =1+1", "off")
SNAPSHOT = Snapshot([[0, 0], [300, 0], [0, 900], [5, 5]], off={3})
BEAMS = [0, 180, 90, 0]
IN_METRES = Scenario(IDS, SNAPSHOT)
IN_DEGREES = replace(IN_METRES, projection=Projection(8, 50))


def test_graphml_reads_back():
    graph = nx.parse_graphml(graphml(IN_METRES, SNAPSHOT, BEAMS))
    assert tuple(graph) == IDS
    assert list(graph.edges(data="distance_m")) == [(*IDS[:2], 300)]
    assert graph.nodes[IDS[1]] == {"x_m": 300, "y_m": 0, "beam_deg": 180, "working": True, "component": 0}
    assert graph.nodes["off"] == {"x_m": 5, "y_m": 5, "beam_deg": 0, "working": False}


def test_ids_that_xml_cannot_hold_stay_distinct():
    scenario = replace(IN_METRES, ids=("\x01", r"\u0001", "\0", "a"))
    assert list(nx.parse_graphml(graphml(scenario, SNAPSHOT, BEAMS))) == [
        r"\u0001",
        r"\\u0001",
        r"\u0000",
        "a",
    ]


def test_geojson_in_degrees():
    first, *_, link = json.loads(geojson(IN_DEGREES, SNAPSHOT, BEAMS))["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [8, 50]}
    assert first["properties"]["compass_deg"] == 90
    assert link["geometry"]["type"] == "LineString"
    assert link["properties"] == {"source": IDS[0], "target": IDS[1], "distance_m": 300}


def test_metres_are_never_passed_off_as_degrees():
    features = json.loads(geojson(IN_METRES, SNAPSHOT, BEAMS))["features"]
    assert [feature["geometry"] for feature in features] == [None] * 5


@pytest.mark.parametrize("scenario", [IN_METRES, IN_DEGREES])
def test_geojson_reads_back_as_positions(load, scenario):
    scenario = replace(scenario, ids=(*IDS[:3], "\0\x1b"))
    again = load("positions", geojson(scenario, SNAPSHOT, BEAMS))
    positions_m = again.start.positions_m
    if scenario.projection:
        positions_m = scenario.projection.positions_m(again.projection.lon_lat_deg(positions_m))
    assert again.ids == scenario.ids
    assert positions_m == pytest.approx(SNAPSHOT.positions_m, abs=1e-3)


def test_only_omni_needs_no_beams():
    graph = nx.parse_graphml(graphml(IN_DEGREES, replace(SNAPSHOT, antenna=Omni()), None))
    assert graph.nodes["007"].keys() == {
        "x_m",
        "y_m",
        "longitude_deg",
        "latitude_deg",
        "working",
        "component",
    }
    with pytest.raises(InputError, match="beams are needed"):
        geojson(IN_METRES, SNAPSHOT, None)


@pytest.mark.parametrize("side", [1, -1])
def test_a_link_across_the_180th_meridian_is_cut_there(load, side):
    scenario = load("positions", f"name,lat,lon\na,-16.8,{179.9999 * side}\nb,-16.8004,{-179.9997 * side}\n")
    link = json.loads(geojson(scenario, replace(scenario.start, antenna=Omni()), None))["features"][-1]
    assert link["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179.9999 * side, -16.8], [180 * side, -16.8001]],
            [[-180 * side, -16.8001], [-179.9997 * side, -16.8004]],
        ],
    }
