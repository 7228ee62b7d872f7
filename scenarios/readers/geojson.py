"""The points of a GeoJSON file."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M
from scenarios.readers import columns
from scenarios.readers.numbers import number, shown
from scenarios.readers.sites import Sites, check_count
from scenarios.settings import PositionSettings


class _Point(NamedTuple):
    place: str
    coordinates: list[float]
    id: Any
    properties: dict[str, Any]
    in_metres: bool


def geojson_sites(path: str, text: str, settings: PositionSettings) -> Sites:
    """One site for each point. A feature with no geometry may give `x_m` and `y_m` as properties."""
    try:
        # Numbers stay text: ids keep their spelling, and NaN is refused where it stands.
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: bad JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: bad JSON: nested too deeply") from None
    if settings.x_column or settings.y_column or settings.decimal != "auto":
        warn(f"{path}: --x-column, --y-column and --decimal have no effect on GeoJSON")
    top = _members(document)
    points = list(_points(path, top.get("features", document)))
    if not points:
        raise InputError(f"{path}: no positions found; expected GeoJSON with Point features")
    for point in points:
        if point.in_metres != points[0].in_metres:
            raise InputError(f"{path}, {point.place}: some features have a geometry, and others x_m and y_m")
    if any(any(point.coordinates[2:]) for point in points):
        warn(f"{path}: the z coordinates are ignored: the model has no heights")

    places, ids = [point.place for point in points], _ids(path, points, settings.id_column)
    pairs = np.array([point.coordinates[:2] for point in points])
    if points[0].in_metres or settings.units == "metres":
        return Sites(path, places, ids, pairs, "metres")
    return Sites(path, places, ids, _to_degrees(path, pairs, top.get("crs")), "degrees")


def _members(value: Any) -> dict[str, Any]:
    """An object's members by lower-case name. Anything else has none."""
    return {key.strip().lower(): item for key, item in value.items()} if isinstance(value, dict) else {}


def _points(path: str, features: Any) -> Iterator[_Point]:
    count, skipped = 0, []
    for index, item in enumerate(features if isinstance(features, list) else [features], 1):
        place, feature = f"feature {index}", _members(item)
        where = f"{path}, {place}"
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        geometry = _members(feature.get("geometry", item))
        kind, coordinates = str(geometry.get("type")).strip().lower(), geometry.get("coordinates")
        in_metres = not geometry and {"x_m", "y_m"} <= properties.keys()
        positions: list[Any]
        if in_metres:
            positions = [[properties["x_m"], properties["y_m"]]]
        elif kind in ("point", "multipoint"):
            positions = (
                coordinates if kind == "multipoint" and isinstance(coordinates, list) else [coordinates]
            )
        else:
            if not {"source", "target"} <= properties.keys():  # links are known not to be nodes
                skipped.append(place)
            continue
        count += len(positions)
        check_count(count, where)
        for position in positions:
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"{where}: a point's coordinates should be [longitude, latitude]")
            values = [*position[:2], *filter(None, position[2:3])]
            if any(not isinstance(value, str) for value in values):
                raise InputError(f"{where}: a point's coordinates should be numbers")
            parsed = [number(value, where, MAX_COORDINATE_M) for value in values]
            yield _Point(place, parsed, feature.get("id"), properties, in_metres)
    if skipped and count:
        warn(f"{path}, {skipped[0]}: not a point, so skipped ({len(skipped)} such in all)")


def _ids(path: str, points: list[_Point], wanted: str | None) -> list[str] | None:
    """The chosen property, else the features' own ids, else a property with a usual name."""
    if wanted == "none":
        return None
    names = list(dict.fromkeys(name for point in points for name in point.properties))
    if wanted:
        name = names[columns.only(names, columns.named(names, wanted), path, f"--id-column {wanted}")]
        values = [point.properties.get(name) for point in points]
    elif any(point.id is not None for point in points):
        values = [point.id for point in points]
    elif found := columns.matching(names, "id"):
        values = [point.properties.get(names[found[0]]) for point in points]
    else:
        return None
    for point, value in zip(points, values, strict=True):
        if value is not None and (not isinstance(value, str) or re.search("[\ud800-\udfff]", value)):
            raise InputError(f"{path}, {point.place}: the id should be a number or valid text")
    return [value or "" for value in values]


def _to_degrees(path: str, pairs: Floats, crs: Any) -> Floats:
    """Undo the reference system that older GeoJSON may declare."""
    if crs is None:
        return pairs
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    details = _members(_members(crs).get("properties"))
    name = crs if isinstance(crs, str) else details.get("name") or f"EPSG:{details.get('code')}"
    try:
        transformer = Transformer.from_crs(str(name).strip(), "OGC:CRS84", always_xy=True)
        return np.column_stack(transformer.transform(*pairs.T.tolist()))
    except (ProjError, ValueError):
        raise InputError(
            f"{path}: cannot convert from the crs {shown(str(name))}; if it is in metres, give --units metres"
        ) from None
