import gzip
import io
import json
import socket
import zipfile

import numpy as np
import pytest

from beamforming import InputError
from scenarios.readers import markup
from tests.scenarios.support import kml, lon_lat, placemark, warning, workbook, zipped

PLACES = {"Mühle": [8.5102, 47.3101], "7": [8.5121, 47.3109]}
KML = kml(*(placemark(name, f"{lon}, {lat},0") for name, (lon, lat) in PLACES.items()))
ROWS = [["Survey"], [], ["name", "lon", "lat"], ["Mühle", *PLACES["Mühle"]], [7.0, *PLACES["7"]]]


def nodes(make):
    return [make(name, lon, lat) for name, (lon, lat) in PLACES.items()]


FLAT = nodes(lambda name, lon, lat: {"id": name, "lat": str(lat), "lng": lon, "tags": ["a"], "up": True})
NESTED = nodes(lambda name, lon, lat: {"info": {"node_id": name, "at": {"latitude": lat, "longitude": lon}}})
NETJSON = {
    "type": "NetworkGraph",
    "nodes": nodes(lambda name, lon, lat: {"id": name, "properties": {"location": {"lat": lat, "lng": lon}}}),
    "links": [{"source": "7", "target": "Mühle", "cost": 1}],
}
SAMPLES = {
    "kml": KML,
    "latin-1": KML.replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1"),
    "prefixed": KML.replace("<Point", "<k:Point").replace("</Point", "</k:Point"),
    "kmz": zipped({"files/icon.png": b"\x89PNG", "doc.kml": KML}),
    "xlsx": workbook(Notes=[["Made up"]], Sites=ROWS),
    "flat": json.dumps(FLAT),
    "lines": "\n".join(map(json.dumps, FLAT)),
    "nested": json.dumps({"version": 2, "data": {"nodes": NESTED}}),
    "keyed": json.dumps({"nodes": dict(nodes(lambda name, lon, lat: (name, {"latLng": [lat, lon]})))}),
    "points": json.dumps(
        nodes(lambda name, *at: {"hostname": name, "geo": {"type": "Point", "coordinates": at}})
    ),
    "netjson": json.dumps(NETJSON),
    "collection": json.dumps({"type": "NetworkCollection", "collection": [NETJSON]}),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_one_network_in_every_format(load, name):
    scenario = load("positions", SAMPLES[name])
    assert scenario.ids == tuple(PLACES)
    assert lon_lat(scenario) == pytest.approx(np.array(list(PLACES.values())))


def test_the_choice_of_sheet_folder_and_list(load):
    book = workbook(Old=ROWS[:-1], New=ROWS)
    folders = kml(
        *(f"<Folder><name>{name}</name>{placemark(name, '8,47')}</Folder>" for name in ("Old", "New"))
    )
    lists = json.dumps({"old": FLAT[:1], "new": FLAT})
    for content in book, lists:
        with pytest.raises(InputError, match=r"(?i)'old', 'new' all hold positions; choose one with --sheet"):
            load("positions", content)
        assert [len(load("positions", content, sheet=sheet).ids) for sheet in (1, "NEW")] == [1, 2]
    with warning("--sheet picks one of 'Old', 'New'"):
        assert load("positions", folders).ids == ("Old", "New")
    assert load("positions", folders, sheet="new").ids == ("New",)
    for content in book, folders, lists:
        with pytest.raises(InputError, match="no --sheet Newer among"):
            load("positions", content, sheet="Newer")


def test_a_workbook_names_its_sheet_and_row(load):
    with pytest.raises(InputError, match="sheet 'Sites', row 6: lat is 'north'"):
        load("positions", workbook(Sites=[*ROWS, ['a "b"\nc', 8, "north"]]))


def test_kml_has_heights_and_settings(load):
    text = kml(placemark("a", "8,47,30", tx_power_dbm=9), placemark("b", "8,47.001,5"))
    start = load("positions", text, heights=True, node_settings=True).start
    assert (start.heights_m.tolist(), start.budget_of(0).tx_power_dbm, start.budget_of(1).tx_power_dbm) == (
        [30, 5],
        9,
        20,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "Shapefile.*ogr2ogr"),
        (zipped({"sites.shp": "", "sites.dbf": ""}), "Shapefile.*ogr2ogr"),
        (b"SQLite format 3\0", "GeoPackage.*ogr2ogr"),
        (b"\xd0\xcf\x11\xe0\0", "Excel.*save it as CSV"),
        (zipped({"content.xml": ""}), "OpenDocument.*save it as CSV"),
        (zipped({"sites.csv": "x,y"}), "zip archive; unpack it"),
        ('<?xml version="1.0"?><!-- <kml> --><gpx><wpt lat="1" lon="2"/></gpx>', "GPX.*gpsbabel"),
        ("<!DOCTYPE html>\n<html><body>1 2</body></html>", "web page"),
        ("<sites><site>1 2</site></sites>", "XML of a kind that is not read"),
        ('{"type": "Topology"}', "TopoJSON.*ogr2ogr"),
        ("$GPGGA,123519,4807.038,N,01131.000,E,1,08", "NMEA.*gpsbabel"),
        ("version https://git-lfs.github.com/spec/v1\nsize 12", "git lfs pull"),
        (KML[:-20], "line 2: bad XML"),
        (kml(placemark("a", "8,51,47,31")), "line 2.*longitude,latitude"),
        (SAMPLES["kmz"][:-30], "damaged zip"),
        (zipped({"xl/workbook.xml": "<a/>"}), "damaged workbook"),
    ],
    ids=range(16),
)
def test_what_is_not_read_is_named(load, content, message):
    with pytest.raises(InputError, match=rf"input\.txt.*{message}"):
        load("positions", content)


