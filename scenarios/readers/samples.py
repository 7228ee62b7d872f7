"""Traces with one sample a row: a node, a time and a position."""

import math
from dataclasses import replace

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns, pairs
from scenarios.readers.axes import holds_coordinates, names_coordinates
from scenarios.readers.coordinates import (
    looks_like_degrees,
    read_points,
)
from scenarios.readers.heights import read_heights
from scenarios.readers.numbers import shown
from scenarios.readers.sites import check_count, placed_rows, to_plane
from scenarios.readers.table import Table, Wanted
from scenarios.readers.times import origin, read_times_s
from scenarios.readers.tracks import Span, Trace
from scenarios.settings import ScenarioSettings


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
    if steps_s is None:
        times_s = read_times_s(table, time, settings)
    else:
        start_s = origin(table.path, steps_s)
        times_s, steps_s = table.numbers([time])[:, 0] - start_s, steps_s - start_s
    rows = np.column_stack(
        (times_s, positions_m, np.zeros(len(times_s)) if heights_m is None else heights_m[kept])
    )

    column = _id_column(table, used | {time}, settings.id_column)
    if column is None and not settings.id_column:
        _check_one_node(table, used | {time}, rows)
    by_node = _rows_by_node(table, column)
    tracks = [_track(table, name, rows, own) for name, own in by_node.items()]
    if steps_s is not None:
        spans, comings = [_stays(track[:, 0], steps_s) for track in tracks], "stated"
    else:
        spans, comings = _spans(tracks), "likely"
    return Trace(
        table.path, tuple(by_node), tracks, spans, heights_m is not None, comings, projection, points
    )


def _id_column(table: Table, used: set[int], wanted: str | None) -> int | None:
    """The column that is chosen, or has a usual name and values that repeat. None is the log of one node."""
    if wanted:
        return None if wanted == "none" else table.chosen("--id-column", wanted)
    found = [i for i in columns.matching(table.names, "mover") if i not in used and any(table.column(i))]
    if not found:
        return None
    # An id and a name tell the same rows apart, so only the first of them is a choice.
    by_grouping: dict[tuple[int, ...], int] = {}
    for column in found:
        first: dict[str, int] = {}
        grouping = tuple(first.setdefault(name, row) for row, name in enumerate(table.column(column)))
        if len(first) < len(grouping) or len(grouping) == 1:
            by_grouping.setdefault(grouping, column)
    if not by_grouping:
        raise InputError(
            f"{table.where()}: no {shown(table.names[found[0]])} has two rows. For the log of one node, give "
            "--id-column none; nodes that stand still belong in --positions"
        )
    varying = [column for grouping, column in by_grouping.items() if any(grouping)]
    return table.only(varying or list(by_grouping.values()), "--id-column")


def _check_one_node(table: Table, used: set[int], rows: Floats) -> None:
    """Refuse a log with no ids if some column sorts its zigzag into much shorter paths."""

    def length_m(labels: np.ndarray) -> float:
        order = np.lexsort((rows[:, 0], labels))
        return float(np.hypot(*np.diff(rows[order, 1:3], axis=0).T)[np.diff(labels[order]) == 0].sum())

    whole_m = length_m(np.zeros(len(rows)))
    for column in sorted(set(range(len(table.names))) - used):
        names, labels = np.unique(table.column(column), return_inverse=True)
        if 2 * len(names) <= len(rows) and length_m(labels) < whole_m / 5:
            raise InputError(
                f"{table.where()}: this may be the log of one node (--id-column none), or of one for each "
                f"{shown(table.names[column])} (--id-column {column + 1})"
            )
    warn(f"{table.where()}: no column of ids, so read as the log of one node; --id-column names one, or none")


def _rows_by_node(table: Table, column: int | None) -> dict[str, list[int]]:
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
