"""The network as the records show it. Nodes go by their place among the records, and sets are masks."""

import bisect
import itertools
import operator
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from random import Random

from sim.protocols.bridge.messages import Record


class View:
    """The links that are `possible`, and those that a choice of beams makes, as masks by node.

    A beam is known by its cover: the nodes for which it is best, good and usable, as three masks end to end.
    If `narrowed`, every run of beams loses its record's `spare` at both ends. A node whose beam is None
    starts on its widest cover.
    """

    def __init__(self, records: Sequence[Record], beams: Sequence[int | None], narrowed: bool) -> None:
        self._count = count = len(records)
        places = {record.node: place for place, record in enumerate(records)}
        self._beams = [record.beams for record in records]
        self._dials = [_dial(record, places, record.spare * narrowed) for record in records]
        self._options = [_maximal([cover for _, cover in dial]) for dial in self._dials]
        self.covers, self.adjacent = [0] * count, [0] * count
        #: The other nodes' covers of each node, with the tiers in reverse: what each needs of this one.
        self._needs = [0] * count
        for node, options in enumerate(self._options):
            self.turn(node, reduce(operator.or_, options))
        self.possible = list(self.adjacent)
        for node, (beam, dial) in enumerate(zip(beams, self._dials, strict=True)):
            place = beam is not None and bisect.bisect(dial, beam, key=lambda stretch: stretch[0])
            self.turn(node, dial[place - 1][1] if place else self._options[node][0])

    def aim(self, node: int, target: int, random: Random) -> None:
        """Turn to a beam that is best, or good, for `target`."""
        bit = 1 << target + self._count * random.getrandbits(1)
        if covers := [cover for cover in self._options[node] if cover & bit]:
            self.turn(node, random.choice(covers))

    def turn(self, node: int, cover: int) -> None:
        count, needs, changed = self._count, self._needs, cover ^ self.covers[node]
        while changed:  # `members`, written out: most of a plan's time is spent here
            bit = changed.bit_length() - 1
            changed ^= 1 << bit
            needs[bit % count] ^= 1 << (2 - bit // count) * count + node
        self.covers[node] = cover
        adjacent = self._links(node, cover)
        for other in members(adjacent ^ self.adjacent[node]):
            self.adjacent[other] ^= 1 << node
        self.adjacent[node] = adjacent

    def saved(self) -> tuple[list[int], ...]:
        """The state to `restore`, which is quicker than turning back."""
        return self.covers[:], self.adjacent[:], self._needs[:]

    def restore(self, saved: tuple[list[int], ...]) -> None:
        self.covers, self.adjacent, self._needs = saved

    def centre(self, node: int) -> int:
        """Turn to the middle of the longest run of beams that keep the node's links, and return that beam.

        If all do, it takes the middle of its present cover, so that a node with no links faces a neighbour.
        """
        dial, links, beams = self._dials[node], self.adjacent[node], self._beams[node]
        breaks = [self._links(node, cover) & links != links for _, cover in dial]
        if not any(breaks):
            breaks = [cover != self.covers[node] for _, cover in dial]
        ends = [*(first for first, _ in dial[1:]), beams]
        gaps = [(first, end) for (first, _), end, broken in zip(dial, ends, breaks, strict=True) if broken]
        runs = (
            ((next_first - end) % beams, end)
            for (_, end), (next_first, _) in itertools.pairwise(gaps + gaps[:1])
        )
        length, first = max(runs, default=(0, 0))
        beam = (first + length // 2) % beams
        self.turn(node, dial[bisect.bisect(ends, beam)][1])
        return beam

    def _links(self, node: int, cover: int) -> int:
        met, count = cover & self._needs[node], self._count
        return (met | met >> count | met >> 2 * count) & (1 << count) - 1


def _dial(record: Record, places: Mapping[int, int], spare: int) -> list[tuple[int, int]]:
    """The first beam of each stretch of beams with one cover, and that cover."""
    changes, beams = defaultdict(int, {0: 0}), record.beams
    for sighting in record.sightings:
        if (place := places.get(sighting.neighbour)) is not None:
            good = sighting.good or sighting.best
            for tier, runs in enumerate((sighting.best, good, sighting.usable or good)):
                bit = 1 << tier * len(places) + place
                for first, length in zip(runs[::2], runs[1::2], strict=True):
                    if length == beams:
                        changes[0] ^= bit
                    elif length > 2 * spare:
                        begin, end = (first + spare) % beams, (first + length - spare) % beams
                        changes[begin] ^= bit
                        changes[end] ^= bit
                        changes[0] ^= bit * (end < begin)
    firsts = sorted(changes)
    return list(zip(firsts, itertools.accumulate(map(changes.get, firsts), operator.xor), strict=True))


def _maximal(covers: list[int]) -> list[int]:
    """The covers that no other contains, the widest first."""
    found: list[int] = []
    for cover in sorted(dict.fromkeys(covers), key=int.bit_count, reverse=True):
        if all(cover & other != cover for other in found):
            found.append(cover)
    return found


def members(nodes: int) -> Iterator[int]:
    while nodes:
        node = nodes.bit_length() - 1
        nodes ^= 1 << node
        yield node


def components(adjacent: list[int]) -> list[int]:
    groups = []
    unseen = (1 << len(adjacent)) - 1
    while unseen:
        before, frontier = unseen, unseen & -unseen
        while frontier:
            node = frontier.bit_length() - 1
            unseen ^= 1 << node
            frontier = (frontier | adjacent[node]) & unseen
        groups.append(before ^ unseen)
    return groups
