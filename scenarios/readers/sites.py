"""From a file's points to a layout on the plane: the checks that all formats share."""

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M, MAX_NODES
from scenarios.projection import Projection
from scenarios.readers.coordinates import Points, could_be_degrees, looks_like_degrees
from scenarios.readers.degrees import on_earth
from scenarios.readers.table import Table

#: Beyond this distance from the centre, the projection stretches distances by more than 0.1%.
FAR_M = 500e3

#: A plane's coordinates are seldom this large, unless it is a map grid.
_GRID_M = 100e3


def check_count(nodes: int, where: str) -> None:
    """Refuse more nodes than the limit. Readers call this as they go, to stop early."""
    if nodes > MAX_NODES:
        raise InputError(f"{where}: more than the limit of {MAX_NODES:,} nodes")


def placed_rows(
    table: Table, points: Points, heights_m: Floats | None, used: set[int], skip: bool
) -> np.ndarray:
    """Which rows have a position. Unless `skip`, an empty one is refused, and one at 0, 0 draws a warning."""
    empty = np.isnan(points.written).any(axis=1)
    no_height = np.zeros_like(empty) if heights_m is None else np.isnan(heights_m) & ~empty
    no_fix = _at_zero(points, skip)
    advice = "--skip-missing leaves such rows out"
    if skip:
        kept = ~(empty | no_height | no_fix)
    else:
        kept = ~empty
        if empty.any() and table.unit == "item":  # lists of nodes leave the position out as a rule
            warn(f"{table.places(np.flatnonzero(empty))}: no position, so left out, as by --skip-missing")
        elif empty.any():
            row = int(empty.argmax())
            cells = {table.names[column]: table.rows[row].cells[column] for column in sorted(used)}
            name = next(
                (name for name, cell in cells.items() if not any(map(str.isdigit, cell))), "the position"
            )
            raise InputError(
                f"{table.where(row)}: {name} is {repr(cells[name]) if cells.get(name) else 'empty'}; {advice}"
            )
        if no_height.any():
            raise InputError(f"{table.where(int(no_height.argmax()))}: the height is empty; {advice}")
        if no_fix.any():
            warn(
                f"{table.places(np.flatnonzero(no_fix))}: at 0, 0, far from the rest, as if unknown; {advice}"
            )
    if not kept.any():
        raise InputError(f"{table.path}: no positions: every row's is missing")
    if skip and not kept.all():
        warn(f"{table.places(np.flatnonzero(~kept))}: no position, so left out")
    for row in np.flatnonzero(np.abs(heights_m) > MAX_COORDINATE_M)[:1] if heights_m is not None else ():
        raise InputError(f"{table.where(row)}: the height is not within ±{MAX_COORDINATE_M:g} m")
    return kept


def _at_zero(points: Points, skip: bool) -> np.ndarray:
    """The rows at 0, 0, unless that is a likely place for a node, as a plane's origin is."""
    zero = (points.written == 0).all(axis=1)
    others = points.written[~zero & ~np.isnan(points.written).any(axis=1)]
    angular = points.units == "degrees" and (points.crs is None or points.crs.is_geographic)
    if angular and skip:
        return zero
    if not len(others):
        return np.zeros_like(zero)
    nearest = np.abs(others).max(axis=1).min()
    return zero & (nearest > (1 if angular else max(_GRID_M, np.ptp(others, axis=0).max())))


def to_plane(table: Table, points: Points) -> tuple[Floats, Projection | None]:
    """The points in metres, checked, and the projection if they were degrees."""
    values = points.values
    if points.units == "degrees":
        return _project(table, points)
    for row in np.flatnonzero(~(np.abs(values) <= MAX_COORDINATE_M).all(axis=1))[:1]:
        raise InputError(f"{table.where(row)}: {values[row].tolist()} is not within ±{MAX_COORDINATE_M:g} m")
    if points.units == "unknown":
        advice = "give --units degrees (x is the longitude) or --units metres"
        fixes = values[values.any(axis=1)]
        if looks_like_degrees(values):
            raise InputError(f"{table.path}: the coordinates look like degrees, not metres; {advice}")
        if could_be_degrees(values):
            warn(f"{table.path}: read as metres, though the values would also fit degrees; {advice}")
        elif len(fixes) and np.abs(fixes).max(axis=1).min() > _GRID_M:
            warn(
                f"{table.path}: read as metres, but a map grid may be in feet, or stretched; "
                "name it with --crs, or give --units metres"
            )
    return values, None


def _project(table: Table, points: Points) -> tuple[Floats, Projection]:
    for row in np.flatnonzero(~on_earth(points.values))[:1]:
        longitude, latitude = points.values[row]
        raise InputError(
            f"{table.where(row)}: longitude {longitude:g}, latitude {latitude:g} is not on Earth. "
            "Are the two swapped? For a map grid give --crs, and for a plane --units metres"
        )
    trusted = ~_at_zero(points, skip=False)
    projection = Projection.around(points.values[trusted])
    positions_m = projection.positions_m(points.values)
    distances_m = np.hypot(*positions_m.T) * trusted
    if distances_m.max() > FAR_M:
        warn(
            f"{table.where(int(distances_m.argmax()))}: {distances_m.max() / 1e3:,.0f} km from the centre of "
            "the layout, where the projection distorts distances; check the coordinates"
        )
    return positions_m, projection
