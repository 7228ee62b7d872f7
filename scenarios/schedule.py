"""Nodes that fail and join at set times."""

import difflib
import math
from collections.abc import Sequence

from beamforming.errors import InputError, warn
from scenarios.limits import MAX_TIME_S
from scenarios.scenario import Switch


def parse_event(event: str) -> tuple[str, float]:
    """The id and the time of "ID@SECONDS". The id may itself hold an @."""
    name, _, seconds = event.rpartition("@")
    try:
        time_s = float(seconds)
    except ValueError:
        time_s = math.nan
    if not (name and 0 <= time_s <= MAX_TIME_S):
        raise InputError(f"{event!r} should be ID@SECONDS, such as 7@30, with a time of 0 or more")
    return name, time_s


def build_schedule(
    ids: Sequence[str], fail: Sequence[str], join: Sequence[str]
) -> tuple[frozenset[int], tuple[Switch, ...]]:
    """The nodes that are off at time 0, and the later switches in order of time.

    A node whose first event is a join is off until then.
    """
    nodes = {name: node for node, name in enumerate(ids)}
    events: dict[tuple[float, int], bool] = {}
    for flag, on, texts in ("--fail", False, fail), ("--join", True, join):
        for text in texts:
            name, time_s = parse_event(text)
            node = nodes.get(name, nodes.get(name.strip()))
            if node is None:
                like = ", ".join(map(repr, difflib.get_close_matches(name, ids) or ids[:3]))
                raise InputError(f"{flag} {text}: no node has the id {name!r}; ids include {like}")
            if events.setdefault((time_s, node), on) != on:
                raise InputError(f"--fail and --join both name node {name!r} at {time_s:g} s")

    at_start: dict[int, bool] = {}
    working: dict[int, bool] = {}
    switches = []
    for (time_s, node), on in sorted(events.items()):
        if working.get(node) == on:
            flag, state = ("--join", "on") if on else ("--fail", "off")
            warn(f"{flag} {ids[node]}@{time_s:g} has no effect: the node is already {state}")
        elif time_s > 0:
            switches.append(Switch(time_s, node, on))
        at_start.setdefault(node, on if time_s == 0 else not on)
        working[node] = on
    return frozenset(node for node, on in at_start.items() if not on), tuple(switches)
