import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from beamforming import InputError
from scenarios.readers.numbers import parse_degrees
from tests.scenarios.support import distance_m, lon_lat, warning

PLACE = [-(70 + 40 / 60 + 30 / 3600), -(33 + 27 / 60 + 36 / 3600)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("latd,latm,lats,lath,lond,lonm,lons,lonh\n33,27,36,S,70,40,30,W", {}),
        ("LatDeg;LatMin;LonDeg;LonMin\n-33;27,6;-70;40,5", {}),
        (
            "NB_DG_LAT,MN_LAT,SC_LAT,CD_NS_LAT,NB_DG_LON,MN_LON,SC_LON,CD_EW_LON\n33,27,36,S,70,40,30,W",
            {},
        ),
        (
            "Latitude Degrees,Latitude Minutes,N/S,Longitude Degrees,Longitude "
            "Minutes,E/W\n33,27.6,S,70,40.5,W",
            {},
        ),
        ("lat,min,sec,dir,lon,min,sec,dir\n33,27,36,South,70,40,30,West", {"units": "degrees"}),
        ("Latitude,,,,Longitude,,,\n33,27,36,S,70,40,30,W", {}),
        ("Lat °,Lat ',Lon °,Lon '\n-33,27.6,-70,40.5", {}),
        ("latitude,longitude,lat_deg,lat_min,lon_deg,lon_min\n-33.46,-70.675,33,27.6,70,40.5", {}),
        ("GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude\nS,33.46,W,70.675", {}),
        ("lat,lon,hemisphere,lon_hem\n33.46,-70.675,S,W", {}),
        ("Lat (S),Longitude °W\n33.46,70.675", {}),
        ("lat_d,lat_m,lon_d,lon_m\n-33°,27.6′,-70°,40.5 min", {}),
        ("lat,a,lon,b\n33.46,S,70.675,W", {}),
        ("lat,lon,direction,note\n-33.46,-70.675,N,x", {}),
        ("name, lat, lon\nA, 33 27 36 S, 70 40 30 W", {}),
        ("lat,lon\n33-27-36S,070-40-30W", {}),
        ("lat,lon\n-33:27:36,W70d40m30s", {}),
        ("latitudeE7,longitudeE7\n-334600000,-706750000", {}),
        ("lat,lon\n-33460000,-70675000", {"units": "degrees-e6"}),
        ("lat,ns,lon,ew\n3327.600,S,07040.500,W", {"units": "ddmm"}),
        ("lat,lon\n332736S,0704030W", {"units": "ddmmss"}),
        (f"lat_rad,lon_rad\n{np.radians(PLACE[1])},{np.radians(PLACE[0])}", {}),
        *(
            (f"{names}\n-33.46;-70.675".replace(".", ","), {})
            for names in [
                "Latitud;Longitud",
                "Breitengrad;Längengrad",
                "Geogr. Breite;Geogr. Länge",
                "Breedtegraad;Lengtegraad",
                "Szerokość geograficzna;Długość geograficzna",
                "Широта;Долгота",
                "Lat NAD83;Long NAD83",
            ]
        ),
        ("id,geom\na,MULTIPOINT ((-70.675 -33.46))", {}),
        ("id,shape\na,POINT(-70.675 -33.46)", {}),
        ("id;place\na;SRID=4326;POINT (-70.675 -33.46)".replace(";", "\t").replace("6\tP", "6;P"), {}),
        ('id,LatLng\na,"(-33.46, -70.675)"', {}),
        (
            'id,location\na,"-33.46, -70.675"',
            {"x_column": "location.2", "y_column": "location.1", "units": "degrees"},
        ),
    ],
)
def test_spellings_of_one_place(load, text, options):
    assert lon_lat(load("positions", text, **options))[0] == pytest.approx(PLACE, abs=1e-7)