def with_sheet(change):
    with zipfile.ZipFile(io.BytesIO(SAMPLES["xlsx"])) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    return zipped(parts | {"xl/worksheets/sheet2.xml": change(parts["xl/worksheets/sheet2.xml"].decode())})


def test_entities_are_refused_and_nothing_is_fetched(load, tmp_path):
    (tmp_path / "private").write_text("hidden words")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        laughs = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 9}">' for i in range(9))
        for doctype in (
            f'<!DOCTYPE kml [<!ENTITY e9 SYSTEM "{(tmp_path / "private").as_uri()}">]>',
            f'<!DOCTYPE kml [<!ENTITY e9 SYSTEM "{url}">]>',
            f'<!DOCTYPE kml SYSTEM "{url}">',
            f'<!DOCTYPE kml [<!ENTITY e0 "ha">{laughs}]>',
        ):
            text = KML.replace("\n", doctype).replace("Mühle", "&e9;")
            for kind, content in [
                ("positions", text),
                ("obstacles", zipped({"doc.kml": text.encode("utf-16")})),
                ("mobility", doctype + "<fcd-export>&e9;</fcd-export>"),
                ("positions", with_sheet(lambda sheet, doctype=doctype: doctype + sheet)),
            ]:
                with pytest.raises(InputError, match="refused for its DOCTYPE") as refusal:
                    load(kind, content)
                assert "hidden words" not in str(refusal.value)
        link = f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"
        with warning("NetworkLink is not followed"):
            assert len(load("positions", KML.replace("</kml>", link + "</kml>")).ids) == 2
        with pytest.raises(BlockingIOError):
            server.accept()


def test_limits_on_archives_and_xml(load, monkeypatch):
    big = zipped({"a.msi": bytes(4_000_001)})
    lying = big.replace((4_000_001).to_bytes(4, "little"), (99).to_bytes(4, "little"))
    for kind, content, message in [
        ("antenna", big, "limit of 4 MB when unpacked"),
        ("antenna", gzip.compress(big), "limit of 4 MB when unpacked"),
        ("antenna", lying, "cannot unpack 'a.msi'"),
        ("positions", kml("<Folder>" * 5000), "100 deep"),
        (
            "positions",
            with_sheet(
                lambda sheet: sheet.replace("</sheetData>", '<row><c r="XFD9"/></row>' * 700 + "</sheetData>")
            ),
            "limit of 10,000,000 cells",
        ),
    ]:
        with pytest.raises(InputError, match=message):
            load(kind, content)
    monkeypatch.setattr(markup, "MAX_XML_ELEMENTS", 5)
    with pytest.raises(InputError, match="limit of 5 XML elements"):
        load("positions", KML)
