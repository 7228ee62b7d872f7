"""ns-2 movement scripts, as setdest, BonnMotion, SUMO and CORE write them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M, MAX_TIME_S
from scenarios.readers.numbers import number, shown
from scenarios.readers.sites import check_count
from scenarios.readers.source import Source
from scenarios.readers.tracks import EPOCH_S, Trace, content, in_metres
from scenarios.settings import ScenarioSettings
from scenarios.text import lines_of

_TIMED = re.compile(r'\$ns_?\s+at\s+(\S+)\s+["{“]([^"{}”]*)["}”]', re.IGNORECASE)
_NODE = re.compile(r"\\?\$node_?\(\s*(\d{1,18})\s*\)\s+(.*)", re.IGNORECASE)
_SILENT = re.compile(r"\$god_?\s|set\s+god_?\s", re.IGNORECASE)
_NOT_MOVEMENT = {"start", "stop", "reset", "color", "label", "shape", "random-motion"}
_AXES = ("x_", "y_", "z_")

#: A slower node stands still: it would not arrive in any finite simulation.
_SLOWEST_MPS = 1e-9

#: A stop names the place where the node is, or was going, to within this.
_NEAR_M = 2.0


class _Command(NamedTuple):
    """A jump if `speed_mps` is None, and else a move. An axis that stays as it is has None."""

    time_s: float
    to_m: tuple[float | None, ...]
    speed_mps: float | None
    where: str


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(\\?\$(node_?\(|ns_?\s+at\s|god_?\s)|set\s+god_)", source.head))


def trace(source: Source, settings: ScenarioSettings) -> Trace:
    """Nodes in order of their numbers."""
    starts, commands = _read(source)
    nodes = sorted(starts.keys() | commands.keys())
    check_count(len(nodes), source.path)
    if not nodes:
        raise InputError(f"{source.path}: no nodes found; expected lines such as $node_(0) set X_ 12.5")
    start_s = min((command.time_s for own in commands.values() for command in own), default=0.0)
    shift_s = start_s if start_s >= EPOCH_S else 0.0

    tracks, spans, announced = {}, [], False
    doubts: list[str] = []
    for node in nodes:
        # At one instant jumps come first. Moves and stops keep their order, since the later one wins.
        own = sorted(commands[node], key=lambda command: (command.time_s, command.speed_mps is not None))
        own = [command._replace(time_s=command.time_s - shift_s) for command in own]
        if own and own[-1].time_s > MAX_TIME_S:
            raise InputError(f"{own[-1].where}: the time is beyond the limit of {MAX_TIME_S:g} s")
        start_m = _start_m(source.path, node, starts[node], own)
        tracks[node] = _follow(node, start_m, own, settings.speed_zero == "jump", doubts)
        # SUMO marks a vehicle's entry by a move to where it already is.
        announced |= len(own) > 1 and own[0].to_m[:2] == start_m[:2] and own[0].time_s > start_s - shift_s
        spans.append(
            (own[0].time_s, own[-1].time_s, tracks[node][-1, 0]) if own else (0.0, math.inf, math.inf)
        )
    if doubts and settings.speed_zero == "auto":
        warn(
            f"{doubts[0]}: speed 0 stops the node where it is, as in ns-2, though another place is named "
            f"({len(doubts)} such in all). For CORE's meaning give --speed-zero jump; "
            "--speed-zero stop confirms this"
        )
    end_s = max((last_s for _, last_s, _ in spans if last_s < math.inf), default=0.0)
    stays = [
        (first_s if first_s > start_s - shift_s else 0.0, float(stop_s) if last_s < end_s else math.inf)
        for first_s, last_s, stop_s in spans
    ]
    return in_metres(source.path, tracks, stays, announced, settings)


def _lines(source: Source) -> Iterator[tuple[str, str]]:
    """Where each line is and its text, from the first that holds a command, less comments."""
    begun, title = False, None
    for index, raw in enumerate(lines_of(source.text), 1):
        line = content(raw)
        if not line or _SILENT.match(line):
            continue
        if not begun and "$" not in line:
            title = title or index
            continue
        if title:
            warn(f"{source.path}, line {title}: skipped as a title")
        begun, title = True, None
        yield f"{source.path}, line {index}", line


def _read(source: Source) -> tuple[dict[int, dict[str, float]], dict[int, list[_Command]]]:
    """Each node's start by axis, and its commands."""
    starts: dict[int, dict[str, float]] = defaultdict(dict)
    commands: dict[int, list[_Command]] = defaultdict(list)
    ignored = []
    for where, line in _lines(source):
        timed = _TIMED.fullmatch(line)
        time_s = number(timed[1], where, 4e9) if timed else 0.0
        if time_s < 0:
            raise InputError(f"{where}: the time {time_s:g} is negative")
        statement = timed[2].strip() if timed else line
        if _SILENT.match(statement):
            continue
        command = _NODE.fullmatch(statement)
        node, words = (int(command[1]), command[2].lower().split()) if command else (-1, [])
        match words:
            case ["set", "x_" | "y_" | "z_" as axis, value]:
                place_m = number(value, where, MAX_COORDINATE_M)
                if timed:
                    commands[node].append(
                        _Command(time_s, tuple(place_m if a == axis else None for a in _AXES), None, where)
                    )
                elif starts[node].setdefault(axis, place_m) != place_m:
                    raise InputError(f"{where}: node {node} is repeated, with another {axis.upper()}")
            case ["setdest", *values] if len(values) in (3, 4):
                *to_m, speed_mps = (number(value, where, MAX_COORDINATE_M) for value in values)
                if speed_mps < 0:
                    raise InputError(f"{where}: the speed {values[-1]} is negative")
                commands[node].append(_Command(time_s, (*to_m, None)[:3], speed_mps, where))
            case [verb, *_] if verb in _NOT_MOVEMENT:
                ignored.append(where)
            case _:
                raise InputError(
                    f"{where}: cannot read {shown(line)}; expected $node_(N) set X_ VALUE, "
                    'or $ns_ at TIME "$node_(N) setdest X Y SPEED"'
                )
        check_count(max(len(starts), len(commands)), where)
    if ignored:
        warn(f"{ignored[0]}: not a movement command, so skipped ({len(ignored)} such in all)")
    return starts, commands


