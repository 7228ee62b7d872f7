"""The problem in the search's terms: independent parts, with sets of options as bit masks."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from optimizer.problem import Problem

Tick = Callable[[], object]


class Way(NamedTuple):
    """One way to make a link: `a` takes any option in the mask `at_a`, and `b` any in `at_b`."""

    a: int
    b: int
    at_a: int
    at_b: int


@dataclass(frozen=True, eq=False)
class Part:
    """A component of the graph of possible links. No choice in it matters to another part.

    Its nodes are numbered from 0, and `nodes` gives their indices in the problem. Nodes that are connected
    under any choice form a group, and `ways` holds only the links between groups. A configuration is a list
    of one option a node, and `start` is one that connects at least what some given beams connect.
    """

    nodes: list[int]
    beams_deg: list[Floats]
    group: list[int]
    ways: list[Way]
    start: list[int]

    def __len__(self) -> int:
        return len(self.nodes)

    def sizes(self, choice: list[int]) -> list[int]:
        """The sizes of the components under a configuration, largest first."""
        joined = Partition(len(self))
        for a, b, at_a, at_b in self.ways:
            if at_a >> choice[a] & at_b >> choice[b] & 1:
                joined.merge(self.group[a], self.group[b])
        return sorted(Counter(map(joined.find, self.group)).values(), reverse=True)


class Partition:
    """Union-find over 0 to `size` - 1."""

    def __init__(self, size: int) -> None:
        self._above = list(range(size))

    def find(self, item: int) -> int:
        above = self._above
        while above[item] != item:
            above[item] = item = above[above[item]]
        return item

    def merge(self, a: int, b: int) -> None:
        self._above[self.find(a)] = self.find(b)


def pairs_among(sizes: Iterable[int]) -> int:
    """The connected pairs in components of these sizes."""
    return sum(size * (size - 1) for size in sizes) // 2


def build_part(
    problem: Problem, nodes: list[int], groups: Ints, usable: Bools | None, start_deg: Floats, tick: Tick
) -> Part:
    """The part made of `nodes` and all their links, or only the `usable` ones.

    `groups` labels the nodes that always connect.
    """
    beams_deg, ways, start = [], [], []
    waiting: dict[int, tuple[int, list[tuple[float, int]]]] = {}
    for index, node in enumerate(nodes):
        tick()
        links = problem.incident(node)
        links = links[groups[problem.a[links]] != groups[problem.b[links]]]
        if usable is not None:
            links = links[usable[links]]
        options = problem.options(node, links=links)
        beams_deg.append(options.beams_deg)
        start.append(problem.covering_option(node, options, start_deg[node]))
        needs_db = problem.need_db[links].tolist()
        for link, need_db, levels in zip(links.tolist(), needs_db, _levels(options.gains_dbi), strict=True):
            if link in waiting:
                other, other_levels = waiting.pop(link)
                ways += [Way(other, index, *masks) for masks in _staircase(other_levels, levels, need_db)]
            else:
                waiting[link] = index, levels
    return Part(nodes, beams_deg, np.unique(groups[nodes], return_inverse=True)[1].tolist(), ways, start)


def _levels(gains_dbi: Floats) -> list[list[tuple[float, int]]]:
    """For each column, its distinct gains from the highest down, each with the options that reach it."""
    levels: list[list[tuple[float, int]]] = [[] for _ in range(gains_dbi.shape[1])]
    gains_dbi = np.ascontiguousarray(gains_dbi.T)
    level_dbi = gains_dbi.max(axis=1)
    while (level_dbi > -np.inf).any():
        reached = gains_dbi >= level_dbi[:, None]
        masks = np.packbits(reached, axis=1, bitorder="little")
        for column, gain_dbi, mask in zip(levels, level_dbi.tolist(), masks, strict=True):
            if gain_dbi > -np.inf:
                column.append((gain_dbi, int.from_bytes(mask.tobytes(), "little")))
        level_dbi = np.where(reached, -np.inf, gains_dbi).max(axis=1)
    return levels


def _staircase(
    levels_a: list[tuple[float, int]], levels_b: list[tuple[float, int]], need_db: float
) -> Iterable[tuple[int, int]]:
    """The maximal pairs of masks whose gains add up to `need_db`."""
    widest_a = {}
    step = len(levels_b) - 1
    for gain_dbi, at_a in levels_a:
        while step >= 0 and gain_dbi + levels_b[step][0] < need_db:
            step -= 1
        if step < 0:
            break
        widest_a[levels_b[step][1]] = at_a
    return [(at_a, at_b) for at_b, at_a in widest_a.items()]
