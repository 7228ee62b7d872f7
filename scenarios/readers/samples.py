"""Traces with one sample a row: a node, a time and a position."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_TIME_S
from scenarios.readers import columns, pairs
from scenarios.readers.coordinates import (
    holds_coordinates,
    looks_like_degrees,
    names_coordinates,
    read_heights,
    read_points,
)
from scenarios.readers.numbers import is_missing, is_numeric, shown
from scenarios.readers.sites import check_count, placed_rows, to_plane
from scenarios.readers.table import Table, Wanted
from scenarios.readers.tracks import EPOCH_S, Span, Trace
from scenarios.settings import ScenarioSettings

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_UNIT_WORDS = {
    "s": "s|sec(?:ond)?s?",
    "ms": "ms|msecs?|millis(?:ec(?:ond)?s?)?",
    "us": "[uμ]s|usecs?|micros(?:ec(?:ond)?s?)?",
    "ns": "ns|nanos(?:ec(?:ond)?s?)?",
    "min": "min(?:ute)?s?",
    "h": "h|hours?",
}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


def wanted(settings: ScenarioSettings) -> Wanted:
    return Wanted(
        "samples",
        "rows with a node, a time and a position",
        lambda names: names_coordinates(names, settings),
        holds_coordinates,
        sheet=settings.sheet,
        sheet_flag="--sheet",
        may_be_header=pairs.names_a_pair,
    )


def trace(
    table: Table, settings: ScenarioSettings, metres: bool = False, steps_s: Floats | None = None
) -> Trace:
    """Nodes in order of their first row. `metres` is for formats that have no other unit unless told.

    `steps_s` are the times of a format that lists every node that is there at each of them.
    """
    table, points, used = read_points(table, settings)
    if settings.time_column:
        time = table.chosen("--time-column", settings.time_column)
    elif found := [column for column in columns.matching(table.names, "time") if column not in used]:
        time = table.only(found, "--time-column")
    else:
        raise InputError(
            f"{table.where()}: no times among {columns.listed(table.names)}; choose them with --time-column. "
            "Nodes that stand still belong in --positions"
        )
    heights_m = read_heights(table, used | {time}, settings)
    kept = placed_rows(table, points, heights_m, used, settings.skip_missing)
    table, points = table.keeping(kept), points.keeping(kept)
    if metres and points.units == "unknown" and not looks_like_degrees(points.values):
        points = replace(points, units="metres")
    positions_m, projection = to_plane(table, points)
    times_s = _times_s(table, time, settings)
    rows = np.column_stack(
        (times_s, positions_m, np.zeros(len(times_s)) if heights_m is None else heights_m[kept])
    )

    by_node = _rows_by_node(table, used | {time}, settings.id_column)
    tracks = [_track(table, name, rows, own) for name, own in by_node.items()]
    if steps_s is not None:
        spans, comings = [_stays(track[:, 0], steps_s) for track in tracks], "stated"
    else:
        spans, comings = _spans(tracks), "likely"
    return Trace(
        table.path, tuple(by_node), tracks, spans, heights_m is not None, comings, projection, points
    )


def _rows_by_node(table: Table, used: set[int], wanted: str | None) -> dict[str, list[int]]:
    column = None
    if wanted not in (None, "none"):
        column = table.chosen("--id-column", str(wanted))
    elif not wanted:
        found = [i for i in columns.matching(table.names, "mover") if i not in used and any(table.column(i))]
        repeating = [i for i in found if len(set(table.column(i))) < len(table.rows)]
        if found and not repeating and len(table.rows) > 1:
            raise InputError(
                f"{table.where()}: no {shown(table.names[found[0]])} has two rows. For the log of one node, "
                "give --id-column none; nodes that stand still belong in --positions"
            )
        distinct = {
            tuple(np.unique(table.column(i), return_inverse=True)[1].tolist()): i for i in repeating[::-1]
        }
        varying = [i for key, i in distinct.items() if any(key)]
        if (
            len(varying) > 1
            and len(
                {len(set(zip(*map(table.column, varying), strict=True)))}
                | {len(set(table.column(i))) for i in varying}
            )
            == 1
        ):
            varying = [min(varying)]  # an id and a name, which tell the same nodes apart
        if found:
            column = table.only(sorted(varying) or found[:1], "--id-column")
        else:
            warn(
                f"{table.where()}: no column of ids, so read as the log of one node; --id-column names one, "
                "or none"
            )
    by_node: dict[str, list[int]] = {}
    for row, name in enumerate(["0"] * len(table.rows) if column is None else table.column(column)):
        if not name or not name.isprintable():
            raise InputError(f"{table.where(row)}: the id is empty or not printable")
        by_node.setdefault(name, []).append(row)
    check_count(len(by_node), table.path)
    return by_node


def _track(table: Table, name: str, rows: Floats, own: list[int]) -> Floats:
    """A node's rows in order of time. A few at one time are a coarse clock, but many are several nodes."""
    order = np.array(own)[np.argsort(rows[own, 0], kind="stable")]
    steps = np.diff(rows[order], axis=0)
    clashes = np.flatnonzero((steps[:, 0] == 0) & steps[:, 1:].any(axis=1))
    if len(clashes):
        first, second = order[clashes[0] : clashes[0] + 2].tolist()
        clash = f"{table.where(second)}: node {shown(name)} is elsewhere at that time on {table.place(first)}"
        if len(clashes) * 4 > len(steps):
            raise InputError(
                f"{clash}; name the nodes' column with --id-column, or finer times with --time-column"
            )
        warn(f"{clash}; read as a jump")
    return rows[order]


