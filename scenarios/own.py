"""What nodes have of their own, from their groups and from their cells in the positions file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.layout import Layout
from scenarios.schedule import node_named
from scenarios.settings import BUILT_IN_ANTENNAS, ScenarioSettings
from scenarios.settings.network import GROUP_KEYS, Group


class Own(NamedTuple):
    """Settings that some nodes have in place of the run's, and where the user gave them."""

    where: str
    values: dict[str, Any]


def group_members(groups: Sequence[Group], ids: Sequence[str]) -> list[list[int]]:
    """Each group's nodes: those that it names, or else the first `count` that are in no other group."""
    nodes = {name: node for node, name in enumerate(ids)}
    named = [
        [node_named(name, nodes, f"group {number}") for name in group.get("ids", ())]
        for number, group in enumerate(groups, 1)
    ]
    taken = {node for group in named for node in group}
    free = [node for node in range(len(ids)) if node not in taken]
    for number, group in enumerate(groups, 1):
        count = group.get("count", 0)
        if count > len(free):
            raise InputError(
                f"group {number}: count is {count}, but only {len(free)} of the {len(ids)} nodes are left"
            )
        named[number - 1] += free[:count]
        del free[:count]
    return named


def own_settings(
    settings: ScenarioSettings, layout: Layout, members: list[list[int]], files: Mapping[str, str]
) -> dict[int, tuple[Own, ...]]:
    """Each node's settings from its groups and then its cells. `files` overrides `pattern_files`."""
    cells = cell_settings(settings, layout)
    paths = pattern_files(settings, cells.values()) | dict(files)

    def layer(where: str, kind: str, values: dict[str, Any]) -> Own:
        path = paths.get(f"{kind}:{values.get('antenna')}")
        values = {name: value for name, value in values.items() if name not in GROUP_KEYS}
        return Own(where, values | {"antenna": path} if path else values)

    own: dict[int, tuple[Own, ...]] = {}
    for number, (group, nodes) in enumerate(zip(settings.group, members, strict=True), 1):
        shared = layer(f"group {number}", "group", group)
        own |= {node: (*own.get(node, ()), shared) for node in nodes}
    for node, values in cells.items():
        assert layout.table
        own[node] = (*own.get(node, ()), layer(layout.table.where(node), "node", values))
    return own


def cell_settings(settings: ScenarioSettings, layout: Layout) -> dict[int, dict[str, Any]]:
    """What `--node-settings` takes from the positions file, by node."""
    if layout.table is None:
        return {}
    from scenarios.readers.node_settings import read_node_settings

    return read_node_settings(layout.table, settings.node_settings, settings.decimal)


def pattern_files(settings: ScenarioSettings, cells: Iterable[dict[str, Any]]) -> dict[str, str]:
    """The path of each pattern that a group or a cell names, under "group:NAME" or "node:NAME"."""

    def named(own: Iterable[dict[str, Any]]) -> list[str]:
        return sorted({values["antenna"] for values in own if "antenna" in values} - set(BUILT_IN_ANTENNAS))

    paths = {f"group:{name}": name for name in named(settings.group)}
    for name in named(cells):
        beside = os.path.join(os.path.dirname(settings.positions or ""), name)
        paths[f"node:{name}"] = name if os.path.exists(name) and not os.path.exists(beside) else beside
    return paths


def own_heights_m(
    settings: ScenarioSettings, layout: Layout, members: list[list[int]], climbs: bool
) -> Floats | None:
    """With `--heights`: the file's, or 0, under those of the groups."""
    given = [
        (nodes, group["height_m"])
        for group, nodes in zip(settings.group, members, strict=True)
        if "height_m" in group
    ]
    if not settings.heights:
        if given:
            warn("a group's height_m has no effect without --heights")
        return None
    if given and climbs:
        raise InputError("a group's height_m and the trace's z both give heights; keep one")
    if not given and layout.heights_m is None:
        warn(
            "--heights puts all nodes at 0 m, since neither a file nor a group's height_m gives them another"
        )
    heights_m = np.zeros(len(layout.ids)) if layout.heights_m is None else layout.heights_m.copy()
    for nodes, height_m in given:
        heights_m[nodes] = height_m
    return heights_m
