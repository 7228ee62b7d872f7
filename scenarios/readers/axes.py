"""Which of a table's columns hold its coordinates."""

from itertools import islice
from typing import Any

from beamforming.errors import InputError, warn
from scenarios.readers import columns, degrees, pairs
from scenarios.readers.columns import METRES_PER_UNIT
from scenarios.readers.numbers import is_numeric, parse_degrees, shown
from scenarios.readers.table import Table
from scenarios.settings import PositionSettings


def names_coordinates(names: list[str], settings: PositionSettings) -> bool:
    """Whether `names` are a header with coordinates. None is, if both are chosen by number."""
    if all(wanted and wanted.isdigit() for wanted in (settings.x_column, settings.y_column)):
        return False
    return bool(possible_axes(names, settings))


def holds_coordinates(cells: list[str]) -> bool:
    """Whether a row has two numbers or angles, or a point in one cell."""

    def is_angle(cell: str) -> bool:
        return is_numeric(cell) or any(
            parse_degrees(cell, "point", sides) is not None for sides in ("NS", "EW")
        )

    if len(cells) == 1:  # a pair alone in its row is two columns, under another separator
        return pairs.is_pair(cells[0]) and "POINT" in cells[0].upper()
    return len(list(islice(filter(is_angle, cells), 2))) == 2 or any(map(pairs.is_pair, cells))


def named_as_angles(names: list[str], axes: tuple[int, int]) -> bool:
    x, y = ([names[column]] for column in axes)
    if columns.matching(x, "longitude") or columns.matching(y, "latitude"):
        return True
    return bool(degrees.degree_columns(x, "longitude", True) and degrees.degree_columns(y, "latitude", True))


def possible_axes(names: list[str], settings: PositionSettings) -> dict[str, tuple[list[int], list[int]]]:
    """The possible x and y columns, for each kind of coordinates that the names offer."""
    found: dict[str, tuple[list[int], list[int]]] = {}

    def offer(kind: str, xs: list[int], ys: list[int]) -> None:
        xs = columns.named(names, settings.x_column) if settings.x_column else xs
        ys = columns.named(names, settings.y_column) if settings.y_column else ys
        if xs and ys and (xs != ys or settings.x_column or settings.y_column):
            found[kind] = xs, ys

    offer("degrees", *(degrees.degree_columns(names, axis) for axis in ("longitude", "latitude")))
    offer("metres", columns.matching(names, "x"), columns.matching(names, "y"))
    if not found:
        offer("degrees", *(degrees.degree_columns(names, axis, True) for axis in ("longitude", "latitude")))
    return found


def choose_axes(table: Table, settings: PositionSettings, crs: Any) -> tuple[int, int]:
    """The x and the y column. Degrees come first, unless the settings speak of a plane."""
    names, where = table.names, table.where()
    for flag, wanted in ("--x-column", settings.x_column), ("--y-column", settings.y_column):
        if wanted:
            table.chosen(flag, wanted)
    found = possible_axes(names, settings)
    if not found:
        raise InputError(
            f"{where}: no columns x and y, or longitude and latitude, among {columns.listed(names)}; "
            "choose them by name or number with --x-column and --y-column. For degrees, x is the longitude: "
            "add --units degrees"
        )
    planar = settings.units in METRES_PER_UNIT or bool(crs and crs.is_projected)
    if settings.units == "auto" and not crs and len(found) == 2 and found["degrees"] != found["metres"]:
        warn(f"{where}: using longitude and latitude; to use x and y instead, give --units metres")
    xs, ys = found.get("metres" if planar else "degrees") or next(iter(found.values()))
    x, y = table.only(xs, "--x-column"), table.only(ys, "--y-column")
    if x == y:
        raise InputError(f"{where}: --x-column and --y-column are both {shown(names[x])}")
    if columns.matching([names[x]], "latitude") or columns.matching([names[y]], "longitude"):
        raise InputError(f"{where}: --x-column must be the longitude, and --y-column the latitude")
    return x, y