def _spans(tracks: list[Floats]) -> list[list[Span]]:
    """From each node's first sample to its last, or to the trace's end where that is within a usual step."""
    steps_s = np.concatenate([np.diff(track[:, 0]) for track in tracks])
    step_s = float(np.median(steps_s)) if len(steps_s) else 0.0
    start_s, end_s = min(track[0, 0] for track in tracks), max(track[-1, 0] for track in tracks)
    return [
        [
            (
                0.0 if first_s == start_s or first_s < start_s + step_s else first_s,
                math.inf if last_s == end_s or last_s > end_s - step_s else last_s,
            )
        ]
        for first_s, last_s in (track[[0, -1], 0].tolist() for track in tracks)
    ]


def _stays(times_s: Floats, steps_s: Floats) -> list[Span]:
    """From each step at which a node appears to the next at which it is missing."""
    steps = np.unique(np.searchsorted(steps_s, times_s))
    runs = np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1)
    ends_s = np.append(steps_s, math.inf) if steps[-1] + 1 == len(steps_s) else steps_s
    return [(float(steps_s[run[0]]), float(ends_s[run[-1] + 1])) for run in runs]


def _times_s(table: Table, column: int, settings: ScenarioSettings) -> Floats:
    """Seconds. Dates, clock times and Unix times count from the first sample."""
    cells, name = table.column(column), table.names[column]
    for row in (row for row, cell in enumerate(cells) if is_missing(cell)):
        raise InputError(f"{table.where(row)}: the time is missing")
    if is_numeric(cells[0]):
        times = table.numbers([column], settings.decimal)[:, 0]
        unit = _unit(table, name, times, settings.time_unit)
        times_s = (times - (times.min() if times.min() * _SECONDS[unit] >= EPOCH_S else 0)) * _SECONDS[unit]
    else:
        times_s = _calendar_s(table, column)
    for row in np.flatnonzero((times_s < 0) | (times_s > MAX_TIME_S))[:1]:
        raise InputError(
            f"{table.where(row)}: the time {shown(cells[row])} is not within 0 to {MAX_TIME_S:g} s"
        )
    return times_s


def _unit(table: Table, name: str, times: Floats, given: str) -> str:
    """The unit that is given or named, or else that in which a large time falls between 2001 and 2096."""
    if given != "auto":
        return given
    word = re.sub("^t(?:ime(?:stamp)?)?(?=[mun]s$)", "", "".join(columns.fine_words(name)[-1:]))
    if named := [unit for unit, pattern in _UNIT_WORDS.items() if re.fullmatch(pattern, word)]:
        return named[0]
    for unit in "s", "ms", "us", "ns":
        if times.min() * _SECONDS[unit] >= 1e9 and times.max() * _SECONDS[unit] < 4e9:
            return unit
    if times.max() >= 1e6:
        raise InputError(
            f"{table.where()}: {shown(name)} runs from {times.min():.15g} to {times.max():.15g}, "
            "which may be seconds or parts of one; give --time-unit s, ms, us or ns"
        )
    return "s"


def _calendar_s(table: Table, column: int) -> Floats:
    cells = table.column(column)
    if _CLOCK.fullmatch(cells[0]):
        dates = [i for i in columns.fitting(table.names, ".*date.*|day|datum") if i != column]
        if dates:
            cells = [
                f"{day[:10]} {cell.zfill(8)}" for day, cell in zip(table.column(dates[0]), cells, strict=True)
            ]
    moments_s = []
    for row, cell in enumerate(cells):
        if clock := _CLOCK.fullmatch(cell):
            moment = datetime.fromtimestamp(
                int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", ".")), UTC
            )
        else:
            try:
                moment = datetime.fromisoformat(
                    re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", cell).upper().replace(" UTC", "Z")
                )
            except ValueError:
                raise InputError(
                    f"{table.where(row)}: the time {shown(cell)} should be a number, "
                    "or as in 2024-05-31T14:30:00"
                ) from None
        moments_s.append(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
    times_s = (np.array(moments_s) - min(moments_s)).round(6)
    if _CLOCK.fullmatch(cells[0]) and np.diff(np.sort(times_s)).max(initial=0) > 12 * 3600:
        raise InputError(
            f"{table.where()}: the times may pass midnight; add a column 'date', as in 2024-05-31"
        )
    return times_s