@settings(max_examples=50, derandomize=True)
@given(
    st.tuples(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599)),
    st.sampled_from(["{} {} {} W", "W{}-{}-{}", "-{}:{}:{}", "{}°{}′{}″ West", "{}d {}m {}s W", "{}W{}'{}"]),
)
def test_any_sexagesimal_angle(parts, form):
    degrees, minutes, tenths = parts
    value = parse_degrees(form.format(degrees, minutes, tenths / 10), "point", "EW")
    assert value == pytest.approx(-(degrees + minutes / 60 + tenths / 36_000))


def test_minutes_keep_the_sign_of_zero_degrees(load):
    assert lon_lat(load("positions", "lat_d,lat_m,lon_d,lon_m\n51,30,-0,6"))[0] == pytest.approx([-0.1, 51.5])


@pytest.mark.parametrize(
    ("header", "options", "apart_m"),
    [
        ("XFeet,YFeet", {}, 304.8),
        ("X_COORD_FT,Y_COORD_FT", {}, 304.8),
        ("Easting (ftUS),Northing (ftUS)", {}, 304.8006),
        ("Easting US Survey Feet NAD83,Northing US Survey Feet NAD83", {}, 304.8006),
        ("x,y", {"units": "feet"}, 304.8),
        ("x (yd),y (yd)", {}, 914.4),
        ("Rechtswert,Hochwert", {}, 1000),
    ],
)
def test_lengths(load, header, options, apart_m):
    assert distance_m(load("positions", f"{header}\n0,0\n1000,0", **options)) == pytest.approx(
        apart_m, abs=1e-4
    )


def test_a_unit_column_is_used_and_other_words_keep_x_and_y(load):
    assert distance_m(load("positions", "x,y,Units,Länge,Breite\n1000,0,ft,1,2\n1,0,km,3,4")) == 1000 - 304.8


def grid(epsg, places):
    return [Transformer.from_crs(4326, epsg, always_xy=True).transform(*place) for place in places]


@pytest.mark.parametrize(
    ("zones", "hemisphere", "options"),
    [
        ("18H 19H", "", {}),
        ("18S 19S", "", {}),
        ("18 19", "South", {}),
        ("18 19", "", {"crs": "EPSG:32719"}),
    ],
)
def test_utm_zones_south_of_the_equator(load, zones, hemisphere, options):
    places = [[-72.001, -33.46], [-71.999, -33.46]]
    points = grid(32718, places[:1]) + grid(32719, places[1:])
    rows = [f"{zone},{hemisphere},{x},{y}" for zone, (x, y) in zip(zones.split(), points, strict=True)]
    scenario = load("positions", "\n".join(["UTM Zone,Hemisphere,Easting,Northing", *rows]), **options)
    assert lon_lat(scenario) == pytest.approx(np.array(places))


def test_a_system_from_a_flag_or_a_column_with_any_unit(load):
    [(x, y)] = grid(2263, [[-74, 40.7]])
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [x, y]}}
    for text, options in [
        (f"x,y,lat,lon\n{x},{y},1,1", {"crs": 2263}),
        (f"x_m,y_m\n{x * 1200 / 3937},{y * 1200 / 3937}", {"crs": "epsg:2263"}),
        (f"x_ft,y_ft\n{x},{y}", {"crs": "EPSG:2263"}),
        (f"x,y,EPSG\n{x},{y},2263", {}),
        (json.dumps(feature), {"crs": "EPSG:2263"}),
    ]:
        assert lon_lat(load("positions", text, **options))[0] == pytest.approx([-74, 40.7], abs=1e-7)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("zone,easting,northing\n32U,723194,5331763\n32U,723294,5331763", {}, "as a plane.*--crs EPSG:32632"),
        ("x,y,zone\n0,0,A\n100,0,B", {}, "'zone' may bear on the coordinates"),
        ("lat,lon,side\n40,7,W\n40.0009006,7,W", {}, "'side' is not read as a hemisphere"),
        ("zone,x,y\n1,500000,5e6\n2,500100,5e6", {"units": "metres"}, None),
        ("zone,x,y\n1,500000,5e6\n2,500100,5e6", {"crs": "EPSG:32632"}, "not read as a UTM zone"),
        ("lat,lon,a,b\n40,7,S,W\n40.0009006,7,S,W", {}, "'b', 'a' read as hemispheres"),
        ("# in feet\nx,y\n0,0\n100,0", {}, "says 'feet', but x and y are read as metres"),
        ('[{"coordinates": [7, 40]}, {"coordinates": [7, 40.0009006]}]', {}, "longitude or x first"),
        ("x,y,unit\n0,0,px\n100,0,px", {}, "'unit' may bear"),
        ("lat,lon,datum\n40,-74,NAD27\n40.0009006,-74,NAD27", {}, "'datum' may bear"),
        ("x,y\n5331763,500000\n5331863,500000", {"crs": "EPSG:32632"}, "outside the area"),
    ],
)
def test_columns_that_are_not_used_are_named(load, text, options, message):
    with warning(message):
        assert distance_m(load("positions", text, **options)) == pytest.approx(
            100, rel=0.3 if options else 1e-4
        )


