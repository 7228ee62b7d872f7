import json

import numpy as np
import pytest
from pyproj import Transformer

from beamforming import InputError
from tests.scenarios.support import kml, placemark, warning, zipped

SITES = "x,y,z\n0,0,10\n100,0,10"
DEGREES = "lon,lat,z\n9,47,10\n9.002,47,10"
RING = [[9.0009, 46.999], [9.0011, 46.999], [9.0011, 47.001], [9.0009, 47.001]]
UTM = Transformer.from_crs(4326, 32632, always_xy=True).transform
IN_UTM = "x,y,z\n{},{},10\n{},{},10".format(*UTM(9, 47), *UTM(9.002, 47))


def geojson(kind, coordinates, **properties):
    return json.dumps(
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
    )


def outline(z=0, **data):
    return kml(placemark("hall", " ".join(f"{x},{y},{z}" for x, y in RING), "Polygon", **data))


def lost_db(network, sites, obstacles, **options):
    ends = np.array([0]), np.array([1])
    with_them, without = (
        network(sites, None, each, heights=True, **options).start for each in (obstacles, None)
    )
    return (with_them.paths(*ends).loss_db - without.paths(*ends).loss_db)[0]


@pytest.mark.parametrize(
    ("sites", "content", "options", "loss_db"),
    [
        (SITES, geojson("LineString", [[50, -9], [50, 9]]), {}, np.inf),
        (SITES, geojson("LineString", [[50, 1], [50, 9]]), {}, 0),
        (SITES, geojson("MultiLineString", [[[x, -9], [x, 9]] for x in (40, 60)], loss_db=7), {}, 7),
        (SITES, geojson("Polygon", [[[40, -9], [60, 9], [60, -9], [40, 9]]], loss_db="7 dB"), {}, 7),
        (SITES, geojson("Polygon", [[[-r, -r], [r, -r], [r, r], [-r, r]] for r in (300, 200)]), {}, 0),
        (SITES, "x1;y1;x2;y2;loss_db;height_m\n20;-9;20;9;2,5;\n40;-9;40;9;4;11\n60;-9;60;9;;9", {}, 6.5),
        (SITES, 'name,WKT,Height (ft)\nshed,"POLYGON ((40 -9, 60 -9, 60 9, 40 -9))",30', {}, 0),
        (SITES.replace("z", "z_m"), "x1,y1,x2,y2\n90,-9,90,9", {"units": "feet"}, np.inf),
        (DEGREES, geojson("Polygon", [RING], height="9.5 m"), {}, 0),
        (DEGREES, outline(loss_db=12), {}, 12),
        (DEGREES, zipped({"doc.kml": outline(z=9)}), {}, 0),
        (DEGREES, outline(z=9, height_m=11), {}, np.inf),
        (IN_UTM, outline(), {"crs": "EPSG:32632"}, np.inf),
        (IN_UTM, geojson("Polygon", [RING]), {"crs": "EPSG:32632"}, np.inf),
        (IN_UTM, geojson("Polygon", [[UTM(*corner) for corner in RING]]), {"crs": "EPSG:32632"}, np.inf),
    ],
    ids=range(15),
)
def test_what_a_ray_loses(network, sites, content, options, loss_db):
    assert lost_db(network, sites, content, **options) == pytest.approx(loss_db)


def test_obstacles_stay_while_nodes_move(network, tmp_path):
    (tmp_path / "trace").write_text("0 0 0 10 0 100\n0 100 0 10 100 100")
    scenario = network(obstacles="x1,y1,x2,y2\n50,40,50,60", mobility=tmp_path / "trace", antenna="omni")
    assert [len(scenario.snapshot(time_s).links([0, 0])) for time_s in (0, 5, 10)] == [1, 0, 1]


@pytest.mark.parametrize(
    ("sites", "content", "message"),
    [
        ("x,y\n0,0\n9,9", "x1,y1,x2,y2\n5.2,5.2,5.2,6.1", "would also fit degrees"),
        ("x,y\n0,0\n9,9", geojson("LineString", [[5, 0], [5, 9]], height_m=3), "ignored without --heights"),
        (
            "x,y\n0,0\n9,9",
            geojson("LineString", [[5, 0], [5, 9]], loss_db_per_m=3),
            "'loss_db_per_m' not used",
        ),
        (
            "lat,lon\n47,9\n47,9.1",
            geojson("Polygon", [[corner[::-1] for corner in RING]]),
            "km from the nodes",
        ),
    ],
)
def test_doubtful_obstacles_warn(network, sites, content, message):
    with warning(message):
        assert len(network(sites, None, content).start.obstacles) == 1


@pytest.mark.parametrize(
    ("sites", "content", "message"),
    [
        (SITES, outline(), "in degrees, but the nodes are on a plane"),
        (SITES, geojson("Polygon", [RING]), "in degrees, but the nodes are on a plane"),
        (DEGREES, geojson("LineString", [[500, 0], [500, 900]]), "the nodes are in degrees"),
        (SITES, geojson("Point", [1, 2]), "no obstacles found"),
        (SITES, geojson("LineString", [[1, 2]]), "feature 1: a line needs two points"),
        (SITES, "x1,y1,x2,y2\n5,5,5,5", "line 2.*some length"),
        (SITES, "x1,y1,x2,y2,loss_db\n5,0,5,9,-3", "line 2: the loss is -3"),
        (SITES, "x1,y1,x2,y2,loss_db\n5,0,5,9,thick", "line 2: loss_db is 'thick'"),
        (SITES, 'wkt,name\n"LINESTRING (0 0, 9 9)",a\n"LINESTRING (0 0",b', "line 3: expected WKT"),
    ],
    ids=range(9),
)
def test_refusals_name_the_cause(network, sites, content, message):
    with pytest.raises(InputError, match=message):
        network(sites, None, content, heights=True)
