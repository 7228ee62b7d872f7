"""Longitudes and latitudes that are spread over several columns, or packed into one number."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns
from scenarios.readers.numbers import is_missing, parse_degrees, shown
from scenarios.readers.table import Table

_AXES = {"longitude": "|".join(columns.LONGITUDE), "latitude": "|".join(columns.LATITUDE)}
_PARTS = {
    "minutes": "m|mm|mn|mins?|minut[a-z]*|primi",
    "seconds": "s|ss|sc|secs?|sek|seg|se[ckg][ou]nd[a-z]*",
    "side": "h|hem[a-z]*|emisfero|dir|direction|ref|sign|card[a-z]*|ns|ew|we|sn",
    "degrees": "d|dd|dg|gr|degs?|degre[a-z]*|gra[du][a-z]*",
}
_ANY_PART = "|".join(_PARTS.values())
_RUN_TOGETHER = re.compile(f"({_ANY_PART})?({'|'.join(_AXES.values())})({_ANY_PART})?")
_SIGNS = {
    "longitude": {"e|east|est|este|ost|oost": 1, "w|west|ouest|oeste|ovest": -1},
    "latitude": {"n|north|nord|norte|noord": 1, "s|south|sud|sur|sul|zuid": -1},
}


def _unpack(values: Floats, places: int) -> Floats:
    """Degrees from DDMM.m (one place) or DDMMSS.s (two), and NaN where a part passes 60."""
    rest, degrees = np.abs(values), np.zeros_like(values)
    for _ in range(places):
        rest, part = np.divmod(rest, 100)
        degrees = np.where(part < 60, (degrees + part) / 60, np.nan)
    return np.sign(values) * (rest + degrees)


#: From each `--units` that is a form of angle, to degrees.
TO_DEGREES: dict[str, Callable[[Floats], Floats]] = {
    "degrees": lambda values: values,
    "degrees-e7": lambda values: values / 1e7,
    "degrees-e6": lambda values: values / 1e6,
    "ddmm": lambda values: _unpack(values, 1),
    "ddmmss": lambda values: _unpack(values, 2),
    "radians": np.degrees,
}


@lru_cache(maxsize=4096)
def meaning(name: str) -> tuple[str | None, str | None]:
    """The axis, and the part of an angle, of which a name such as "LAT_MIN" or "lond" speaks."""
    tokens: list[str] = []
    for word in columns.fine_words(re.sub("['′]", " min ", re.sub("''|[\"″]", " sec ", name))):
        joined = _RUN_TOGETHER.fullmatch(word)
        tokens += filter(None, joined.groups()) if joined else [word]
    if tokens[-2:] in (["n", "s"], ["e", "w"]):
        tokens[-2:] = ["ns"]

    def among(table: dict[str, str]) -> list[str]:
        return [key for key, pattern in table.items() if any(re.fullmatch(pattern, t) for t in tokens)]

    axes, parts = among(_AXES), among(_PARTS)
    return axes[0] if len(axes) == 1 else None, parts[0] if parts else None


def degree_columns(names: Sequence[str], axis: str, loosely: bool = False) -> list[int]:
    """The columns that may hold the degrees of `axis`. `loosely` allows names with other meanings too."""
    meanings = [meaning(name) for name in names]
    minor = [part not in (None, "degrees") for _, part in meanings]
    if loosely:
        found = [i for i, name in enumerate(names) if meanings[i][0] == axis and "name" not in name.lower()]
        found = [i for i in found if not minor[i]] or found
    else:
        split = [i for i, said in enumerate(meanings) if said == (axis, "degrees")]
        whole = ["" if is_minor else name for name, is_minor in zip(names, minor, strict=True)]
        found = columns.matching(whole, axis) or split or columns.matching(names, axis)
    if (axis, "minutes") in meanings:  # a table may have the degrees both in one column and in several
        return [i for i in found if meanings[i][1] != "degrees" or "dec" in names[i].lower()] or found
    return found


def signs_of(cells: Sequence[str], axis: str) -> Floats | None:
    """1 for each north or east, -1 for each south or west, and 0 if empty. None for any other column."""
    signs = {"": 0}
    for cell in set(cells) - {""}:
        word = "".join(columns.words(cell))
        signs[cell] = next((sign for words, sign in _SIGNS[axis].items() if re.fullmatch(words, word)), 0)
        if not signs[cell] and not is_missing(cell):
            return None
    return np.array([signs[cell] for cell in cells], dtype=float) if any(signs.values()) else None


def read_angles(table: Table, axes: tuple[int, int], decimal: str, stated: bool) -> tuple[Floats, set[int]]:
    """(longitude, latitude) rows with their minutes, seconds and hemispheres, and the columns used.

    `stated` says that the user gave the units, and so means whole degrees to be taken as they are.
    """
    angles = table.numbers(axes, decimal, ("EW", "NS"))
    used, after = set(axes), []
    whole = not np.nan_to_num(angles % 1).any()
    for values, column, axis in zip(angles.T, axes, _AXES, strict=True):
        last = column
        if not np.nan_to_num(values % 1).any():
            for part, share in ("minutes", 60), ("seconds", 3600):
                found = _part_column(table, axis, part, last, used)
                if found is None:
                    break
                values += np.copysign(_sixtieths(table, found, values, decimal) / share, values)
                used.add(last := found)
                whole = False
        after.append(last + 1)
        named = signs_of(columns.words(table.names[column])[-1:], axis)  # as in "Longitude (W)"
        if named is not None and named[0] < 0:
            values[:] = -np.abs(values)
    for values, axis, side in zip(angles.T, _AXES, _side_columns(table, after, used), strict=True):
        if side is not None:
            _apply_side(table, side, axis, values)
            used.add(side)
    if whole and not stated:
        _refuse_unknown_parts(table, axes)
    return angles, used


def _part_column(table: Table, axis: str, part: str, after: int, used: set[int]) -> int | None:
    """The column named for this axis and part, or the next one if it names only the part, or nothing."""
    names = table.names
    found = [i for i, name in enumerate(names) if meaning(name) == (axis, part) and i not in used]
    if not found and after + 1 < len(names) and after + 1 not in used:
        name = re.sub(r"[._ ]?\d+$", "", names[after + 1])
        if meaning(name) == (None, part) or name.lower() in ("", "unnamed:"):
            found = [after + 1]
    found = [i for i in found if any(re.match(r"[\d.,]", cell) for cell in table.column(i))]
    if len(found) > 1:
        raise InputError(
            f"{table.where()}: {columns.listed([names[i] for i in found])} all name the {axis}'s {part}"
        )
    return found[0] if found else None


def _sixtieths(table: Table, column: int, whole: Floats, decimal: str) -> Floats:
    values = table.bare(column, "['′’\"″”]+|min|sec").numbers([0], decimal)[:, 0]
    if (empty := np.isnan(values) & ~np.isnan(whole)).any():
        warn(f"{table.places(np.flatnonzero(empty))}: {shown(table.names[column])} is empty, so read as 0")
    values = np.nan_to_num(values)
    for row in np.flatnonzero((values < 0) | (values > 60))[:1]:
        raise InputError(f"{table.where(row)}: {table.names[column]} is {values[row]:g}, not from 0 to 60")
    return values


def _side_columns(table: Table, after: list[int], used: set[int]) -> list[int | None]:
    """Each axis's hemisphere column. It is named as one, or else both axes have a column of their letters.

    A direction may be that of an antenna or a road, so it must also come right `after` its angle.
    """
    names = table.names
    named: list[int | None] = []
    others: list[int | None] = []
    for axis, next_column in zip(_AXES, after, strict=True):
        sure, likely = [], []
        for column in sorted(set(range(len(names))) - used):
            of, part = meaning(names[column])
            directs = re.search("dir|fac|orient|head|wind|side", names[column].lower())
            if signs_of(table.column(column), axis) is None:
                if (of, part) == (axis, "side") and any(table.column(column)):
                    letters = "E or W" if axis == "longitude" else "N or S"
                    raise InputError(
                        f"{table.where()}: {shown(names[column])} should hold {letters} in every row"
                    )
            elif of == axis or (part == "side" and not directs):
                sure.append(column)
            elif column == next_column or not directs:
                likely.append(column)
        named.append(sure[0] if sure else None)
        others.append(next_column if next_column in likely else likely[0] if likely else None)
    found = [other if column is None else column for column, other in zip(named, others, strict=True)]
    if None not in found:
        pairs = zip(found, named, after, strict=True)
        if apart := [names[column] for column, *known in pairs if column is not None and column not in known]:
            warn(f"{table.where()}: {columns.listed(apart)} read as hemispheres, by their letters")
        return found
    for column in [column for column in found if column is not None and column not in named]:
        if any(cell[:1].upper() in ("S", "W") for cell in table.column(column)):
            warn(
                f"{table.where()}: {shown(names[column])} is not read as a hemisphere; if it is one, "
                "name it ns or ew"
            )
    return named


def _apply_side(table: Table, column: int, axis: str, values: Floats) -> None:
    """Give `values` the signs of the hemispheres in `column`."""
    name, signs = shown(table.names[column]), signs_of(table.column(column), axis)
    assert signs is not None
    for row in np.flatnonzero((signs > 0) & (values < 0))[:1]:
        cell = shown(table.rows[row].cells[column])
        raise InputError(f"{table.where(row)}: the {axis} is negative, but {name} is {cell}")
    if (signs < 0).any() and len(bare := np.flatnonzero((signs == 0) & (values > 0))):
        raise InputError(f"{table.where(bare[0])}: {name} is empty, so the {axis} has no sign")
    values[signs < 0] = -np.abs(values[signs < 0])


def _refuse_unknown_parts(table: Table, axes: tuple[int, int]) -> None:
    """Whole degrees, each followed by what could be minutes under a name that we do not know."""
    following = [column + 1 for column in axes if column + 1 < len(table.names) and column + 1 not in axes]
    known = {column for role in ("id", "z") for column in columns.matching(table.names, role)}
    following = [column for column in following if column not in known]
    cells = [cell for column in following for cell in table.column(column) if cell]
    minutes = [parse_degrees(cell.replace(",", "."), "point", "NS") for cell in cells]
    if len(following) == 2 and cells and all(value is not None and 0 <= value <= 60 for value in minutes):
        raise InputError(
            f"{table.where()}: the degrees are whole, and "
            f"{columns.listed([table.names[i] for i in sorted(following)])} may be their minutes. If so, "
            "name the columns lon_min, lon_sec, lat_min and lat_sec; if not, give --units degrees"
        )


def on_earth(lon_lat_deg: Floats) -> np.ndarray:
    """Whether each row can be a longitude and a latitude."""
    longitude, latitude = lon_lat_deg.T
    return (longitude >= -180) & (longitude <= 360) & (np.abs(latitude) <= 90)


def guess_form(table: Table, angles: Floats) -> str:
    """The form of `angles`. If most are off the Earth as degrees, one other form alone must fit them."""
    rows = np.flatnonzero(np.nan_to_num(angles).all(axis=1))
    given = angles[rows]
    if (on_earth(given) | on_earth(given[:, ::-1])).sum() * 2 >= len(given):
        return "degrees"
    forms = (
        ["ddmm", "ddmmss"]
        if (given % 1).any() or np.abs(given).max() < 1e5
        else ["ddmmss", "degrees-e7", "degrees-e6"]
    )
    readings = {form: TO_DEGREES[form](given) for form in forms}
    fits = {form: points[0] for form, points in readings.items() if on_earth(points).all()}
    if list(fits) == ["degrees-e7"]:
        warn(f"{table.where(rows[0])}: read as degrees × 10⁷; --units degrees-e7 says so")
        return "degrees-e7"
    choices = [f"--units {form} puts it at {lat:.5f}, {lon:.5f}" for form, (lon, lat) in fits.items()]
    choices.append("for a map grid, name its system with --crs")
    longitude, latitude = given[0]
    raise InputError(
        f"{table.where(rows[0])}: latitude {latitude:.10g}, "
        f"longitude {longitude:.10g} is not on Earth as degrees; " + "; ".join(choices)
    )
