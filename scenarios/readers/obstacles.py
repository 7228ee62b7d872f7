"""`--obstacles`: walls and buildings, from a map or from a table of shapes."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from beamforming import Obstacle
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.layout import Layout
from scenarios.limits import MAX_COORDINATE_M, MAX_OBSTACLES, POSITIONS_FILE_MB
from scenarios.readers import columns, grids
from scenarios.readers.coordinates import looks_like_degrees
from scenarios.readers.degrees import on_earth
from scenarios.readers.features import Feature, Features, Part
from scenarios.readers.formats import identify
from scenarios.readers.source import Source
from scenarios.readers.table import Table, Wanted, has_numbers
from scenarios.settings import ScenarioSettings

_WKT = re.compile(r"(?i)(multi)?(linestring|polygon)\b")
_WKT_COLUMN = ".*(?:wkt|geom|geometry)|shape"
_LOSS = "(?:penetration|extra|wall)?(?:loss|attenuation)(?:db)?"
_HEIGHT = "(?:building)?(?:height|hoe?he|hauteur|altura|altezza|hoogte)|top"

#: Obstacles that would all fit in less than this are in degrees.
_SMALLEST_M = 0.2

_WANTED = Wanted(
    "obstacles",
    "lines and polygons in a column 'wkt', or walls as x1, y1, x2 and y2",
    lambda names: bool(_wall_columns(names) or columns.fitting(names, _WKT_COLUMN)),
    lambda cells: has_numbers(cells) or any(map(_WKT.match, cells)),
    (MAX_OBSTACLES, "obstacles"),
)


def read_obstacles(path: str, layout: Layout, settings: ScenarioSettings) -> list[Obstacle]:
    """The obstacles in a file, on the plane of `layout`. All the parts of a feature are one obstacle."""
    source = Source.read(path, POSITIONS_FILE_MB, quiet=True)
    format = identify(source, "--obstacles")
    features = None
    if format.features:
        features = format.features(source, False)
        table, shapes, tops_m = _feature_shapes(features)
    else:
        assert format.table
        table, shapes = _table_shapes(format.table(source, _WANTED), settings.decimal)
        tops_m = np.full(len(shapes), np.nan)
    shapes = shapely.transform(shapes, _placing(path, shapely.get_coordinates(shapes), features, layout))
    if not (np.abs(shapely.get_coordinates(shapes)) <= MAX_COORDINATE_M).all():
        raise InputError(f"{path}: the obstacles are not within ±{MAX_COORDINATE_M:g} m")
    broken = ~shapely.is_valid(shapes)  # outlines that cross themselves, and parts that overlap
    shapes[broken] = shapely.make_valid(shapes[broken])
    for row in np.flatnonzero((shapely.get_dimensions(shapes) < 1) | (shapely.length(shapes) == 0))[:1]:
        raise InputError(f"{table.where(row)}: an obstacle must be a line or a polygon of some length")

    losses_db = np.nan_to_num(_values(table, _LOSS, settings.decimal), nan=math.inf, posinf=math.inf)
    for row in np.flatnonzero(losses_db < 0)[:1]:
        raise InputError(f"{table.where(row)}: the loss is {losses_db[row]:g} dB, but must be 0 or more")
    heights_m = _values(table, _HEIGHT, settings.decimal)
    heights_m = np.where(np.isnan(heights_m), tops_m, heights_m)
    if not settings.heights and not np.isnan(heights_m).all():
        warn(f"{path}: the obstacles' heights are ignored without --heights, so no ray passes over one")
    _name_unused(table)
    if len(layout.ids) > 1 and settings.mobility is None:
        around = shapely.multipoints(layout.positions_m).envelope
        if (gap_m := shapely.distance(around, shapes).min()) > max(around.length, 100):
            warn(
                f"{path}: the nearest obstacle is {gap_m / 1e3:,.1f} km from the nodes; "
                "check that both files have the same coordinates"
            )
    heights_m = np.nan_to_num(heights_m, nan=math.inf, posinf=math.inf)
    return [Obstacle(*each) for each in zip(shapes, losses_db.tolist(), heights_m.tolist(), strict=True)]


def _feature_shapes(features: Features) -> tuple[Table, Any, Floats]:
    """The features' properties, shapes, and highest z where that is above 0."""
    kept = [item for item in features.items if item.parts]
    if not kept:
        raise InputError(f"{features.path}: no obstacles found; expected lines or polygons")
    _WANTED.check_count(len(kept), features.path)
    if skipped := [item.number for item in features.items if not item.parts]:
        warn(
            f"{features.path}, {features.unit} {skipped[0]}: no line or polygon, "
            f"so skipped ({len(skipped)} such in all)"
        )
    table = features.table(kept)
    shapes = np.array([_shape(item, table.where(row)) for row, item in enumerate(kept)], dtype=object)
    tops_m = np.array(
        [
            max(
                (z for part in item.parts for path in part.paths for _, _, *more in path for z in more),
                default=0.0,
            )
            for item in kept
        ]
    )
    return table, shapes, np.where(tops_m > 0, tops_m, np.nan)


