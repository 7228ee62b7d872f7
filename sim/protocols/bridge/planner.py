"""Choosing beams from the gossiped records alone, by annealing. Sets of nodes are bit masks."""

import math
from collections.abc import Iterator, Mapping
from random import Random

from sim.protocols.bridge.messages import Plan, Record

#: Caps moves × nodes, and so the computation that one plan costs.
_MOST_WORK = 3_000_000


def make_plan(records: Mapping[int, Record], beams: int, author: int, effort: int, random: Random) -> Plan:
    """The best plan found in `effort` moves a node. Only links that both ends have observed count."""
    ids = sorted(records)
    view = _View(records, ids, beams)
    ceiling = _pairs(_components(view.possible))
    pairs = best_pairs = _pairs(groups := _components(view.adjacent))
    best = list(view.covers)
    linked = [node for node, others in enumerate(view.possible) if others]
    moves = min(effort * len(ids), _MOST_WORK // len(ids))
    for move in range(moves):
        if best_pairs == ceiling:
            break
        # Aim at a neighbour, by preference one in another component, which aims back if it has to.
        a = random.choice(linked)
        outside = view.possible[a] & ~next(group for group in groups if group >> a & 1)
        b = random.choice(list(_members(outside if outside and move % 2 else view.possible[a])))
        before = view.covers[a], view.covers[b]
        view.aim(a, b, random)
        if not view.adjacent[a] >> b & 1:
            view.aim(b, a, random)
        new_pairs = _pairs(new_groups := _components(view.adjacent))
        temperature = len(ids) * 0.7 * (1 - move / moves) + 0.5
        if new_pairs >= pairs or random.random() < math.exp((new_pairs - pairs) / temperature):
            pairs, groups = new_pairs, new_groups
            if pairs > best_pairs:
                best_pairs, best = pairs, list(view.covers)
        else:
            view.turn(a, before[0])
            view.turn(b, before[1])
    for node, cover in enumerate(best):
        view.turn(node, cover)
    chosen = tuple(view.options[node][cover] for node, cover in enumerate(best))
    return Plan(best_pairs, author, tuple(ids), chosen, tuple(ids[node] for node in _forest(view.adjacent)))


class _View:
    """The known links, and those that a choice of beams makes.

    A beam is known by its cover: the nodes for which it is best, good and usable, as three masks end to end.
    """

    def __init__(self, records: Mapping[int, Record], ids: list[int], beams: int) -> None:
        self._count = count = len(ids)
        index = {node: place for place, node in enumerate(ids)}
        sightings = {
            (index[sighting.neighbour], index[record.observer]): sighting
            for record in records.values()
            for sighting in record.sightings
            if sighting.neighbour in index
        }
        self.possible = [0] * count
        covered = [[0] * beams for _ in ids]  # a node with a finer dial gets more as they are met
        for (node, other), sighting in sightings.items():
            if (other, node) in sightings:
                self.possible[node] |= 1 << other
                for tier, runs in enumerate((sighting.best, sighting.good, sighting.usable)):
                    for first, length in zip(runs[::2], runs[1::2], strict=True):
                        covered[node] += [0] * (first + length - len(covered[node]))
                        for beam in range(first, first + length):
                            covered[node][beam] |= 1 << tier * count + other
        self.options = [_maximal(by_beam) for by_beam in covered]
        self.covers = [0] * count
        self.adjacent = [0] * count
        #: The other nodes' covers of each node, with the tiers in reverse: what each needs of this one.
        self._needs = [0] * count
        for node, options in enumerate(self.options):
            self.turn(node, max(options, key=int.bit_count))

    def aim(self, node: int, target: int, random: Random) -> None:
        """Turn to a beam that is best, or good, for `target`."""
        bit = target + self._count * random.getrandbits(1)
        self.turn(node, random.choice([cover for cover in self.options[node] if cover >> bit & 1]))

    def turn(self, node: int, cover: int) -> None:
        count = self._count
        for bit in _members(cover ^ self.covers[node]):
            tier, other = divmod(bit, count)
            self._needs[other] ^= 1 << (2 - tier) * count + node
        self.covers[node] = cover
        met = cover & self._needs[node]
        adjacent = (met | met >> count | met >> 2 * count) & self.possible[node]
        for other in _members(adjacent ^ self.adjacent[node]):
            self.adjacent[other] ^= 1 << node
        self.adjacent[node] = adjacent


def _maximal(by_beam: list[int]) -> dict[int, int]:
    """The covers that no other contains, each with a middle one of the beams that give it."""
    beams: dict[int, list[int]] = {}
    for beam, cover in enumerate(by_beam):
        beams.setdefault(cover, []).append(beam)
    return {
        cover: same[len(same) // 2]
        for cover, same in beams.items()
        if not any(cover != other and cover & other == cover for other in beams)
    }


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        node = nodes.bit_length() - 1
        nodes ^= 1 << node
        yield node


def _components(adjacent: list[int]) -> list[int]:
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


def _pairs(groups: list[int]) -> int:
    return sum([math.comb(group.bit_count(), 2) for group in groups])


def _forest(adjacent: list[int]) -> list[int]:
    """Each node's parent in a breadth-first forest."""
    parents = list(range(len(adjacent)))
    for unseen in _components(adjacent):
        queue = [next(_members(unseen))]
        unseen ^= 1 << queue[0]
        for node in queue:
            for child in _members(adjacent[node] & unseen):
                parents[child] = node
                queue.append(child)
            unseen &= ~adjacent[node]
    return parents
