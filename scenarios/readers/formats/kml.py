"""KML and KMZ, as Google Earth and planning tools write them."""

import re
from collections.abc import Iterator

from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M
from scenarios.readers.features import Feature, Features, Part, Position
from scenarios.readers.markup import Element, read_xml, root_tag
from scenarios.readers.numbers import number, shown
from scenarios.readers.source import Source


def recognises(source: Source) -> bool:
    return bool(_packed(source)) or root_tag(source) in ("kml", "document", "folder", "placemark")


def features(source: Source, points: bool) -> Features:
    """A feature for each placemark, with only its `points`, or only its other parts."""
    files = [source.member(name) for name in _packed(source)] or [source]
    items: list[Feature] = []
    modes = set()
    for file in files:
        top = Element("", {}, 0, [read_xml(file)])
        for link in list(top.all("networklink"))[:1] if len(files) == 1 else ():
            warn(
                f"{file.path}, line {link.line}: a NetworkLink is not followed; "
                "save its places in the file itself"
            )
        for placemark, folders in _placemarks(top, ()):
            parts = list(_parts(placemark, file.path, points))
            items.append(Feature(len(items) + 1, parts, _properties(placemark), None, folders))
            if any(any(position[2:]) for part in parts for path in part.paths for position in path):
                modes |= {mode.text() for mode in placemark.all("altitudemode")}
    if {"absolute", "relativeToGround"} <= modes:
        warn(
            f"{source.path}: some altitudes are above the sea and some above the ground; "
            "all are used as written"
        )
    return Features(source.path, "placemark", items, "degrees")


def _packed(source: Source) -> list[str]:
    return [name for name in source.members if name.lower().endswith(".kml")]


def _placemarks(parent: Element, folders: tuple[str, ...]) -> Iterator[tuple[Element, tuple[str, ...]]]:
    for element in parent.all("placemark", "folder"):
        if element.tag == "placemark":
            yield element, folders
        else:
            yield from _placemarks(element, (*folders, element.text("name")))


def _properties(placemark: Element) -> dict[str, str]:
    properties = {
        data.attributes.get("name", ""): data.text("value") or data.text()
        for data in placemark.all("data", "simpledata")
    }
    return properties | ({"name": name} if (name := placemark.text("name")) else {})


def _parts(placemark: Element, path: str, points: bool) -> Iterator[Part]:
    for shape in placemark.all("point") if points else placemark.all("linestring", "linearring", "polygon"):
        paths = [_path(element, path) for element in shape.all("coordinates")]
        if not paths or not paths[0]:
            continue
        if shape.tag == "point":
            if len(paths[0]) > 1:
                raise InputError(f"{path}, line {shape.line}: a Point should hold one longitude,latitude")
            yield Part("point", paths)
        else:
            yield Part("polygon" if shape.tag == "polygon" else "line", paths)


def _path(coordinates: Element, path: str) -> list[Position]:
    where, positions = f"{path}, line {coordinates.line}", []
    for group in re.sub(" ?, ?", ",", " ".join(coordinates.text().split())).split():
        cells = group.rstrip(",").split(",")
        if len(cells) not in (2, 3):
            raise InputError(f"{where}: {shown(group)} should be longitude,latitude, with decimal points")
        positions.append([number(cell, where, MAX_COORDINATE_M) for cell in cells])
    return positions
