"""Columns that give each row its own map grid: an EPSG code, or a UTM zone."""

import re
from typing import Any

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns
from scenarios.readers.degrees import meaning, signs_of
from scenarios.readers.numbers import shown
from scenarios.readers.table import Table

_ZONE = re.compile(r"(?:utm|zone|[ _])*0?([1-5]?\d|60)(?:[.,]0)? ?(north|south|[c-hj-np-x]?)")
_NORTH, _SOUTH = 32600, 32700  # EPSG's codes for WGS 84, less the zone

#: Band S lies between these northings. Within them, "32S" may be that band or the southern hemisphere.
_BAND_S_M = 3.53e6, 4.44e6


def row_systems(table: Table, points_m: Floats, crs: Any, planar: bool) -> tuple[list[str], set[int]]:
    """Each row's system, or nothing if the rows need none of their own, and the columns used.

    `crs` is the user's: it overrides a single zone, and settles the hemisphere of several. `planar` says that
    the user gave a unit of length.
    """
    rows = np.flatnonzero(np.nan_to_num(points_m).all(axis=1)).tolist()
    for column in columns.fitting(table.names, "(?:.*_)?(?:epsg|srid|crs|srs)(?:_?code)?"):
        cells = table.column(column)
        if crs is None and all(re.fullmatch(r"(?i)(epsg:)?\d{4,5}", cells[row]) for row in rows):
            return [cell if cell[-1:].isdigit() else "" for cell in cells], {column}
    if not (rows and points_m[rows, 0].min() >= 1e5 and points_m[rows, 0].max() <= 9e5):
        return [], set()
    stated = crs.utm_zone if crs else None
    for column in columns.fitting(table.names, ".*(?:zon[ea]|[fh]uso|fuseau).*|utm|gzd"):
        matches = {row: _ZONE.fullmatch(table.rows[row].cells[column].lower()) for row in rows}
        zones = {row: (int(match[1]), match[2]) for row, match in matches.items() if match and int(match[1])}
        if len(zones) < len(rows) or (crs and not stated):
            continue
        letters, used = _letters(table, column, zones)
        name, numbers = shown(table.names[column]), {number for number, _ in zones.values()}
        is_utm = any(letters.values()) or "utm" in name.lower()  # bare numbers may be zones of another kind
        if stated and int(stated[:-1]) not in numbers:
            if is_utm:
                raise InputError(
                    f"{table.where(rows[0])}: the zone is {min(numbers)}, but --crs is for zone {stated}"
                )
            warn(f"{table.where()}: {name} does not have the zone of --crs, so it is not read as a UTM zone")
        elif is_utm or crs or not planar:
            return _utm_systems(
                table, column, zones, _codes(zones, letters, points_m[:, 1], stated), crs
            ), used
    return [], set()


def _letters(table: Table, column: int, zones: dict[int, tuple[int, str]]) -> tuple[dict[int, str], set[int]]:
    """Each row's band, or "north" or "south", from the zone's column or from one of their own."""
    for other, name in enumerate(table.names):
        cells = [cell.lower() for cell in table.column(other)]
        if columns.fitting([name], "(?:utm|zone|lat|latitude)*(?:band|letter)") and all(
            re.fullmatch("[c-x]", cells[row]) for row in zones
        ):
            return {row: cells[row] for row in zones}, {column, other}
        signs = signs_of(cells, "latitude")
        if meaning(name)[1] == "side" and "dir" not in name.lower() and signs is not None:
            return {row: {1: "north", -1: "south"}.get(signs[row], "") for row in zones}, {column, other}
    return {row: letter for row, (_, letter) in zones.items()}, {column}


def _codes(
    zones: dict[int, tuple[int, str]], letters: dict[int, str], northings_m: Floats, stated: str | None
) -> dict[int, int | None]:
    """Each row's EPSG code, or None where its hemisphere is not known."""
    has_bands = any(len(letter) == 1 and letter not in "ns" for letter in letters.values())
    codes: dict[int, int | None] = {}
    for row, (number, _) in zones.items():
        letter = letters[row]
        if letter == "s" and not has_bands:
            letter = "" if _BAND_S_M[0] < northings_m[row] < _BAND_S_M[1] else "south"
        if not letter and stated:
            letter = "north" if stated.endswith("N") else "south"
        codes[row] = number + (_NORTH if letter >= "n" and letter != "south" else _SOUTH) if letter else None
    return codes


def _utm_systems(
    table: Table, column: int, zones: dict[int, tuple[int, str]], codes: dict[int, int | None], crs: Any
) -> list[str]:
    first, name = min(zones), shown(table.names[column])
    number = zones[first][0]
    either = f"--crs EPSG:{_NORTH + number} (north) or --crs EPSG:{_SOUTH + number} (south)"
    if len({(zones[row][0], code) for row, code in codes.items()}) == 1:
        if crs is None:
            needed = f"--crs EPSG:{codes[first]}" if codes[first] else either
            warn(
                f"{table.where()}: all rows share one {name}, so they are read as a plane. "
                f"If that is a UTM zone, true north and longitudes need {needed}"
            )
        return []
    for row in (row for row, code in codes.items() if code is None):
        raise InputError(
            f"{table.where(row)}: the UTM zone may lie north or south of the equator; give {either}, "
            f"and each row keeps its own zone. If {name} is no UTM zone, give --units metres"
        )
    return [str(codes.get(row, "")) for row in range(len(table.rows))]
