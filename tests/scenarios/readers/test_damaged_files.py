"""Whatever a file holds, a reader gives a usable scenario or raises InputError."""

import gzip
import json
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import InputError, InputWarning
from tests.scenarios.readers.test_formats import KML, NETJSON
from tests.scenarios.readers.test_obstacles import geojson
from tests.scenarios.readers.test_pattern_formats import nsma
from tests.scenarios.readers.test_patterns import radio_mobile
from tests.scenarios.readers.test_positions import PLACES, collection, crs
from tests.scenarios.readers.test_samples import fcd
from tests.scenarios.readers.test_traces import BONNMOTION, NS2

SAMPLES = [
    ("positions", 'Title\nid,x (m),y,z\na,1.5,2,0\n"b, c",300,4,1\n'),
    ("positions", "name;lat;lon\na;59,91;10,75\nb;59°54'N;10,78\n"),
    ("positions", "1 10 20\n2 30 40\n"),
    ("positions", collection(*PLACES, crs=crs("OGC:CRS84"))),
    (
        "antenna",
        "NAME a\nFREQUENCY 900\nGAIN 3 dBd\nHORIZONTAL 4\n0 0\n90 5\n180 9\n270 5\nVERTICAL 1\n0 0\n",
    ),
    ("antenna", radio_mobile(vertical=0)),
    ("mobility", NS2),
    ("mobility", BONNMOTION),
    ("positions", "lat_d,lat_m,ns,lon,ew,zone\n47,18.6,N,8 30 36,E,32T\n47,19,N,8 31 2,E,32T"),
    ("positions", "zone,x_ft,y_ft\n32U,723194,5331763\n33U,676806,5331763"),
    ("positions", KML),
    ("positions", json.dumps(NETJSON)),
    ("antenna", "angle,a,b\n0,9,-3\n90,-3,9\n180,-9,\n270,0,-9"),
    ("antenna", nsma()),
    ("mobility", "id,time,lat,lon\na,2024-05-31T10:00:00,47.1,8.1\na,2024-05-31T10:00:09,47.2,8.1"),
    ("mobility", fcd("a", "ab", "b")),
    ("links", "a,b,loss_db,extra_loss_db\n0,1,80,\n1,0,82,\n2,3,,4"),
    ("obstacles", 'wkt,loss_db\n"LINESTRING (0 0, 900 900)",3\n"POLYGON ((0 0, 9 0, 9 9, 0 0))",'),
    ("obstacles", geojson("MultiPolygon", [[[[0, 0], [900, 0], [0, 900]]]] * 2, height_m=3)),
]
DEBRIS = ["", "nan", "-inf", "1e999", "1e-320", "-1", "0", "9" * 5000, "null", "[]", "{}", "true", "\\ud800"]
DEBRIS += [*"\n\t ,;\"'#.$(°²٣\0\x0c\x1c\x85\xa0\u2028", "x", "id", "lat", "Total", "HORIZONTAL"]
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 3), st.sampled_from(DEBRIS)), max_size=4)
KEYS = st.sampled_from(
    ["type", "features", "geometry", "coordinates", "properties", "id", "crs", "x_m", "y_m"]
)
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.sampled_from(["Point", "MultiPoint", [1, 2]]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=12,
)


def read_or_refuse(load, kind, content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            scenario = load(kind, content, **({"peak_gain_dbi": 9} if content[:1] == "-" else {}))
        except InputError as error:
            message = str(error)
        else:
            assert len(set(scenario.ids)) == len(scenario.snapshot(12.5))
            assert np.isfinite(scenario.start.antenna.gain_dbi(0.0, np.arange(360.0))).all()
            return
    assert "input.txt" in message


@pytest.mark.parametrize(("kind", "text"), SAMPLES, ids=range(len(SAMPLES)))
@settings(max_examples=20)
@given(edits=EDITS)
def test_damaged_words(load, kind, text, edits):
    tokens = re.findall(r"[\w.]+|\W", text)
    for place, length, debris in edits:
        place %= len(tokens)
        tokens[place : place + length] = [debris]
    read_or_refuse(load, kind, "".join(tokens))


@given(
    st.sampled_from(SAMPLES), st.booleans(), st.integers(0, 999), st.integers(0, 999), st.binary(max_size=9)
)
def test_damaged_bytes(load, sample, zipped, start, length, debris):
    data = gzip.compress(sample[1].encode(), mtime=0) if zipped else sample[1].encode()
    start %= len(data)
    read_or_refuse(load, sample[0], data[:start] + debris + data[start + length :])


@given(JSON)
def test_any_json(load, value):
    read_or_refuse(load, "positions", json.dumps({"features": value}))
