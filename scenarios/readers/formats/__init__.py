"""The one table of file formats. To add a format, write a module beside this one and give it a row."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from beamforming.errors import InputError, warn
from scenarios.readers.cuts import Pattern
from scenarios.readers.features import Features
from scenarios.readers.formats import (
    delimited,
    fcd,
    geojson,
    json_lists,
    kml,
    ns2,
    nsma,
    number_lines,
    planet,
    radio_mobile,
    workbook,
)
from scenarios.readers.markup import root_tag
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted
from scenarios.readers.tracks import Trace
from scenarios.settings import ScenarioSettings

Evidence = Callable[[Source], bool]


@dataclass(frozen=True)
class Format:
    """How to tell a format, the `flags` that take it, and what can be read from it.

    A format that no flag takes has advice on how to `convert` it. One that is `weak` is told by evidence that
    other files may show too, so it is tried only for its own flags.
    """

    name: str
    recognises: Evidence
    flags: str = ""
    table: Callable[[Source, Wanted], Table] | None = None
    features: Callable[[Source, bool], Features] | None = None
    trace: Callable[[Source, ScenarioSettings], Trace] | None = None
    patterns: Callable[[Source], list[Pattern]] | None = None
    convert: str = ""
    weak: bool = False
    has_sheets: bool = False


def _starts(*marks: bytes) -> Evidence:
    return lambda source: source.data.startswith(marks)


def _packs(pattern: str) -> Evidence:
    return lambda source: any(re.search(pattern, name.lower()) for name in source.members)


def _rooted(*tags: str) -> Evidence:
    return lambda source: root_tag(source) in tags


def _says(pattern: str) -> Evidence:
    return lambda source: bool(re.search(pattern, source.head[:2000]))


_TABLES = "--positions --links --obstacles --mobility --antenna"
_MAPS = "--positions --obstacles"
_OGR = "convert it with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 out.geojson FILE"
_CSV = "save it as CSV"
_MSI = "export it as Planet MSI, or as a table of angle and gain"

_ARCHIVE = Format("a zip archive", _starts(b"PK\x03\x04"), convert="unpack it, and give the file inside")

#: The first that recognises a file decides. Binary formats come before any that looks at the text.
FORMATS = (
    Format("an Excel workbook", workbook.recognises, _TABLES, table=workbook.table, has_sheets=True),
    Format(
        "an OpenDocument, Numbers or binary Excel file",
        _packs(r"^content\.xml$|\.iwa$|workbook\.bin$"),
        convert=f"{_CSV} or .xlsx",
    ),
    Format(
        "an old or encrypted Excel workbook, or another Office file",
        _starts(b"\xd0\xcf\x11\xe0"),
        convert=f"{_CSV} or .xlsx",
    ),
    Format(
        "a Shapefile",
        lambda source: _starts(b"\0\0\x27\x0a")(source) or _packs(r"\.shp$")(source),
        convert=_OGR,
    ),
    Format("a GeoPackage or another SQLite database", _starts(b"SQLite format 3"), convert=_OGR),
    Format("a Planet PAFX pattern", _packs(r"\.pap$"), convert=_MSI),
    Format(
        "a Parquet, HDF5, NumPy or MATLAB file",
        _starts(b"PAR1", b"\x89HDF", b"\x93NUMPY", b"MATLAB 5"),
        convert=f"load it there, and {_CSV}",
    ),
    Format("a PX4 flight log", _starts(b"ULog\x01"), convert="convert it with ulog2csv"),
    Format(
        "an image or a raster",
        _starts(b"II*\0", b"MM\0*", b"\x89PNG", b"\xff\xd8\xff"),
        convert="for terrain, give each pair's loss with --links",
    ),
    Format("a PDF or rich text file", _starts(b"%PDF-", b"{\\rtf"), convert="save its table as plain text"),
    Format(
        "packed with xz, bzip2, zstd, 7-Zip or RAR",
        _starts(b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"),
        convert="unpack it, or use gzip",
    ),
    Format("KML", kml.recognises, _MAPS, features=kml.features, has_sheets=True),
    _ARCHIVE,
    Format("SUMO's floating car data", fcd.recognises, "--mobility", trace=fcd.trace),
    Format(
        "GPX",
        _rooted("gpx"),
        convert="convert it with: gpsbabel -t -i gpx -f FILE -o unicsv -F out.csv (without -t for waypoints)",
    ),
    Format(
        "OpenStreetMap data or GML", _rooted("osm", "featurecollection", "citymodel"), convert=f"{_OGR} LAYER"
    ),
    Format(
        "a SUMO network or route file",
        _rooted("net", "routes", "configuration", "netstate"),
        convert="run sumo with --fcd-output",
    ),
    Format(
        "GraphML or GEXF",
        _rooted("graphml", "gexf"),
        convert="read it with networkx, and save its nodes and its edges as CSV",
    ),
    Format("a web page", _rooted("html"), convert="download the raw file, or save its table as CSV"),
    Format(
        "XML of a kind that is not read", _says(r"^<[?!]|^<\w[^>\n]*>\s*<"), convert=f"{_CSV}, KML or GeoJSON"
    ),
    Format(
        "TopoJSON or Esri JSON", _says(r'^\{[\s\S]*("type"\s*:\s*"Topology"|"esriGeometry)'), convert=_OGR
    ),
    Format("GeoJSON", geojson.recognises, f"{_MAPS} --links", table=geojson.table, features=geojson.features),
    Format("JSON", json_lists.is_json, _TABLES, table=json_lists.table, has_sheets=True),
    Format(
        "a Git LFS pointer",
        _starts(b"version https://git-lfs"),
        convert="fetch the file itself with: git lfs pull",
    ),
    Format(
        "an NMEA log",
        _says(r"(?m)^\$G[A-Z](GGA|RMC),"),
        convert="convert it with: gpsbabel -t -i nmea -f FILE -o unicsv -F out.csv",
    ),
    Format(
        "a DXF drawing",
        _says(r"^0\s+SECTION\s"),
        convert="convert it with: ogr2ogr -f GeoJSON out.geojson FILE",
    ),
    Format("an EDX pattern", _says(r"^'[^'\n]*'\s*,\s*[\d.+-]+\s*,\s*[12]\s*\n"), convert=_MSI),
    Format("an ns-2 trace", ns2.recognises, "--mobility --positions", trace=ns2.trace),
    Format("an NSMA pattern", nsma.recognises, "--antenna", patterns=nsma.patterns),
    Format("a Planet MSI pattern", planet.recognises, "--antenna", patterns=planet.patterns),
    Format(
        "a Radio Mobile pattern",
        radio_mobile.recognises,
        "--antenna",
        patterns=radio_mobile.patterns,
        weak=True,
    ),
    Format("a table", lambda source: True, _TABLES, table=delimited.table, trace=number_lines.trace),
)


def identify(source: Source, flag: str, sheet: str | None = None) -> Format:
    """The format of a file that was given to `flag`. One that `flag` does not take is refused."""
    format = next(
        row for row in FORMATS if (not row.weak or flag in row.flags.split()) and row.recognises(source)
    )
    if format.convert:
        raise InputError(f"{source.path}: this is {format.name}; {format.convert}")
    if flag not in format.flags.split():
        raise InputError(
            f"{source.path}: this is {format.name}, which is for {' or '.join(format.flags.split())}, "
            f"not {flag}"
        )
    if sheet and not format.has_sheets:
        warn(f"{source.path}: the sheet {sheet!r} has no effect on {format.name}")
    return format


def is_plain_archive(source: Source) -> bool:
    """Whether a file is a zip archive of no format of its own."""
    return bool(source.members) and next(row for row in FORMATS if row.recognises(source)) is _ARCHIVE