def test_an_origin_is_a_place_on_a_plane(load):
    with warning("line 3: no position"):
        assert load("positions", "x,y\n0,0\nNA,NA\n30,40", skip_missing=True).ids == ("0", "2")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lat,lon\n47310100,8510200", {}, "degrees-e7 puts it at 4.73101.*degrees-e6 puts it at 47.31010"),
        ("lat,lon\n4718.606,830.612", {}, "--units ddmm puts it at 47.31010, 8.51020"),
        ("lat,lon\n4778.606,830.612", {"units": "ddmm"}, "line 2: minutes or seconds above 60"),
        ("lat,a,lon,b\n38,12,97,40", {}, "'a', 'b' may be their minutes"),
        ("lat_d,lat_m,lon_d,lon_m\n38,72,97,40", {}, "line 2: lat_m is 72"),
        ("lat,ns,lon,ew\n-38.1,N,97.1,W", {}, "line 2: the latitude is negative"),
        ("lat,lon,lon_dir\n38.1,7.1,O", {}, "'lon_dir' should hold E or W"),
        ("lat,ns,lon,ew\n38.1,S,97.1,W\n38.2,,97.1,W", {}, "line 3: 'ns' is empty"),
        ("zone,x,y\n32,723194,5331763\n33,276806,5331763", {}, "north or south.*EPSG:32632.*EPSG:32732"),
        ("zone,x,y\n32S,723194,4000000\n33S,276806,4000000", {}, "north or south"),
        ("zone,x,y\n32U,723194,5331763", {"crs": "EPSG:32633"}, "the zone is 32"),
        ("lat,lon\n40.1,-74.1", {"crs": "EPSG:2263"}, "these are degrees"),
        ("x,y\n1,2", {"crs": "Lambert?"}, "--crs: cannot convert"),
        ("x_m,y_m\n1,2", {"units": "feet"}, "is in metres, but --units is feet"),
        ("φάρδος,μάκρος\n44.2,10.5", {}, "--x-column.*--units degrees"),
        ('id,location\na,"-33.46, -70.675"', {}, "'location.1', 'location.2'.*--x-column"),
    ],
)
def test_two_readings_are_never_guessed(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load("positions", text, **options)


@pytest.mark.parametrize(
    ("columns", "cells", "options", "height_m"),
    [
        ("altitude", "12", {}, 12),
        ("Antenna Height (ft)", "100", {}, 30.48),
        ("elevation_m,mast_height_ft", "400,100", {"z_column": "elevation_m+mast_height_ft"}, 430.48),
        ("z,elevation_deg", "7,45", {}, 7),
        ("h", "3", {"z_column": 3}, 3),
    ],
)
def test_heights(load, columns, cells, options, height_m):
    scenario = load("positions", f"x,y,{columns}\n0,0,{cells}", heights=True, **options)
    assert scenario.start.heights_m == pytest.approx([height_m])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,0", "no heights among.*--z-column"),
        ("x,y,z\n0,0,1\n5,5,", "line 3: the height is empty"),
        ("x,y,elevation,height\n0,0,400,9", r"'elevation' \(3\) or 'height' \(4\).*A\+B"),
    ],
)
def test_doubtful_heights_are_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load("positions", text, heights=True)
