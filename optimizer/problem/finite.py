"""The finite problem that every solver works on: a few options for each node, and a rule for each link."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from beamforming.metrics import component_labels
from optimizer.problem.links import Links
from optimizer.problem.options import candidate_beams_deg, distinct_rows, undominated_rows

#: One option for each node.
Choice = Ints


class Tables(NamedTuple):
    """The problem as flat arrays. An arc is a link seen from one end, and a state is a node with an option.

    Each state has a rank on each arc of its node, `rank[row[state] + arc]`. A link exists when the ranks at
    its two ends add up to more than its steps. A keyhole link that needs both main lobes has one step, and
    one that needs either has two.
    """

    first_arc: Ints  # by node, and one more
    first_state: Ints  # by node, and one more
    neighbour: Ints  # by arc
    twin: Ints  # by arc: the same link from the other end
    steps: Ints  # by arc
    row: Ints  # by state
    rank: Ints


class Link(NamedTuple):
    """The same rule in sets of options, as bit masks: for one of `ways`, both ends take one of their set.

    From way to way the set of `a` grows and that of `b` shrinks.
    """

    a: int
    b: int
    ways: tuple[tuple[int, int], ...]

    def clauses(self) -> Iterator[tuple[int, int]]:
        """The other way round: for all of these, `a` or `b` takes an option of its set."""
        sets_a, sets_b = zip(*self.ways, strict=True)
        return zip((0, *sets_a), (*sets_b, 0), strict=True)


class Problem:
    """Some of the possible links (by default all), among the `nodes` (by default all), numbered afresh.

    For any beam, one option makes all of these links that the beam makes, whatever the other nodes do. With
    `dominated`, one option makes exactly those. `most_options` gives up that promise, to save memory.
    """

    def __init__(
        self,
        links: Links,
        nodes: Ints | None = None,
        usable: Bools | None = None,
        *,
        dominated: bool = False,
        most_options: int | None = None,
    ) -> None:
        self.source, self.tick = links, links.tick
        self.nodes = np.arange(links.nodes) if nodes is None else nodes
        at = [links.incident(node) for node in self.nodes.tolist()]
        at = at if usable is None else [mine[usable[mine]] for mine in at]
        self._links = np.concatenate(at)
        first_arc = np.append(0, np.cumsum([len(mine) for mine in at]))
        self._owner = np.repeat(np.arange(len(at)), np.diff(first_arc))
        self._ends = ends = np.argsort(self._links, kind="stable").reshape(-1, 2).T
        self.a, self.b = self._owner[ends]
        self.always = links.always[self._links[ends[0]]]
        twin = np.empty_like(self._links)
        twin[ends] = ends[::-1]
        by_end_dbi = links.thresholds_dbi(self._links[ends[0]])
        self._thresholds_dbi = np.empty((by_end_dbi.shape[1], len(twin)))
        self._thresholds_dbi[:, ends] = by_end_dbi.swapaxes(0, 1)
        steps = np.isfinite(self._thresholds_dbi).sum(axis=0)

        self.beams_deg: list[Floats] = []
        ranks = []
        turned = self._matters_where_it_points()
        for node, first, end in zip(
            self.nodes.tolist(), first_arc.tolist(), first_arc[1:].tolist(), strict=False
        ):
            self.tick()
            arcs = slice(first, end)
            beams_deg, spare = candidate_beams_deg(links, node, self._links[arcs][turned[arcs]], dominated)
            if most_options:
                beams_deg = np.sort(beams_deg)[:: -(-len(beams_deg) // most_options)]
            table = self._ranks(node, arcs, beams_deg[:, None])
            if spare:
                keep = distinct_rows(table) if dominated else undominated_rows(table)
                keep = keep[np.argsort(beams_deg[keep])]
                beams_deg, table = beams_deg[keep], table[keep]
            self.beams_deg.append(beams_deg)
            ranks.append(table)

        self.options = np.array([len(table) for table in ranks])
        widths = np.repeat(np.diff(first_arc), self.options)
        row = widths.cumsum() - widths - np.repeat(first_arc[:-1], self.options)
        rank = np.concatenate([table.ravel() for table in ranks])
        first_state = np.append(0, self.options.cumsum())
        self.tables = Tables(first_arc, first_state, self._owner[twin], twin, steps, row, rank)

    def __len__(self) -> int:
        return len(self.nodes)

    def ranks(self, node: int) -> Ints:
        """By option and arc."""
        first_arc, first_state, *_, row, rank = self.tables
        start, width = row[first_state[node]] + first_arc[node], first_arc[node + 1] - first_arc[node]
        return rank[start : start + self.options[node] * width].reshape(self.options[node], width)

    @cached_property
    def gateways(self) -> Bools:
        return np.isin(self.nodes, list(self.source.snapshot.gateways))

    @cached_property
    def links(self) -> list[Link]:
        """In the order of `a`, `b` and `always`."""
        sets: list[list[int]] = []  # by arc: the options with at least each rank
        first_arc, steps = self.tables.first_arc, self.tables.steps
        for node in range(len(self)):
            self.tick()
            own = steps[first_arc[node] : first_arc[node + 1]]
            reached = self.ranks(node).T[:, None] > np.arange(own.max(initial=0))[:, None]
            packed = np.packbits(reached, axis=2, bitorder="little")
            for rows, count in zip(packed, own.tolist(), strict=True):
                sets.append([int.from_bytes(row.tobytes(), "little") for row in rows[:count]])
        ends = zip(self.a.tolist(), self.b.tolist(), *self._ends.tolist(), strict=True)
        return [
            Link(a, b, tuple(zip(sets[at_a][::-1], sets[at_b], strict=True))) for a, b, at_a, at_b in ends
        ]

    def everything(self, node: int) -> int:
        """The set of all options of `node`."""
        return (1 << int(self.options[node])) - 1

    def components(self, choice: Choice | None = None) -> Ints:
        """Each node's component in the graph of `made`."""
        return component_labels(len(self), *self.made(choice))

    def made(self, choice: Choice | None = None) -> tuple[Ints, Ints]:
        """The two ends of the links that exist under a choice, or always."""
        made = self.always
        if choice is not None:
            _, first_state, _, _, steps, row, rank = self.tables
            ranks = rank[row[first_state[:-1] + choice][self._owner[self._ends]] + self._ends]
            made = ranks.sum(axis=0) > steps[self._ends[0]]
        return self.a[made], self.b[made]

    def choice_for(self, beams_deg: Sequence[float] | Floats) -> Choice:
        """The options that make every link that these beams of the snapshot make, and the fewest others."""
        own = self.nodes[self._owner]
        wanted = self._ranks(own, slice(None), np.asarray(beams_deg)[own])
        choice = np.zeros(len(self), dtype=np.intp)
        for node in np.flatnonzero(self.options > 1).tolist():
            excess = self.ranks(node) - wanted[self.tables.first_arc[node] : self.tables.first_arc[node + 1]]
            choice[node] = np.where(excess < 0, 1e9, excess).sum(axis=1).argmin()
        return choice

    def beams_for(self, choice: Choice | Sequence[int]) -> list[float]:
        return [float(beams_deg[option]) for beams_deg, option in zip(self.beams_deg, choice, strict=True)]

    def _ranks(self, node: int | Ints, arcs: slice, beam_deg: Floats) -> Ints:
        gains_dbi = self.source.gains_dbi(node, self._links[arcs], beam_deg)
        ranks = np.zeros(gains_dbi.shape, dtype=np.int16)
        for threshold_dbi in self._thresholds_dbi[:, arcs]:
            ranks += gains_dbi >= threshold_dbi
        return ranks  # type: ignore[return-value]

    def _matters_where_it_points(self) -> Bools:
        """By arc: whether facing the neighbour gives another rank than facing away."""
        own = self.nodes[self._owner]
        facing_deg = self.source.bearings_deg(own, self._links) + np.array([[0.0], [180.0]])
        return np.not_equal(*self._ranks(own, slice(None), facing_deg))


def members(mask: int) -> Iterator[int]:
    """The positions of the bits in `mask`, in rising order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
