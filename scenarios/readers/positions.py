"""Positions files: tables, read here, and GeoJSON."""

import re
from typing import Literal

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import POSITIONS_FILE_MB
from scenarios.readers import columns, numbers
from scenarios.readers.geojson import geojson_sites
from scenarios.readers.sites import Layout, Sites
from scenarios.readers.table import Row, Table, read_table
from scenarios.settings import PositionSettings
from scenarios.text import read_text

_AXES = {"degrees": ("longitude", "latitude"), "metres": ("x", "y")}


def read_positions(path: str, settings: PositionSettings) -> Layout:
    """The nodes in a table or a GeoJSON file, in the file's order. The contents decide the format."""
    text = read_text(path, settings.encoding, limit_mb=POSITIONS_FILE_MB)
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text) or path.lower().endswith((".json", ".geojson")):
        return geojson_sites(path, text, settings).layout()
    return _table_sites(path, text, settings).layout()


def _table_sites(path: str, text: str, settings: PositionSettings) -> Sites:
    table = read_table(path, text, lambda names: bool(_axes(names, settings)) and not _all_numbered(settings))
    names = _names(path, table, settings)
    where = f"{path}, line {(table.header or table.rows[0]).line}"
    x, y = _choose_axes(where, names, settings)
    rows = table.rows
    stated = [columns.unit_of(names[x]), columns.unit_of(names[y])]
    if len(rows) > 1 and all(_is_unit(rows[0].cells[column]) for column in (x, y)):
        stated, rows = [columns.unit_of(rows[0].cells[column]) for column in (x, y)], rows[1:]

    units: Literal["metres", "degrees", "unknown"]
    if settings.units != "auto":
        units = settings.units
    elif "degrees" in stated or _is(names[x], "longitude") or _is(names[y], "latitude"):
        units = "degrees"
    else:
        units = "metres" if any(stated) else "unknown"
    points = _points(path, table.delimiter, rows, {x: names[x], y: names[y]}, units, settings.decimal)
    if units != "degrees":
        points *= [columns.METRES_PER_UNIT.get(unit or stated[0] or stated[1] or "m", 1.0) for unit in stated]
    for z in columns.matching(names, "z")[:1]:
        if z not in (x, y):
            warn(f"{path}: the column {numbers.shown(names[z])} is ignored: the model has no heights")
    ids = _ids(where, names, rows, (x, y), settings.id_column)
    return Sites(path, [f"line {row.line}" for row in rows], ids, points, units)


def _is(name: str, role: str) -> bool:
    return bool(columns.matching([name], role))


def _is_unit(cell: str) -> bool:
    return columns.unit_of(cell) is not None and not any(map(str.isdigit, cell))


def _all_numbered(settings: PositionSettings) -> bool:
    """Whether both coordinates are chosen by number, so that no name marks the header."""
    return all(wanted and wanted.isdigit() for wanted in (settings.x_column, settings.y_column))


def _axes(names: list[str], settings: PositionSettings) -> dict[str, tuple[list[int], list[int]]]:
    """The possible x and y columns, for each kind of coordinates that the names offer."""
    found = {}
    for units, (x_role, y_role) in _AXES.items():
        xs = columns.named(names, settings.x_column) if settings.x_column else columns.matching(names, x_role)
        ys = columns.named(names, settings.y_column) if settings.y_column else columns.matching(names, y_role)
        if xs and ys and (xs != ys or settings.x_column or settings.y_column):
            found[units] = xs, ys
    return found


def _choose_axes(where: str, names: list[str], settings: PositionSettings) -> tuple[int, int]:
    for flag, wanted in ("--x-column", settings.x_column), ("--y-column", settings.y_column):
        if wanted:
            columns.only(names, columns.named(names, wanted), where, f"{flag} {wanted}")
    found = _axes(names, settings)
    if not found:
        raise InputError(
            f"{where}: no columns x and y, or longitude and latitude, among {columns.listed(names)}; "
            "choose them by name or number with --x-column and --y-column"
        )
    if settings.units == "auto" and len(found) == 2 and found["degrees"] != found["metres"]:
        warn(f"{where}: using longitude and latitude; to use x and y instead, give --units metres")
    xs, ys = found.get(settings.units) or next(iter(found.values()))
    x, y = columns.only(names, xs, where, "--x-column"), columns.only(names, ys, where, "--y-column")
    if x == y:
        raise InputError(f"{where}: --x-column and --y-column are both {numbers.shown(names[x])}")
    if _is(names[x], "latitude") or _is(names[y], "longitude"):
        raise InputError(f"{where}: --x-column must be the longitude, and --y-column the latitude")
    return x, y


def _names(path: str, table: Table, settings: PositionSettings) -> list[str]:
    """The header's names or, without a header, the names that the columns' shape implies."""
    if table.header:
        return table.header.cells
    width = len(table.rows[0].cells)
    if settings.x_column or settings.y_column:
        return [f"column {i + 1}" for i in range(width)]
    if width <= 2:
        return ["x", "y"][:width]
    first = [row.cells[0] for row in table.rows]
    counts = any(first == [str(start + i) for i in range(len(first))] for start in (0, 1))
    if width <= 4 and (counts or not any(map(numbers.is_numeric, first))):
        if counts and width == 3:
            warn(f"{path}: no header, so read as 'id x y'; for 'x y z', give --x-column 1 --y-column 2")
        return ["id", "x", "y", "z"][:width]
    raise InputError(
        f"{path}, line {table.rows[0].line}: {width} columns and no header; add one such as 'id x y', "
        "or give the columns' numbers with --x-column, --y-column and --id-column"
    )


def _points(
    path: str, delimiter: str, rows: list[Row], axes: dict[int, str], units: str, decimal: str
) -> Floats:
    """The two columns in `axes` (index to name), under the one decimal mark that fits all their cells."""
    cells = [(f"{path}, line {row.line}: {name}", row.cells[i]) for row in rows for i, name in axes.items()]
    readings = {
        mark: [
            numbers.parse_degrees(text, mark, "NS" if i % 2 else "EW")
            if units == "degrees"
            else numbers.parse(text, mark)
            for i, (_, text) in enumerate(cells)
        ]
        for mark in (("point", "comma") if decimal == "auto" else (decimal,))
    }
    mark = numbers.decimal_mark(cells, readings, usual="," if delimiter == ";" else ".")
    return np.array(readings[mark], dtype=float).reshape(-1, 2)


def _ids(
    where: str, names: list[str], rows: list[Row], axes: tuple[int, int], wanted: str | None
) -> list[str] | None:
    """The id column's cells, if one is chosen, has a usual name, or stands first and holds distinct text."""
    if wanted == "none":
        return None
    if wanted:
        column = columns.only(names, columns.named(names, wanted), where, f"--id-column {wanted}")
        return [row.cells[column] for row in rows]
    for column in columns.matching(names, "id"):
        if column not in axes and any(row.cells[column] for row in rows):
            return [row.cells[column] for row in rows]
    first = [row.cells[0] for row in rows]
    distinct = 0 not in axes and all(first) and len(set(first)) == len(first)
    return first if distinct and not all(map(numbers.is_numeric, first)) else None