def _start_m(path: str, node: int, start: dict[str, float], commands: list[_Command]) -> tuple[float, ...]:
    """Where a node starts or, failing that, first jumps to."""
    start_m = []
    for index, axis in enumerate(_AXES):
        jumps_m = [command.to_m[index] for command in commands if command.speed_mps is None]
        place_m = next(
            (m for m in (start.get(axis), *jumps_m) if m is not None), 0.0 if axis == "z_" else None
        )
        if place_m is None:
            where = commands[0].where if commands else path
            raise InputError(
                f"{where}: node {node} has no start; add a line $node_({node}) set {axis.upper()} VALUE"
            )
        start_m.append(place_m)
    return tuple(start_m)


def _follow(
    node: int, start_m: tuple[float, ...], commands: list[_Command], zero_jumps: bool, doubts: list[str]
) -> Floats:
    """The waypoints of a node. A command takes over from wherever the node then is.

    `doubts` gains the place of each stop that names somewhere else.
    """
    track = [(0.0, *start_m)]
    previous, goal_m = None, list(start_m)
    for command in commands:
        time_s, named_m, speed_mps, where = command
        if (
            previous
            and previous.speed_mps
            and previous.time_s == time_s
            and speed_mps
            and previous[:3] != command[:3]
        ):
            warn(f"{where}: node {node} has two destinations at {time_s:g} s; the later line is used")
        previous = command
        end_s, *here_m = track[-1]
        if speed_mps is None and named_m[2] is not None and named_m[2] == here_m[2]:
            continue  # a height that is only said again ends no move
        if end_s > time_s:  # cut the move short
            track.pop()
            start_s, *from_m = track[-1]
            share = (time_s - start_s) / (end_s - start_s)
            here_m = [old + share * (new - old) for old, new in zip(from_m, here_m, strict=True)]
        track.append((time_s, *here_m))
        to_m = [old if new is None else new for old, new in zip(here_m, named_m, strict=True)]
        if speed_mps is None or (zero_jumps and speed_mps == 0):
            track.append((time_s, *to_m))
        elif speed_mps >= _SLOWEST_MPS:
            track.append((time_s + math.dist(here_m, to_m) / speed_mps, *to_m))
        elif min(math.dist(here_m, to_m), math.dist(goal_m, to_m)) > _NEAR_M:
            doubts.append(where)
        goal_m = to_m
    return np.array(track)