def _shape(feature: Feature, where: str) -> Any:
    def one(part: Part) -> Any:
        paths = [[position[:2] for position in path] for path in part.paths]
        if not paths or min(map(len, paths)) < (2 if part.kind == "line" else 3):
            raise InputError(f"{where}: a line needs two points, and a polygon three")
        if part.kind == "line":
            return shapely.LineString(paths[0])
        return shapely.Polygon([*paths[0], paths[0][0]], [[*hole, hole[0]] for hole in paths[1:]])

    parts = [one(part) for part in feature.parts]
    if len(parts) == 1:
        return parts[0]
    return shapely.union_all(shapely.make_valid(parts))


def _wall_columns(names: list[str]) -> list[int]:
    for first, second in ("1|a|start|from", "2|b|end|to"), ("0", "1"):
        found = [
            columns.fitting(names, f"(?:{axis})(?:{end})|(?:{end})(?:{axis})")
            for end in (first, second)
            for axis in ("x|lon|lng|longitude", "y|lat|latitude")
        ]
        if all(len(one) == 1 for one in found):
            return [one[0] for one in found]
    return []


def _table_shapes(table: Table, decimal: str) -> tuple[Table, Any]:
    if walls := _wall_columns(table.names):
        ends = table.numbers(walls, decimal)
        for row in np.flatnonzero(np.isnan(ends).any(axis=1))[:1]:
            raise InputError(
                f"{table.where(row)}: a wall needs all of {columns.listed([table.names[i] for i in walls])}"
            )
        if units := {columns.unit_of(table.names[i]) for i in walls} - {None, "metres", "degrees"}:
            warn(
                f"{table.where()}: the walls are read in the coordinates of the positions, "
                f"though their names say {units.pop()}"
            )
        return table, shapely.linestrings(ends.reshape(-1, 2, 2))
    found = [i for i in range(len(table.names)) if any(map(_WKT.match, table.column(i)))]
    if not found:
        raise InputError(f"{table.where()}: no obstacles found; expected {_WANTED.expected}")
    with np.errstate(all="ignore"):
        cells = [
            cell.encode(errors="replace").decode() if _WKT.match(cell) else ""
            for cell in table.column(found[0])
        ]
        shapes = shapely.from_wkt(cells, on_invalid="ignore")
    for row, shape in enumerate(shapes):
        if shape is None or shape.is_empty or not np.isfinite(shapely.get_coordinates(shape)).all():
            raise InputError(
                f"{table.where(row)}: expected WKT such as LINESTRING (0 0, 10 0), or a closed POLYGON"
            )
    return table, shapes


def _placing(
    path: str, written: Floats, features: Features | None, layout: Layout
) -> Callable[[Floats], Floats]:
    """From the file's coordinates to the plane. They are those of the positions, unless the file tells."""
    units, projection, points = features and features.units, layout.projection, layout.points
    scale = points.metres_per_unit if points else None
    if units == "metres":
        return lambda xy: xy
    if projection is None:
        doubtful = looks_like_degrees(written)
        if units == "degrees" or (doubtful and np.ptp(written, axis=0).max() < _SMALLEST_M):
            raise InputError(
                f"{path}: the obstacles are in degrees, but the nodes are on a plane in metres; "
                "give --positions in degrees, or name their map grid with --crs"
            )
        if doubtful:
            warn(f"{path}: read on the nodes' plane, though the coordinates would also fit degrees")
        return lambda xy: xy * (scale or 1.0)
    crs = None
    if features and features.crs:
        crs, scale = grids.system(features.crs, path), None
    elif not units and points and points.crs and (points.crs.is_geographic or not on_earth(written).all()):
        crs = points.crs
    if crs:
        return lambda xy: projection.positions_m(grids.to_degrees(xy, crs, path, scale))
    if not on_earth(written).all():
        raise InputError(
            f"{path}: the nodes are in degrees, so the obstacles must be too, with the longitude first"
        )
    return projection.positions_m


def _values(table: Table, pattern: str, decimal: str) -> Floats:
    """Each row's value in the first filled column that fits, in dB or metres. Cells may be as in "12 m"."""
    values = np.full(len(table.rows), np.nan)
    for column in columns.fitting(table.names, pattern):
        scale = columns.METRES_PER_UNIT.get(columns.unit_of(table.names[column]) or "", 1.0)
        own = (
            scale
            * table.bare(column, r"(?<=\d) ?(?:m|db)|^(?:inf|infinity|blocked)").numbers([0], decimal)[:, 0]
        )
        values = np.where(np.isnan(values), own, values)
    return values


def _name_unused(table: Table) -> None:
    names = table.names
    used = {*columns.fitting(names, _LOSS), *columns.fitting(names, _HEIGHT)}
    if unused := [
        names[i] for i in columns.fitting(names, ".*(?:loss|atten|height).*|.*_db|z") if i not in used
    ]:
        warn(f"{table.path}: {columns.listed(unused)} not used; an obstacle has loss_db and height_m")
