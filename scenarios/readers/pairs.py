"""Columns that hold both coordinates, as "POINT (8.51 47.31)" or "47.31, 8.51"."""

import re
from dataclasses import replace

import numpy as np

from scenarios.readers import columns
from scenarios.readers.numbers import is_missing
from scenarios.readers.table import Row, Table

_NUMBER = r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)"
_POINT = re.compile(
    rf"(?:SRID=(\d+);\s*)?(?:MULTI)?POINT\s*(Z?M?)[\s(]+"
    rf"{_NUMBER}\s+{_NUMBER}(?:\s+{_NUMBER})?(?:\s+[\d.+-]+)?[\s)]+",
    re.IGNORECASE,
)
_PAIR = re.compile(rf"[(\[]?\s*{_NUMBER}(?:\s*[,;]\s*|\s+){_NUMBER}\s*[)\]]?", re.IGNORECASE)
_LONGITUDE, _LATITUDE = "(?:lon|lng|long|longitude)", "(?:lat|latitude)"

#: A geometry's x and y do not say whether they are degrees. These names mark them for the caller.
WKT_NAMES = ["point x", "point y"]


def is_pair(cell: str) -> bool:
    return bool(_POINT.fullmatch(cell) or ("." in cell and _PAIR.fullmatch(cell)))


def names_a_pair(names: list[str]) -> bool:
    """Whether a name is usual for a column of points."""
    usual = f".*(?:wkt|geom|geometry|geopoint.*|{_LATITUDE}{_LONGITUDE}|{_LONGITUDE}{_LATITUDE})"
    return bool(columns.fitting(names, f"{usual}|shape|point|location|position|coord(?:inate)?s"))


def split_pairs(table: Table) -> Table:
    """`table` with the first column of points also as columns of their own, named for the order if known."""
    for pattern in _POINT, _PAIR:
        for column, name in enumerate(table.names):
            cells = [cell for cell in table.column(column) if not is_missing(cell) and "EMPTY" not in cell]
            if not cells or sum(map(is_pair, cells)) * 2 <= len(cells) or not pattern.fullmatch(cells[0]):
                continue
            names = [*WKT_NAMES, "z", "srid"] if pattern is _POINT else _pair_names(name)
            added = np.array(
                [_parts(pattern, cell)[: len(names)] for cell in table.column(column)], dtype=object
            )
            kept = [i for i in range(len(names)) if i < 2 or added[:, i].any()]
            rows = [
                Row(row.line, row.cells + list(more[kept]))
                for row, more in zip(table.rows, added, strict=True)
            ]
            own = [
                name if i != column else "WKT" if pattern is _POINT else "pair"
                for i, name in enumerate(table.names)
            ]
            return replace(table, rows=rows, delimiter=",").named(own + [names[i] for i in kept])
    return table


def _parts(pattern: re.Pattern[str], cell: str) -> list[str]:
    """x, y, z and the system. A cell that holds no point is passed on, to be refused as a number."""
    match = pattern.fullmatch(cell)
    if not match:
        return ["" if "EMPTY" in cell else cell] * 2 + ["", ""]
    if pattern is _PAIR:
        return list(match.groups())
    srid, kind, x, y, z = match.groups("")
    return [x, y, "" if kind.upper() == "M" else z, srid]


def _pair_names(name: str) -> list[str]:
    for first, second, names in (
        (_LATITUDE, _LONGITUDE, ["latitude", "longitude"]),
        (_LONGITUDE, _LATITUDE, ["longitude", "latitude"]),
        ("x", "y", ["x", "y"]),
    ):
        if columns.fitting([name], f".*{first}{second}"):
            return names
    return [f"{name}.1", f"{name}.2"]
