"""Traces in plain text: BonnMotion's line for each node, or one sample a line as Cooja and the ONE have.

Without a header these differ only in how their numbers run, so a file must fit one reading alone.
"""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M, MAX_TIME_S
from scenarios.readers import samples
from scenarios.readers.formats import delimited
from scenarios.readers.numbers import is_numeric, number
from scenarios.readers.sites import check_count
from scenarios.readers.source import Source
from scenarios.readers.table import Row, Table, Wanted, has_numbers
from scenarios.readers.tracks import EPOCH_S, Trace, content, in_metres
from scenarios.settings import ScenarioSettings
from scenarios.text import lines_of

_COMMENT = re.compile(r"\s*(#|%|//)")
_READINGS = {
    "bonnmotion": "a node a line, as repeated 't x y'",
    "bonnmotion-3d": "a node a line, as repeated 't x y z'",
    "node-time": "a sample a line, as 'node t x y'",
    "time-node": "a sample a line, as 't node x y'",
}


def trace(source: Source, settings: ScenarioSettings) -> Trace:
    wanted, given = samples.wanted(settings), str(settings.mobility_format)
    if given == "auto" and (settings.x_column or settings.y_column or _has_header(source, wanted)):
        return samples.trace(delimited.table(source, wanted), settings)

    path, rows = source.path, _rows(source, wanted.check_count)
    if given == "auto" and source.head[:3].upper() == "#3D":
        given = "bonnmotion-3d"
    if given in ("auto", "time-node") and _is_one(rows):
        given, rows = "time-node", rows[1:]
    if given == "auto":
        given = _only_reading(path, rows)
    if given.startswith("bonnmotion"):
        return _bonnmotion(path, rows, 4 if given.endswith("3d") else 3, settings)
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width or width not in (4, 5):
            raise InputError(
                f"{path}, line {line}: {len(cells)} values, but a sample has 4, or 5 with z. For others, "
                "add a header, or give the numbers of --id-column, --time-column, --x-column and --y-column"
            )
    names = ["node", "time"] if given == "node-time" else ["time", "node"]
    return samples.trace(Table(path, Row(0, [*names, "x", "y", "z"][:width]), rows), settings, metres=True)


def _has_header(source: Source, wanted: Wanted) -> bool:
    """Whether a line names the columns. A comment does so only if it has a name for each value of a row."""
    lines = source.head.split("\n")[: delimited.SAMPLE_LINES]

    def width(line: str) -> int:
        return len(re.findall(r"[^\s,;|#%]+", re.sub(r"[(\[].{0,30}?[)\]]|^//", "", line)))

    widths = {width(line) for line in lines[:20] if line.strip() and not _COMMENT.match(line)}
    worded = [line for line in lines if re.search(r"[^\W\deE]", line)]
    named = [line for line in worded if not _COMMENT.match(line) or widths == {width(line)}]
    # A row of words as wide as the rows below is a header too, though its names are not known.
    unknown = len(widths) == 1 and any(not re.search(r"\d|^\s*[#%/]", line) for line in named[:1])
    return unknown or delimited.has_header("\n".join(named), wanted)


def _rows(source: Source, check: Callable[[int, str], None]) -> list[Row]:
    """The lines from the first that starts with a number or holds two, less comments."""
    rows: list[Row] = []
    title, mark = None, None
    for index, raw in enumerate(lines_of(source.text), 1):
        if not (line := content(raw).replace('"', "")) or _COMMENT.match(line):
            continue
        if not rows:
            has_commas = "," in line and (", " in line or len(line.split()) < 3)  # and not decimal ones
            mark = ";" if ";" in line else "," if has_commas else None
        cells = [cell.strip() for cell in line.split(mark)] if mark else line.split()
        if (
            rows
            or is_numeric(cells[0])
            or (len(cells) > 3 and has_numbers(cells[1:3]) and has_numbers(cells[-2:]))
        ):
            rows.append(Row(index, cells))
            check(len(rows), source.path)
        else:
            title = title or index
    if not rows:
        raise InputError(
            f"{source.path}: no nodes found; expected an ns-2, BonnMotion or SUMO trace, or a table with "
            "columns such as id, time, x and y. For other names, give --x-column and --y-column"
        )
    if title:
        warn(f"{source.path}, line {title}: skipped as a title")
    return rows


