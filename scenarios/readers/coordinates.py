"""What a table's coordinates mean: their units, their map grid, and the columns that qualify them."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns, degrees, grids, pairs, zones
from scenarios.readers.axes import choose_axes, named_as_angles, possible_axes
from scenarios.readers.columns import METRES_PER_UNIT
from scenarios.readers.numbers import shown
from scenarios.readers.table import Table
from scenarios.settings import PositionSettings

#: Names of columns that may change what the coordinates mean.
_QUALIFIER = (
    "(?:.*_)?(?:epsg|srid|crs|srs|datum|projection|hemisphere|utm_?zone)(?:_?code)?"
    "|coord(?:inate)?_?sys(?:tem)?"
)
_UNIT_COLUMN = "(?:xy|coords?|coordinates?|pos|position|length)?(?:units?|uom)|einheit|unite|unidad|unita"
_IN_A_TITLE = re.compile(
    r"(?i)\b(f(ee|oo)?t(us)?|yards|miles|inches|[kcm]m|(kilo|centi|milli)met\w+|epsg:? ?\d+)\b"
)
_LIKE_WGS84 = re.compile(
    r"(?i)|wgs.?(19)?84|(epsg:)?4326|nad.?83|etrs.?89|gda.?(94|2020)|rgf.?93|[\d./-]{8,}"
)


@dataclass(frozen=True, eq=False)
class Points:
    """(x, y) in metres or (longitude, latitude), with NaN where a row has no position.

    `written` has the file's own numbers, in `metres_per_unit` and `crs` where those are stated.
    """

    values: Floats
    units: Literal["metres", "degrees", "unknown"]
    written: Floats
    metres_per_unit: float | None = None
    crs: Any = None

    def keeping(self, kept: np.ndarray) -> "Points":
        return replace(self, values=self.values[kept], written=self.written[kept])


def read_points(table: Table, settings: PositionSettings) -> tuple[Table, Points, set[int]]:
    """The table less any row of units, its points, and the columns that made them."""
    if not possible_axes(table.names, settings):
        table = pairs.split_pairs(table)
    crs = grids.system(settings.crs, "--crs") if settings.crs else None
    axes = choose_axes(table, settings, crs)
    stated = [columns.unit_of(table.names[column]) for column in axes]
    if len(table.rows) > 1 and all(columns.is_unit(table.rows[0].cells[column]) for column in axes):
        units, table = table.rows[0].cells, replace(table, rows=table.rows[1:])
        stated = [columns.unit_of(units[column]) for column in axes]
        table = table.named(
            [
                f"{name} ({unit})" if columns.is_unit(unit) else name
                for name, unit in zip(table.names, units, strict=True)
            ]
        )

    form = next((unit for unit in stated if unit in degrees.TO_DEGREES), None)
    if settings.units != "auto":
        angular = settings.units in degrees.TO_DEGREES
    elif crs:
        angular = crs.is_geographic
    else:
        angular = bool(form) or named_as_angles(table.names, axes)
    if angular:
        points, used = _angles(table, axes, form, settings, crs)
    else:
        points, used = _lengths(
            table, axes, [unit if unit in METRES_PER_UNIT else None for unit in stated], settings, crs
        )
    if settings.units == "auto" and not crs:
        _name_unused(table, used, angular)
        if points.units == "unknown" and (said := _IN_A_TITLE.search(table.title)):
            warn(
                f"{table.path}: the text above the table says {shown(said[0])}, "
                "but x and y are read as metres; say what they are with --units or --crs"
            )
    return table, points, used


def _angles(
    table: Table, axes: tuple[int, int], form: str | None, settings: PositionSettings, crs: Any
) -> tuple[Points, set[int]]:
    if crs and crs.is_projected:
        raise InputError(f"--units {settings.units} does not suit --crs {settings.crs}, which is a map grid")
    written, used = degrees.read_angles(table, axes, settings.decimal, settings.units != "auto")
    if settings.units != "auto" and (settings.units != "degrees" or not form):
        form = settings.units
    elif form in (None, "degrees"):
        form = degrees.guess_form(table, written)
    values = degrees.TO_DEGREES[str(form)](written)
    for row in np.flatnonzero(np.isnan(values).any(axis=1) & ~np.isnan(written).any(axis=1))[:1]:
        raise InputError(f"{table.where(row)}: minutes or seconds above 60, so this is not --units {form}")
    if crs:
        values = grids.to_degrees(values, crs, table.path)
    return Points(values, "degrees", written, crs=crs), used


def _lengths(
    table: Table, axes: tuple[int, int], stated: list[str | None], settings: PositionSettings, crs: Any
) -> tuple[Points, set[int]]:
    written, used = table.numbers(axes, settings.decimal), set(axes)
    given = None if settings.units == "auto" else settings.units
    units = [unit or stated[0] or stated[1] or given for unit in stated]
    if (
        given not in (None, "metres")
        and abs(METRES_PER_UNIT[str(given)] / METRES_PER_UNIT[str(units[0])] - 1) > 1e-5
    ):
        raise InputError(
            f"{table.where()}: {shown(table.names[axes[0]])} is in {units[0]}, but --units is {given}"
        )
    scale = np.array([[METRES_PER_UNIT[unit or "metres"] for unit in units]])
    known = units[0] is not None
    for column in [] if known else columns.fitting(table.names, _UNIT_COLUMN)[:1]:
        by_row = [METRES_PER_UNIT.get(columns.unit_of(cell) or "", np.nan) for cell in table.column(column)]
        if not np.isnan(np.array(by_row)[~np.isnan(written).any(axis=1)]).any():
            scale, known = np.array(by_row)[:, None], True
            used.add(column)
    with np.errstate(over="ignore"):
        values = written * scale
    per_unit = float(scale[0, 0]) if known else None
    raw, raw_unit = (written, per_unit) if (scale == scale[0, 0]).all() else (values.copy(), 1.0)

    systems, more = zones.row_systems(table, values, crs, planar=bool(given))
    used |= more
    if systems:
        for name in sorted(set(systems) - {""}):
            rows = np.array(systems) == name
            crs = grids.system(name, table.where(int(rows.argmax())))
            values[rows] = grids.to_degrees(raw[rows], crs, table.path, raw_unit)
        return Points(values, "degrees", written, per_unit, crs if len(set(systems)) == 1 else None), used
    placed = written[~np.isnan(written).any(axis=1)]
    if crs:
        if named_as_angles(table.names, axes) and degrees.on_earth(placed).all():
            raise InputError(
                f"{table.where()}: these are degrees, but --crs {settings.crs} is a map grid; leave it out"
            )
        values = grids.to_degrees(raw, crs, table.path, raw_unit)
        return Points(values, "degrees", written, per_unit, crs), used
    is_wkt = [table.names[column] for column in axes] == pairs.WKT_NAMES
    if is_wkt and not known and len(placed) and could_be_degrees(placed):
        if np.ptp(placed, axis=0).max() >= 2:
            warn(
                f"{table.path}: the points are read as longitude and latitude; "
                "for a plane give --units metres"
            )
        return Points(values, "degrees", written), used
    return Points(values, "metres" if known or more else "unknown", written, per_unit), used


def _name_unused(table: Table, used: set[int], angular: bool) -> None:
    """Warn of the columns that may bear on the coordinates."""
    names = table.names
    found = columns.fitting(names, _QUALIFIER if angular else f"{_QUALIFIER}|{_UNIT_COLUMN}|zon[ea]")
    found = [i for i in found if not (angular and all(map(_LIKE_WGS84.fullmatch, table.column(i))))]
    # The same angles may be given again in other columns, with degrees of their own.
    again = {degrees.meaning(name) for i, name in enumerate(names) if i not in used}
    for i, name in enumerate(names):
        axis, part = degrees.meaning(name)
        if (axis, "degrees") in again and axis:
            continue
        if (angular and axis and part in ("minutes", "seconds", "side")) or columns.fitting([name], "ns|ew"):
            found.append(i)
    if angular:
        found = [i for i in found if "zone" not in names[i].lower()]
    else:  # a unit that we do not know, as in "x (px)"
        odd = {i for i in used if re.search(r"[(\[]", names[i]) and not columns.unit_of(names[i])}
        found, used = [*found, *odd], used - odd
    if unused := [names[i] for i in sorted(set(found) - used) if any(table.column(i))]:
        reading = "WGS 84 degrees" if angular else "metres on a plane, unless their names give a unit"
        warn(
            f"{table.where()}: {columns.listed(unused)} may bear on the coordinates, "
            f"which are read as {reading}; say what they are with --units or --crs"
        )


def looks_like_degrees(points: Floats) -> bool:
    """Whether, taken as metres, the points would huddle within 2 m of each other away from the origin."""
    extent = np.ptp(points, axis=0).max()
    return could_be_degrees(points) and bool(0 < extent < 2 and np.abs(points).max() > 4 * extent)


def could_be_degrees(points: Floats) -> bool:
    """In range either way round, and finer than half a degree, which is too coarse to place a radio."""
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    return bool(smaller <= 90 and larger <= 360 and (points % 0.5).any())
