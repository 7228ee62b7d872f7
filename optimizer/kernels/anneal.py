"""Simulated annealing over the options, on any objective."""

import math
from typing import NamedTuple

from optimizer.kernels.graphs import Vector, connected_pairs, count, disjoint_paths, lowest, total_hops
from optimizer.kernels.tree import WORKING

MORE_LINKS, FEWER_LINKS, FEWER_HOPS, MORE_PATHS = range(4)
DONE, RANDOM, PAIRS, VALUE = range(4)

MODULUS = 2**31 - 1


class Annealing(NamedTuple):
    """One run. A node's links are its columns, `first_column[node]` up to the next node's first."""

    options: Vector  # by node: how many
    first_column: Vector  # by node
    first_gain: Vector  # by node: where its table of options × columns starts in `gains_dbi`
    gains_dbi: Vector
    neighbour: Vector  # by column
    opposite: Vector  # by column: the same link's column at the neighbour
    need_db: Vector  # by column
    best_dbi: Vector  # by column: the highest gain of any option
    gain_now_dbi: Vector  # by column
    choice: Vector  # by node
    best_choice: Vector  # by node
    adjacent: Vector  # by node
    scratch: Vector
    tally: Vector  # moves DONE, the RANDOM state, and the best's PAIRS and VALUE (more is better)
    measure: int = MORE_LINKS
    k: int = 1
    moves: int = 1
    hot: float = 1.0
    cold: float = 1.0
    pair_price: float = 0.0  # of each pair that is lost, in units of the measure; 0 unless pairs come first
    split_price: float = 0.0  # of each component


def anneal(run: Annealing, steps: int) -> tuple[int, int]:
    """Make `steps` more moves. A run never ends by itself, so this returns WORKING and `steps`.

    A move turns one node. Half the time it also turns a neighbour, so that the two make a new link.
    """
    tally, choice, options = run.tally, run.choice, run.options
    if tally[DONE] == 0:
        for node in range(len(choice)):
            _turn(run, node, choice[node])
        tally[PAIRS], _, tally[VALUE] = _measure(run)
    pairs, components, value = _measure(run)
    random = tally[RANDOM]
    first = tally[DONE]
    for move in range(first, first + steps):
        random = random * 48271 % MODULUS
        node = random % len(choice)
        option = (random >> 12) % options[node]
        random = random * 48271 % MODULUS
        was = choice[node]
        changed = _turn(run, node, option)
        other, answer = _partner(run, node, random >> 1) if random & 1 else (node, option)
        other_was = choice[other]
        if other != node:
            changed |= _turn(run, other, answer)
        if not changed:
            continue
        new_pairs, new_components, new_value = _measure(run)
        gain = _worth(run, new_pairs, new_components, new_value) - _worth(run, pairs, components, value)
        random = random * 48271 % MODULUS
        temperature = run.hot + (run.cold - run.hot) * move / run.moves
        lead = new_pairs - tally[PAIRS] if run.pair_price else 0
        if lead > 0 or (lead == 0 and new_value > tally[VALUE]):
            tally[PAIRS], tally[VALUE] = new_pairs, new_value
            for each in range(len(choice)):
                run.best_choice[each] = choice[each]
        if gain >= temperature * math.log(random / MODULUS):
            pairs, components, value = new_pairs, new_components, new_value
        else:
            if other != node:
                _turn(run, other, other_was)
            _turn(run, node, was)
    tally[DONE], tally[RANDOM] = first + steps, random
    return WORKING, steps


def _turn(run: Annealing, node: int, option: int) -> int:
    """Give `node` the option. Returns the mask of neighbours that it won or lost."""
    first, end = run.first_column[node], run.first_column[node + 1]
    row = run.first_gain[node] + option * (end - first) - first
    linked = 0
    for column in range(first, end):
        gain_dbi = run.gains_dbi[row + column]
        run.gain_now_dbi[column] = gain_dbi
        made = gain_dbi + run.gain_now_dbi[run.opposite[column]] >= run.need_db[column]
        linked |= made << run.neighbour[column]
    changed = left = linked ^ run.adjacent[node]
    while left:
        run.adjacent[lowest(left)] ^= 1 << node
        left &= left - 1
    run.choice[node], run.adjacent[node] = option, linked
    return changed


def _partner(run: Annealing, node: int, random: int) -> tuple[int, int]:
    """A neighbour and an option of it that make a new link with `node`, or else `node` and its own option."""
    first, columns = run.first_column[node], run.first_column[node + 1] - run.first_column[node]
    at = random % max(columns, 1)
    for _ in range(columns):
        at = at + 1 if at + 1 < columns else 0
        other, opposite = run.neighbour[first + at], run.opposite[first + at]
        gain_dbi, need_db = run.gain_now_dbi[first + at], run.need_db[first + at]
        if gain_dbi + run.best_dbi[opposite] >= need_db and not run.adjacent[node] >> other & 1:
            width = run.first_column[other + 1] - run.first_column[other]
            start = run.first_gain[other] + opposite - run.first_column[other]
            option, ways = 0, 0
            for candidate in range(run.options[other]):
                if gain_dbi + run.gains_dbi[start + candidate * width] >= need_db:
                    ways += 1
                    if (random >> 10) % ways == 0:
                        option = candidate
            return other, option
    return node, run.choice[node]


def _measure(run: Annealing) -> tuple[int, int, int]:
    """The pairs, the components and the measure, signed so that more is better."""
    adjacent = run.adjacent
    pairs, components = connected_pairs(adjacent) if run.pair_price else (0, 0)
    if run.measure == MORE_PATHS:
        return pairs, components, disjoint_paths(adjacent, run.k, run.scratch)
    if run.measure == FEWER_HOPS:
        return pairs, components, -total_hops(adjacent)
    ends = 0
    for neighbours in adjacent:
        ends += count(neighbours)
    return pairs, components, ends // 2 if run.measure == MORE_LINKS else -(ends // 2)


def _worth(run: Annealing, pairs: int, components: int, value: int) -> float:
    return value + run.pair_price * pairs - run.split_price * components
