import json

import numpy as np
import pytest
from pyproj import Geod

from beamforming import InputError, InputWarning

POINTS = [[1200.5, -3], [7, 40.25]]
PLACES = [[10.75, 59.91], [10.78, 59.93]]


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\n007,1200.5,-3\nB,7,40.25",
        "ID\tX\tY\r\n007\t1200.5\t-3\r\n\t\t\r\nB\t7\t40.25\r\n",
        "moteid  x_location y_location\n 007 1200.5 -3\n B\t7   40.25\n",
        "# id x (m) y (m)\n007 1200.5 -3\n# a comment's 5\" quote\nB 7 40.25\n",
        'sep=;\nSurvey of x and y, 2020 2021;;\n\nName;PosY;PosX;\n007;−3;1.200,5;\n"B" ;40,25;7;\n',
        'note,Node ID,Easting,Northing\n"a, b\nc",007,"1,200.5",-3\n,B,7,40.25\n',
        "id,x_km,y [cm]\n007,1.2005,-300\nB,7e-3,4025\n",
        "id,x,y\n,km,km\n007,1.2005,-.003\nB,0.007,0.04025\n",
        "id,x,y\n007,1200.5,-3\nid,x,y\nB,7,40.25\n",
        "| id | x | y |\n|---|---|---|\n| 007 | 1200.5 | -3 |\n| B | 7 | 40.25 |\n",
        "mast,x,y\n007,1200.5,-3\nB,7,40.25",
        "# 2 sites on 3 roofs\nid, y, x\n007, -3, 1200.5\nB, 40.25, 7",
    ],
)
def test_tables_as_people_save_them(load, text):
    scenario = load("positions", text)
    assert scenario.ids == ("007", "B")
    assert scenario.start.positions_m == pytest.approx(np.array(POINTS))
    assert scenario.projection is None


@pytest.mark.parametrize(
    ("text", "settings", "ids"),
    [
        ("1200.5, -3\n7, 40.25", {}, "0 1"),
        ("1200,5 -3\n7 40,25", {}, "0 1"),
        ("a;1200,5;-3\nb;7;40,25", {}, "a b"),
        ("id,x,y\n#1,1200.5,-3\n#2,7,40.25", {}, "#1 #2"),
        ("-3 9 1200.5\n40.25 4 7", {"x_column": 3, "y_column": 1, "id_column": 2}, "9 4"),
        ("u,v,id\n1200.5,-3,a\n7,40.25,b", {"x_column": 1, "y_column": 2}, "a b"),
        ("id,U,V,t\n1,1200.5,-3,a\n1,7,40.25,b", {"x_column": "u", "y_column": "V", "id_column": "t"}, "a b"),
        ("id,x,y\na,1200.5,-3\na,7,40.25", {"id_column": "none"}, "0 1"),
        ("lat,lon,x,y\n1,1,1200.5,-3\n2,2,7,40.25", {"units": "meters"}, "0 1"),
    ],
)
def test_choosing_columns(load, text, settings, ids):
    scenario = load("positions", text, **settings)
    assert scenario.ids == tuple(ids.split())
    assert scenario.start.positions_m.tolist() == POINTS


def test_a_doubtful_separator_is_settled_by_a_setting(load):
    text = "x\ty\n1,250\t500\n"
    with pytest.raises(InputError, match=r"line 2.*1250 or 1\.25.*--decimal"):
        load("positions", text)
    assert load("positions", text, decimal="point").start.positions_m[0, 0] == 1250
    assert load("positions", text, decimal="comma").start.positions_m[0, 0] == 1.25


def collection(*points, **members):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": point},
            "properties": {"Name": 7 + i},
        }
        for i, point in enumerate(points)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def crs(name):
    return {"type": "name", "properties": {"name": name}}


MERCATOR = [[6378137 * lon, 6378137 * np.arcsinh(np.tan(lat))] for lon, lat in np.radians(PLACES)]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Latitude,Longitude\n59.91,10.75\n59.93,10.78", {}),
        ("site_lng;site_lat\n10,750;59,910\n10,780;59,930", {}),
        ("lat\tlon\n59°54'36\"N\t10°45' E\nN 59.93°\t10.78E", {}),
        ("x,y\n10.75,59.91\n10.78,59.93", {"units": "degrees"}),
        (collection(*PLACES), {}),
        (collection(*PLACES, crs=crs("urn:ogc:def:crs:EPSG::4326")), {}),
        (collection(*MERCATOR, crs=crs("EPSG:3857")), {}),
        (json.dumps({"type": "MultiPoint", "coordinates": PLACES}), {}),
    ],
)
def test_degrees_are_projected(load, text, settings):
    scenario = load("positions", text, **settings)
    positions_m = scenario.start.positions_m
    distance_m = Geod(ellps="WGS84").inv(*PLACES[0], *PLACES[1])[2]
    assert np.linalg.norm(positions_m[1] - positions_m[0]) == pytest.approx(distance_m, rel=1e-6)
    assert scenario.projection.lon_lat_deg(positions_m) == pytest.approx(np.array(PLACES), abs=1e-9)


