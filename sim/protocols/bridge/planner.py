"""Choosing beams from the gathered records alone, by annealing."""

import math
from collections.abc import Sequence
from random import Random

from sim.protocols.bridge.messages import Order, Record
from sim.protocols.bridge.view import View, components, members

#: Caps moves × nodes, and so the computation that one plan costs.
_MOST_WORK = 3_000_000

#: The first temperature, in pairs for each node.
_HEAT = 0.4


def make_plan(records: Sequence[Record], before: Sequence[Order], effort: int, random: Random) -> list[Order]:
    """The best orders found in `effort` moves a node, starting from those `before`.

    It plans first with beams to spare on both sides, and then gives that up only where it gains pairs.
    """
    moves = min(effort * len(records), _MOST_WORK // len(records))
    last = {order.node: order.beam for order in before}
    beams = [last.get(record.node) for record in records]
    for narrowed in True, False:
        view = View(records, beams, narrowed)
        _anneal(view, moves // 2, random)
        beams = [view.centre(node) for node in range(len(records))]
    return [
        Order(record.node, beam or 0, tuple(records[other].node for other in relays))
        for record, beam, relays in zip(records, beams, _relays(view.adjacent), strict=True)
    ]


def _anneal(view: View, moves: int, random: Random) -> None:
    """A move aims a node at a neighbour, by preference in another component, which aims back if it must."""
    ceiling = _pairs(components(view.possible))
    pairs = best_pairs = _pairs(groups := components(view.adjacent))
    best, neighbours = list(view.covers), [list(members(others)) for others in view.possible]
    linked = [node for node, others in enumerate(neighbours) if others]
    for move in range(moves):
        if best_pairs == ceiling:
            break
        a = random.choice(linked)
        outside = move % 2 and view.possible[a] & ~next(group for group in groups if group >> a & 1)
        b = random.choice(list(members(outside)) if outside else neighbours[a])
        saved, links = view.saved(), (view.adjacent[a], view.adjacent[b])
        view.aim(a, b, random)
        if not view.adjacent[a] >> b & 1:
            view.aim(b, a, random)
        if links == (view.adjacent[a], view.adjacent[b]):
            continue
        new_pairs = _pairs(new_groups := components(view.adjacent))
        temperature = len(best) * _HEAT * (1 - move / moves) + 0.5
        if new_pairs >= pairs or random.random() < math.exp((new_pairs - pairs) / temperature):
            pairs, groups = new_pairs, new_groups
            if pairs > best_pairs:
                best_pairs, best = pairs, list(view.covers)
        else:
            view.restore(saved)
    for node, cover in enumerate(best):
        view.turn(node, cover)


def _pairs(groups: list[int]) -> int:
    return sum([math.comb(group.bit_count(), 2) for group in groups])


def _relays(adjacent: list[int]) -> list[list[int]]:
    """Each node's neighbours in a breadth-first forest, but for the leaves, whose loss cuts nobody off."""
    forest: list[list[int]] = [[] for _ in adjacent]
    for unseen in components(adjacent):
        queue = [next(members(unseen))]
        unseen ^= 1 << queue[0]
        for node in queue:
            for child in members(adjacent[node] & unseen):
                forest[node].append(child)
                forest[child].append(node)
                queue.append(child)
            unseen &= ~adjacent[node]
    return [[other for other in others if len(forest[other]) > 1] for others in forest]
