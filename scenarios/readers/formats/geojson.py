"""GeoJSON."""

from collections.abc import Iterator
from typing import Any

from beamforming import InputError
from scenarios.limits import MAX_COORDINATE_M, MAX_DEPTH
from scenarios.readers.features import Feature, Features, Part, Position
from scenarios.readers.formats.json_lists import flatten, is_json
from scenarios.readers.numbers import number
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted

_KINDS = {"point": "point", "linestring": "line", "polygon": "polygon"}


def recognises(source: Source) -> bool:
    if not is_json(source):
        return False
    document = source.json
    first = _members(document[0] if isinstance(document, list) and document else document)
    kind = _kind(first).removeprefix("multi")
    if "features" in first or kind in ("feature", "featurecollection", "geometrycollection"):
        return True
    return (kind in _KINDS and "coordinates" in first) or {"geometry", "properties"} <= first.keys()


def features(source: Source, points: bool) -> Features:
    """With only their `points`, or only their other parts. `x_m` and `y_m` may stand for a point."""
    top = _members(source.json)
    listed = top.get("features", source.json)
    items, in_metres = [], {}
    for index, item in enumerate(listed if isinstance(listed, list) else [listed], 1):
        feature, where = _members(item), f"{source.path}, feature {index}"
        properties = flatten(feature.get("properties"), nested=False)
        geometry = _members(feature.get("geometry", item))
        if planar := not geometry and {"x_m", "y_m"} <= properties.keys():
            geometry = {"type": "point", "coordinates": [properties["x_m"], properties["y_m"]]}
        parts = list(_parts(geometry, where, points))
        if parts:
            in_metres[planar] = where
        if len(in_metres) > 1:
            raise InputError(f"{where}: some features have a geometry, and others x_m and y_m")
        name = feature.get("id")
        if name is not None and not isinstance(name, str):
            raise InputError(f"{where}: the id should be a number or text")
        items.append(Feature(index, parts, properties, name))
    return Features(
        source.path, "feature", items, "metres" if True in in_metres else None, _crs(top.get("crs"))
    )


def table(source: Source, wanted: Wanted) -> Table:
    """The properties of the features that have the ones wanted."""
    found = features(source, points=True)
    items = [item for item in found.items if wanted.is_header(list(item.properties))]
    if not items:
        raise InputError(f"{source.path}: no {wanted.what} found; expected features with {wanted.expected}")
    return found.table(items)


def _members(value: Any) -> dict[str, Any]:
    """An object's members by lower-case name. Anything else has none."""
    return {key.strip().lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _kind(members: dict[str, Any]) -> str:
    kind = members.get("type")
    return kind.strip().lower() if isinstance(kind, str) else ""


def _parts(geometry: dict[str, Any], where: str, points: bool, depth: int = 0) -> Iterator[Part]:
    kind, coordinates = _kind(geometry), geometry.get("coordinates")
    if kind == "geometrycollection" and depth < MAX_DEPTH:
        for member in _list(geometry.get("geometries"), where):
            yield from _parts(_members(member), where, points, depth + 1)
    if kind.endswith("point") != points:
        return
    for one in _list(coordinates, where) if kind.startswith("multi") else [coordinates]:
        match _KINDS.get(kind.removeprefix("multi")):
            case "point":
                yield Part("point", [[_position(one, where)]])
            case "line":
                yield Part("line", [_path(one, where)])
            case "polygon":
                yield Part("polygon", [_path(ring, where) for ring in _list(one, where)])


def _list(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{where}: the coordinates should be lists of [longitude, latitude]")
    return value


def _path(value: Any, where: str) -> list[Position]:
    return [_position(position, where) for position in _list(value, where)]


def _position(value: Any, where: str) -> Position:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"{where}: a point's coordinates should be [longitude, latitude]")
    values = [*value[:2], *filter(None, value[2:3])]
    if any(not isinstance(item, str) for item in values):
        raise InputError(f"{where}: a point's coordinates should be numbers")
    return [number(item, where, MAX_COORDINATE_M) for item in values]


def _crs(crs: Any) -> str | None:
    """The reference system that older GeoJSON may declare."""
    if crs is None or isinstance(crs, str):
        return crs
    details = _members(_members(crs).get("properties"))
    return str(details.get("name") or f"EPSG:{details.get('code')}")
