"""Nodes that fail and join at set times."""

import difflib
import math
from collections.abc import Mapping, Sequence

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


def node_named(name: str, nodes: Mapping[str, int], where: str) -> int:
    """The index of the node with the id that the user gave at `where`."""
    node = nodes.get(name, nodes.get(name.strip()))
    if node is None:
        like = ", ".join(map(repr, difflib.get_close_matches(name, list(nodes)) or list(nodes)[:3]))
        several = ". Give each id by itself" * ("," in name)
        raise InputError(f"{where}: no node has the id {name!r}; ids include {like}{several}")
    return node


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
            node = node_named(name, nodes, f"{flag} {text}")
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


def while_present(
    off: frozenset[int], switches: tuple[Switch, ...], spans: Mapping[int, Sequence[tuple[float, float]]]
) -> tuple[frozenset[int], tuple[Switch, ...]]:
    """The schedule in which each node of `spans` also is off outside its (from, until) times."""
    scheduled: dict[int, dict[float, bool]] = {node: {0.0: node not in off} for node in spans}
    for time_s, node, on in switches:
        scheduled.get(node, {})[time_s] = on
    at_start, later = set(off), [switch for switch in switches if switch.node not in spans]
    for node, stays in spans.items():
        comings = {0.0: False}
        for from_s, until_s in stays:
            comings[from_s] = True
            comings[until_s] = False
        on = present = working = False
        for time_s in sorted((scheduled[node].keys() | comings.keys()) - {math.inf}):
            on, present = scheduled[node].get(time_s, on), comings.get(time_s, present)
            if time_s == 0 and not present:
                at_start.add(node)
            elif time_s > 0 and working != (on and present):
                later.append(Switch(time_s, node, on and present))
            working = on and present
    return frozenset(at_start), tuple(sorted(later))
