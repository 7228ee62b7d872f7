"""Movement traces: ns-2 scripts, and BonnMotion's own format."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M, MAX_TIME_S, TRACE_FILE_MB
from scenarios.movement import Waypoints
from scenarios.readers.numbers import is_numeric, number, plain, shown
from scenarios.readers.sites import check_count, looks_like_degrees
from scenarios.text import lines_of, read_text

_TIMED = re.compile(r'\$ns_?\s+at\s+(\S+)\s+["{“]([^"{}”]*)["}”]', re.IGNORECASE)
_NODE = re.compile(r"\\?\$node_?\(\s*(\d{1,18})\s*\)\s+(.*)", re.IGNORECASE)
_SILENT = re.compile(r"\$god_?\s|set\s+god_?\s", re.IGNORECASE)
_NOT_MOVEMENT = {"start", "stop", "reset", "color", "label", "shape", "random-motion"}

#: A slower node stands still: it would not arrive in any finite simulation.
_SLOWEST_MPS = 1e-9

Lines = Iterable[tuple[str, str]]  # where a line is, and its text


class _Command(NamedTuple):
    """A jump along one axis (the other is None), or a move at `speed_mps`."""

    time_s: float
    x_m: float | None
    y_m: float | None
    speed_mps: float | None
    where: str


def read_trace(path: str) -> tuple[tuple[str, ...], Waypoints]:
    """The ids, in order of node number, and the movement. The contents decide the format."""
    text = read_text(path, limit_mb=TRACE_FILE_MB, quiet=True)
    lines = _lines(path, text)
    first = next(lines, None)
    if first is None:
        raise InputError(f"{path}: no nodes found; expected an ns-2 or BonnMotion movement trace")
    lines = chain([first], lines)
    if is_numeric(first[1].split()[0]):
        tracks, has_heights = _bonnmotion(lines, marked_3d=text.lstrip()[:3].upper() == "#3D")
    else:
        tracks, has_heights = _ns2(path, lines)
    if has_heights:
        warn(f"{path}: the z coordinates are ignored: the model has no heights")
    if looks_like_degrees(np.concatenate(list(tracks.values()))[:, 1:]):
        warn(f"{path}: read as metres, as the format demands, but the coordinates look like degrees")
    movement = Waypoints(list(tracks.values()))
    if movement.end_s == 0:
        warn(f"{path}: no node ever moves; a table of positions belongs in --positions")
    return tuple(map(str, tracks)), movement


def _lines(path: str, text: str) -> Iterator[tuple[str, str]]:
    """The lines from the first that holds a command or starts with a number, less comments."""
    begun, title = False, None
    for index, raw in enumerate(lines_of(text), 1):
        line = plain(raw).partition("#")[0].strip().rstrip("; \t")
        if not line or _SILENT.match(line):
            continue
        if not begun and "$" not in line and not is_numeric(line.split()[0]):
            title = title or index
            continue
        if title:
            warn(f"{path}, line {title}: skipped as a title")
        begun, title = True, None
        yield f"{path}, line {index}", line


def _bonnmotion(lines: Lines, marked_3d: bool) -> tuple[dict[int, Floats], bool]:
    """One node a line, as repeated "t x y" or "t x y z"."""
    rows = []
    for where, line in lines:
        rows.append((where, np.array([number(cell, where, MAX_COORDINATE_M) for cell in line.split()])))
        check_count(len(rows), where)
    problems = []
    for width in (4,) if marked_3d else (3, 4):
        problem = next(filter(None, (_track_problem(where, row, width) for where, row in rows)), None)
        if problem is None:
            tracks = [row.reshape(-1, width) for _, row in rows]
            has_heights = any(track[:, 3:].any() for track in tracks)
            return {node: track[:, :3] for node, track in enumerate(tracks)}, has_heights
        problems.append(problem)
    raise InputError(problems[0])


def _track_problem(where: str, row: Floats, width: int) -> str | None:
    if len(row) % width:
        return f"{where}: {len(row)} numbers, but a BonnMotion line repeats '{'t x y z'[: 2 * width - 1]}'"
    if (np.diff(row[::width], prepend=0.0) < 0).any():
        return f"{where}: the times must start at 0 or later, and never fall"
    return None


def _ns2(path: str, lines: Lines) -> tuple[dict[int, Floats], bool]:
    starts: dict[int, dict[str, float]] = defaultdict(dict)
    commands: dict[int, list[_Command]] = defaultdict(list)
    has_heights, ignored = False, []
    for where, line in lines:
        timed = _TIMED.fullmatch(line)
        time_s = number(timed[1], where, MAX_TIME_S) if timed else 0.0
        if time_s < 0:
            raise InputError(f"{where}: the time {time_s:g} is negative")
        statement = timed[2].strip() if timed else line
        if _SILENT.match(statement):
            continue
        command = _NODE.fullmatch(statement)
        node, words = (int(command[1]), command[2].lower().split()) if command else (-1, [])
        match words:
            case ["set", "z_", value]:
                has_heights |= number(value, where, MAX_COORDINATE_M) != 0
            case ["set", "x_" | "y_" as axis, value]:
                place_m = number(value, where, MAX_COORDINATE_M)
                if timed:
                    x_m, y_m = (place_m, None) if axis == "x_" else (None, place_m)
                    commands[node].append(_Command(time_s, x_m, y_m, None, where))
                elif starts[node].setdefault(axis, place_m) != place_m:
                    raise InputError(f"{where}: node {node} is repeated, with another {axis.upper()}")
            case ["setdest", x, y, speed]:
                x_m, y_m, speed_mps = (number(value, where, MAX_COORDINATE_M) for value in (x, y, speed))
                if speed_mps < 0:
                    raise InputError(f"{where}: the speed {speed} is negative")
                commands[node].append(_Command(time_s, x_m, y_m, speed_mps, where))
            case [verb, *_] if verb in _NOT_MOVEMENT:
                ignored.append(where)
            case _:
                raise InputError(
                    f"{where}: cannot read {shown(line)}; expected $node_(N) set X_ VALUE, "
                    'or $ns_ at TIME "$node_(N) setdest X Y SPEED"'
                )
        check_count(max(len(starts), len(commands)), where)
    nodes = sorted(starts.keys() | commands.keys())
    check_count(len(nodes), path)
    if not nodes:
        raise InputError(f"{path}: no nodes found; expected lines such as $node_(0) set X_ 12.5")
    if ignored:
        warn(f"{ignored[0]}: not a movement command, so skipped ({len(ignored)} such in all)")
    return {node: _follow(path, node, starts[node], commands[node]) for node in nodes}, has_heights


def _follow(path: str, node: int, start: dict[str, float], commands: list[_Command]) -> Floats:
    """The (time, x, y) waypoints of a node. A command takes over from wherever the node then is."""
    # At one instant come jumps, then stops, then moves, so that the order of lines does not matter.
    commands.sort(
        key=lambda command: (command.time_s, command.speed_mps is not None, bool(command.speed_mps))
    )
    jumps = [command for command in commands if command.speed_mps is None]
    x_m = start.get("x_", next((jump.x_m for jump in jumps if jump.x_m is not None), None))
    y_m = start.get("y_", next((jump.y_m for jump in jumps if jump.y_m is not None), None))
    if x_m is None or y_m is None:
        where, axis = commands[0].where if commands else path, "X_" if x_m is None else "Y_"
        raise InputError(f"{where}: node {node} has no start; add a line $node_({node}) set {axis} VALUE")

    track = [(0.0, x_m, y_m)]
    previous = None
    for command in commands:
        time_s, to_x_m, to_y_m, speed_mps, where = command
        if previous and previous.speed_mps and previous.time_s == time_s and previous[:4] != command[:4]:
            warn(f"{where}: node {node} has two destinations at {time_s:g} s; the later line is used")
        previous = command
        end_s, x_m, y_m = track[-1]
        if end_s > time_s:  # cut the move short
            track.pop()
            start_s, from_x_m, from_y_m = track[-1]
            share = (time_s - start_s) / (end_s - start_s)
            x_m, y_m = from_x_m + share * (x_m - from_x_m), from_y_m + share * (y_m - from_y_m)
        track.append((time_s, x_m, y_m))
        to_m = (x_m if to_x_m is None else to_x_m, y_m if to_y_m is None else to_y_m)
        if speed_mps is None:
            track.append((time_s, *to_m))
        elif speed_mps >= _SLOWEST_MPS:
            track.append((time_s + math.dist((x_m, y_m), to_m) / speed_mps, *to_m))
    return np.array(track)