def test_south_and_west_are_negative(load):
    scenario = load("positions", "lat,lon\n33°30'S,70.5 W")
    assert scenario.projection.lon_lat_deg(scenario.start.positions_m[0]) == pytest.approx([-70.5, -33.5])


def test_geojson_ids(load):
    assert load("positions", collection(*PLACES)).ids == ("7", "8")
    assert load("positions", collection(*PLACES), id_column="none").ids == ("0", "1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,Z\n1,2,3\n4,5,6", "'Z' is ignored"),
        (collection([1, 1, 30], [1, 1.01, 40]), "z coordinates are ignored"),
        (collection([1, 1], [1, 1.01], [1, 1]).replace("Point", "Polygon", 1), "feature 1: not a point"),
        ("x,y\n7.1,51.3\n13.4,52.5", "also fit degrees"),
        ("x,y,lat,lon\n1,2,3,4\n1,2,3,4", "--units metres"),
        ("lat,lon\n5,5\n50,8", "km from the centre"),
        ("id,x,y\na,1,2\n#b,3,4\nc,5,6", "line 3: skipped as a comment"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6", "line 4: skipped as a summary"),
        ("1 1200.5 -3\n2 7 40.25", "read as 'id x y'"),
        ("Our three masts\n1 2\n3 4", "line 1: skipped as a title"),
    ],
)
def test_doubtful_files_warn(load, text, message):
    with pytest.warns(InputWarning, match=message):
        assert len(load("positions", text).ids) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no positions"),
        ("x,y\n", "no positions"),
        ("x,y\n1,2\n\nNaN,3", "line 4: x is 'NaN'"),
        ("x,y\n1,2\n#N/A,#N/A\n3,4", "line 3: x is '#N/A'"),
        ("x,y\n1,2\n#DIV/0!,5\n3,4", "line 3: x is '#DIV/0!'"),
        ("lat,lon\n52.4,3.62-", "line 2: lon is '3.62-'"),
        ("x,y\n1,-inf", "line 2: y is '-inf'"),
        ("x,y\n1,1e999", "line 2"),
        ("x,y\n1,2\n3,", "line 3: y is empty"),
        ("1 abc\n3 4\n5 6", "line 1"),
        ("id,x,y\na,1,2\nb,1,2\na,3,4", "line 4: the id 'a' repeats line 2"),
        ("id,x,y\na,1,2\n,1,2", "line 3: the id is empty"),
        ("x,y\n1,5,2,5", "line 2: 4 values"),
        ("name x y\nmast 1 5 6", "line 2: 4 values"),
        ('x,y,note\n1,2,"open\n3,4,b', "line 2: check the double quotes"),
        ("x;y\n1,5;2\n3.5;4", "line 3.*other decimal mark"),
        ("x,y\n10.75,59.91\n10.78,59.93", "look like degrees.*--units"),
        ("-37.81 144.96\n-37.82 144.97", "look like degrees"),
        ("lat,lon\n144.9,-37.8", "line 2.*swapped"),
        ("lat,lon\n10 E,50 N", "line 2"),
        ("Site name,Latitude,Longitude\nGate 1 2 b,(37.8),144.9", "line 2: Latitude"),
        ("u,v\n1,2", "'u', 'v'.*--x-column"),
        ("x,X,y\n1,2,3", "--x-column"),
        ("5 6 7\n2 3 4", "no header.*--x-column"),
        (collection([1, 1], [1, np.nan]), "feature 2: 'NaN'"),
        (collection([1]), "feature 1"),
        (collection([5e5, 6e6]), "not on Earth"),
        (collection([1, 1], crs=crs("local")), "crs 'local'"),
        (collection([1, 1])[:-9], "line 1, column"),
        pytest.param("[" * 100_000, "nested too deeply", id="nested"),
        pytest.param("x,y\n" + "1,2\n" * 100_001, "limit of 100,000 nodes", id="many"),
    ],
)
def test_refusals_name_the_cause(load, text, message):
    with pytest.raises(InputError, match=rf"input\.txt.*{message}"):
        load("positions", text)


def test_a_mistyped_column_lists_the_real_ones(load):
    with pytest.raises(InputError, match="--x-column eest among 'east', 'north'"):
        load("positions", "east,north\n1,2", x_column="eest")


@pytest.mark.parametrize("head", ["", "# 2 sites on 3 roofs\nname, x, y\n", "Survey 2 of 2024\nname, x, y\n"])
def test_a_comma_before_a_blank_is_no_part_of_an_id(load, head):
    scenario = load("positions", head + "A, 100, 200\nB, 300, 400\n")
    assert (scenario.ids, scenario.start.positions_m.tolist()) == (("A", "B"), [[100, 200], [300, 400]])


def test_a_height_may_have_its_unit_in_the_cell_if_that_is_the_columns(load):
    text = "x,y,height{}\n0,0,18 m\n90,0,4.5m\n"
    assert load("positions", text.format(""), heights=True).start.heights_m.tolist() == [18, 4.5]
    with pytest.raises(InputError, match="line 2: height_ft is '18 m'"):
        load("positions", text.format("_ft"), heights=True)
