"""Networks of unlike radios, written as a user's files, have the optima that enumeration recorded."""

import csv
import io
import json
import warnings
from pathlib import Path

import pytest

from beamforming import InputWarning
from optimizer import solve

CASES = [
    json.loads(line)
    for line in (Path(__file__).parents[1] / "reference/mixed.jsonl").read_text().splitlines()
]
OBJECTIVES = {"pairs": "path-probability", "max_links": "degree", "to_gateway": "to-gateway"}


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue() if rows else None


def as_geojson(walls):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": wall["line_m"]},
            "properties": wall,
        }
        for wall in walls
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}) if walls else None


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_recorded_optima(network, case):
    files = as_csv(case["nodes"]), as_csv(case["links"]), as_geojson(case["walls"])
    settings = {"node_settings": True, "heights": case["heights"], "unlisted": "model"}
    for optima, more in (case, {}), (case["with_2_db_and_4_deg"], {"margin_db": 2, "pointing_error_deg": 4}):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # some steer coarsely, or have settings to spare
            start = network(*files, **settings, **more).start
        assert {
            name: solve(start, objective, sturdy=False).value for name, objective in OBJECTIVES.items()
        } == {name: optima[name] for name in OBJECTIVES}