def _is_one(rows: list[Row]) -> bool:
    """The ONE simulator's first line has the least and greatest time, x, y and perhaps z."""
    first = rows[0].cells
    if len(first) not in (6, 8) or len(rows) < 3 or {len(row.cells) for row in rows[1:]} - {4, 5}:
        return False
    return all(_value(low) <= _value(high) for low, high in zip(first[::2], first[1::2], strict=True))


def _value(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _only_reading(path: str, rows: list[Row]) -> str:
    widths = {len(row.cells) for row in rows}
    starts = {_value(row.cells[0]) for row in rows}
    as_samples = [name for name, node in (("node-time", 0), ("time-node", 1)) if _are_samples(rows, node)]
    if len(starts) == 1 and widths != {4}:  # BonnMotion's lines all start at one time
        as_samples = []
    elif len(widths) == 1 and 5 < min(widths) < 10 and len(rows) > 2:  # too even for nodes that come and go
        as_samples = as_samples or ["node-time"]
    fits = [
        name
        for name, width in (("bonnmotion", 3), ("bonnmotion-3d", 4))
        if not any(map(partial(_problem, path, width=width), rows))
        and (widths != {width} or len(starts) == 1)
    ] + as_samples
    if not all(map(is_numeric, rows[0].cells)):
        fits = as_samples
    if len(fits) > 1:
        choices = "; or ".join(f"{_READINGS[name]} (--mobility-format {name})" for name in fits)
        raise InputError(f"{path}: the numbers fit more than one reading: {choices}")
    if fits:
        return fits[0]
    if widths in ({3}, {4}, {5}) and len(rows) > 1:
        raise InputError(
            f"{path}: {len(rows[0].cells)} values a line and no header; add one such as 'node time x y', "
            "or give --mobility-format. Nodes that stand still belong in --positions"
        )
    commonest = max(widths, key=[len(row.cells) for row in rows].count) if len(widths) < 9 else 0
    return "node-time" if commonest in (4, 5) and len(rows) > 2 else "bonnmotion"  # which says what is wrong


def _are_samples(rows: list[Row], node: int) -> bool:
    """Whether column `node` holds ids that repeat, and the one beside it their rising times."""
    width = len(rows[0].cells)
    if width < 4 or any(len(row.cells) != width for row in rows):
        return False
    latest: dict[str, float] = {}
    for _, cells in rows:
        name, time = cells[node], _value(cells[1 - node])
        if not time > latest.get(name, -math.inf) or (not name.isdigit() and not math.isnan(_value(name))):
            return False
        latest[name] = time
    return len(latest) < len(rows)


def _problem(path: str, row: Row, width: int) -> str | None:
    where = f"{path}, line {row.line}"
    if len(row.cells) % width:
        return (
            f"{where}: {len(row.cells)} numbers, but a BonnMotion line repeats '{'t x y z'[: 2 * width - 1]}'"
        )
    times = [_value(cell) for cell in row.cells[::width]]
    if any(later < earlier for earlier, later in zip([0.0, *times], times, strict=False)):
        return f"{where}: the times must start at 0 or later, and never fall"
    return None


def _bonnmotion(path: str, rows: list[Row], width: int, settings: ScenarioSettings) -> Trace:
    check_count(len(rows), path)
    tracks: list[Floats] = []
    for row in rows:
        where = f"{path}, line {row.line}"
        values = [
            number(cell, where, MAX_COORDINATE_M if i % width else 4e9) for i, cell in enumerate(row.cells)
        ]
        if problem := _problem(path, row, width):
            raise InputError(problem)
        tracks.append(np.pad(np.reshape(values, (-1, width)), ((0, 0), (0, 4 - width))))
    start_s = min(track[0, 0] for track in tracks)
    for row, track in zip(rows, tracks, strict=True):
        track[:, 0] -= start_s if start_s >= EPOCH_S else 0
        if track[-1, 0] > MAX_TIME_S:
            raise InputError(f"{path}, line {row.line}: a time is beyond the limit of {MAX_TIME_S:g} s")
    start_s, end_s = min(track[0, 0] for track in tracks), max(track[-1, 0] for track in tracks)
    spans = [
        (first_s if first_s > start_s else 0.0, last_s if first_s < last_s < end_s else math.inf)
        for first_s, last_s in (track[[0, -1], 0].tolist() for track in tracks)
    ]
    return in_metres(path, dict(enumerate(tracks)), spans, False, settings)
