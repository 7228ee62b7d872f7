"""Groups of nodes that have settings of their own."""

from collections.abc import Sequence

from beamforming import InputError
from scenarios.schedule import node_named
from scenarios.settings.network import Group


def members(groups: Sequence[Group], ids: Sequence[str]) -> list[list[int]]:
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
