"""Simulated annealing over the options of one part. It finds configurations and proves nothing."""

import math
from collections.abc import Iterator
from random import Random

from optimizer.beam_sets import members
from optimizer.search.graph import Part, Partition, Tick, Way, pairs_among

#: Temperatures, in nodes gained or lost by the largest component.
HOT, COLD = 0.4, 0.15


def greedy(part: Part, tick: Tick) -> list[int]:
    """Kruskal's algorithm: join components by the ways that rule out the fewest options, while they fit."""
    counts = [len(beams_deg) for beams_deg in part.beams_deg]
    left = [(1 << count) - 1 for count in counts]
    joined = Partition(len(part))

    def share(way: Way) -> float:
        tick()
        return way.at_a.bit_count() / counts[way.a] * way.at_b.bit_count() / counts[way.b]

    for a, b, at_a, at_b in sorted(part.ways, key=share, reverse=True):
        if left[a] & at_a and left[b] & at_b and joined.find(part.group[a]) != joined.find(part.group[b]):
            joined.merge(part.group[a], part.group[b])
            left[a] &= at_a
            left[b] &= at_b
    return [next(members(mask)) for mask in left]


class Annealer:
    """Walks over the configurations of `part`. Sets of nodes are bit masks."""

    def __init__(self, part: Part, rng: Random, tick: Tick) -> None:
        self._rng = rng
        self._tick = tick
        self._ways: list[list[Way]] = [[] for _ in part.nodes]
        for count, way in enumerate(part.ways):
            if count % 10_000 == 0:
                tick()
            self._ways[way.a].append(way)
            self._ways[way.b].append(Way(way.b, way.a, way.at_b, way.at_a))
        in_group = [0] * len(part)
        for node, group in enumerate(part.group):
            in_group[group] |= 1 << node
        self._mates = [in_group[group] for group in part.group]
        self._offers: dict[tuple[int, int], list[tuple[int, int]]] = {}
        self._everyone = (1 << len(part)) - 1

    def walk(self, start: list[int], moves: int) -> Iterator[tuple[int, list[int]]]:
        """Cool down over `moves` moves. Yields the pairs and options at `start` and at each new record."""
        random = self._rng.random
        choice = list(start)
        adjacent = []
        for node in range(len(choice)):
            self._tick()
            adjacent.append(self._neighbours(node, choice))
        components = _components(adjacent, self._everyone, self._everyone)
        pairs = pairs_among(map(int.bit_count, components))
        record = pairs
        yield pairs, list(choice)
        outside: list[int] = []
        for move in range(moves):
            if len(components) == 1:
                break
            if move % 16 == 0:
                self._tick()
                largest = max(components, key=int.bit_count)
                outside = list(members(self._everyone & ~largest))
                temperature = largest.bit_count() * HOT * (COLD / HOT) ** (move / moves)
            pool = outside if random() < 0.4 else range(len(choice))
            node = pool[int(random() * len(pool))]
            ways = self._ways[node]
            if not ways:
                continue
            a, b, at_a, at_b = ways[int(random() * len(ways))]
            turns = [(end, mask) for end, mask in ((a, at_a), (b, at_b)) if not mask >> choice[end] & 1]
            if not turns:
                continue
            before = choice[a], choice[b]
            trial = adjacent.copy()
            touched = 0
            for end, mask in turns:
                allowed = list(members(mask))
                choice[end] = allowed[int(random() * len(allowed))]
            for end, _ in turns:
                changed = self._neighbours(end, choice) ^ trial[end]
                if changed:
                    trial[end] ^= changed
                    touched |= changed | 1 << end
                    for other in members(changed):
                        trial[other] ^= 1 << end
            old = [component for component in components if component & touched]
            new = _components(trial, sum(old), touched)
            gain = pairs_among(map(int.bit_count, new)) - pairs_among(map(int.bit_count, old))
            if gain >= 0 or random() < math.exp(gain / temperature):
                adjacent = trial
                components = [component for component in components if not component & touched] + new
                pairs += gain
                if pairs > record:
                    record = pairs
                    yield pairs, list(choice)
            else:
                choice[a], choice[b] = before

    def _neighbours(self, node: int, choice: list[int]) -> int:
        option = choice[node]
        offers = self._offers.get((node, option))
        if offers is None:
            wanted: dict[int, int] = {}
            for _, other, here, there in self._ways[node]:
                if here >> option & 1:
                    wanted[other] = wanted.get(other, 0) | there
            offers = self._offers[node, option] = list(wanted.items())
        neighbours = self._mates[node]
        for other, there in offers:
            if there >> choice[other] & 1:
                neighbours |= 1 << other
        return neighbours


def _components(adjacent: list[int], nodes: int, seeds: int) -> list[int]:
    """Split `nodes`, a union of components that each hold one of the `seeds`, into them."""
    components = []
    while nodes:
        before = nodes
        frontier = seeds & -seeds
        nodes ^= frontier
        while frontier and seeds & nodes:
            reached = 0
            while frontier:
                node = frontier.bit_length() - 1
                frontier ^= 1 << node
                reached |= adjacent[node]
            frontier = reached & nodes
            nodes ^= frontier
        seeds &= nodes
        if not seeds:
            nodes = 0  # with no seed left, the rest can only belong to this component
        components.append(before ^ nodes)
    return components
