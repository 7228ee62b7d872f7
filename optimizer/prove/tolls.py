"""A bound on the total hops of a network that has to be connected, from tolls.

Each pair takes its cheapest route through states, as if it could turn every node for itself, and pays a toll
of its own at each state. Each node then refunds the tolls of its dearest state. In a real configuration all
routes keep to one state a node and get their tolls back, so what is left is a bound, for any tolls. They
rise where a pair wants a state more than the others do. All sums are whole numbers, and so exact.
"""

import random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamforming.arrays import Floats, Ints
from beamforming.compiled import compiled, inner
from optimizer.problem.finite import Problem, members
from optimizer.prove.lanes import FULL, LANES, each, least, load, minus, plus, store, total

#: Lists end to end: where each begins, and their items.
Lists = tuple[Any, Any]

#: Rows of `LANES` tolls or distances.
Table = NDArray[np.uint16]


class Roads(NamedTuple):
    """A gate is a set of one node's states, and a way of a link joins two gates. Pairs go in blocks."""

    unit: int  # of tolls and distances, in a hop
    first_state: Ints  # by node, and one more
    first_gate: Ints  # by node, and one more
    states_of: Lists  # by gate
    gates_of: Lists  # by state
    facing: Lists  # by gate: the gates at the other end of its ways
    pairs: Ints  # by block, end and lane; -1 for no pair
    distance: Table  # by state and lane: scratch, as are the rest
    leaving: Table  # by gate and lane: the least distance of its states
    arriving: Table  # by gate and lane: the least of those that it faces

    users: Ints  # by state: the routes through it
    payers: Ints  # by state: the pairs with a toll on it
    dues: Ints  # by state: their tolls


class Tolls(NamedTuple):
    tolls: Table  # by block, state and lane
    share: Floats  # by state: the part of its node's beam that it has in the relaxation
    mean_share: Floats
    bound: Ints  # by state: in hops, on the configurations that have it


def roads_of(problem: Problem) -> Roads:
    first_state = problem.tables.first_state
    ways = [((a, x), (b, y)) for a, b, some in problem.links for x, y in some if x and y]
    gates = {gate: index for index, gate in enumerate(sorted({gate for way in ways for gate in way}))}
    ends = np.array([(gates[a], gates[b]) for a, b in ways])
    inside = np.array([(gates[node, x], first_state[node] + i) for node, x in gates for i in members(x)])
    pairs = np.transpose(np.triu_indices(len(problem), 1))
    pairs = np.pad(pairs, ((0, -len(pairs) % LANES), (0, 0)), constant_values=-1)
    states = int(first_state[-1])
    return Roads(
        FULL // 2 // len(problem),
        first_state,
        np.searchsorted([node for node, _ in gates], np.arange(len(problem) + 1)),
        _lists(inside, len(gates)),
        _lists(inside[:, ::-1], states),
        _lists(np.concatenate((ends, ends[:, ::-1])), len(gates)),
        pairs.reshape(-1, LANES, 2).swapaxes(1, 2).copy(),
        np.zeros((states, LANES), dtype=np.uint16),
        *np.zeros((2, len(gates), LANES), dtype=np.uint16),
        *np.zeros((3, states), dtype=np.intp),
    )


def _lists(rows: Ints, count: int) -> Lists:
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return np.searchsorted(rows[:, 0], np.arange(count + 1)).astype(np.uint32), rows[:, 1].astype(np.uint32)


@compiled
def raise_bounds(roads: Roads, now: Tolls, best: int, steps: Floats, seed: int) -> int:
    """Adjust the tolls once by each of `steps`, in hops, and return the bound.

    A state whose own bound reaches `best` is left out from then on.
    """
    random.seed(seed)
    bound, first_state = 0, roads.first_state
    for hops in steps:
        step, paid = max(round(hops * roads.unit), 1), 0
        for state in range(len(now.bound)):
            roads.users[state] = roads.payers[state] = roads.dues[state] = 0
        for block in range(len(roads.pairs)):
            paid += _route_block(roads, now, best, block, step)
        for node in range(len(first_state) - 1):
            paid -= _dearest(roads, now, best, node)
        for node in range(len(first_state) - 1):
            refund, lowest = _dearest(roads, now, best, node), best
            for state in range(first_state[node], first_state[node + 1]):
                if now.bound[state] < best:
                    now.bound[state] = max(
                        now.bound[state], -((roads.dues[state] - refund - paid) // roads.unit)
                    )
                    lowest = min(lowest, now.bound[state])
            bound = max(bound, lowest)
            _share_out(roads, now, best, node, step)
        if bound >= best:
            break
        for block in range(len(roads.pairs)):
            tolls, dither = now.tolls[block], random.random()
            for state in range(len(now.bound)):
                if now.share[state] > 0:
                    store(
                        tolls, state, minus(load(tolls, state), each(int(step * now.share[state] + dither)))
                    )
    return bound


@inner
def _dearest(roads: Roads, now: Tolls, best: int, node: int) -> int:
    most = 0
    for state in range(roads.first_state[node], roads.first_state[node + 1]):
        most = max(most, roads.dues[state] if now.bound[state] < best else 0)
    return most


@inner
def _share_out(roads: Roads, now: Tolls, best: int, node: int, step: int) -> None:
    """Shares that add up to at most 1, and level the node's dearest states once each payer is let off its."""
    level = 0.0
    for _ in range(20):  # Newton's method, which ends exactly
        excess, slope = -1.0, 0.0
        for state in range(roads.first_state[node], roads.first_state[node + 1]):
            rate = 1 / (step * max(roads.payers[state], 1))
            share = (roads.dues[state] + step * roads.users[state] - level) * rate
            now.share[state] = share = max(share, 0.0) if now.bound[state] < best else 0.0
            excess, slope = excess + share, slope + rate * (share > 0)
        if excess < 1e-9:
            break
        level += excess / slope
    for state in range(roads.first_state[node], roads.first_state[node + 1]):
        now.mean_share[state] += 0.1 * (now.share[state] - now.mean_share[state])


@inner
def _route_block(roads: Roads, now: Tolls, best: int, block: int, step: int) -> int:
    """Find the cheapest routes of one block, and put `step` on their tolls. Returns what they cost before."""
    tolls, distance, first_state = now.tolls[block], roads.distance, roads.first_state
    nodes, sources, sinks = len(first_state) - 1, roads.pairs[block, 0], roads.pairs[block, 1]
    for state in range(len(distance)):
        store(distance, state, each(FULL))
        if now.bound[state] < best:
            roads.dues[state] += total(load(tolls, state))
            roads.payers[state] += total(least(load(tolls, state), each(1)))
    for lane in range(LANES):
        for state in range(first_state[sources[lane]], first_state[sources[lane] + 1]):
            distance[state, lane] = tolls[state, lane] if now.bound[state] < best else FULL
    for gate in range(len(roads.leaving)):
        store(roads.leaving, gate, _least_of(distance, roads.states_of, gate))

    node, quiet = sources[0], 0
    while quiet < nodes:  # Bellman and Ford
        node, quiet, gain = node + 1 if node + 1 < nodes else 0, quiet + 1, each(0)
        for gate in range(roads.first_gate[node], roads.first_gate[node + 1]):
            store(roads.arriving, gate, _least_of(roads.leaving, roads.facing, gate))
        for state in range(first_state[node], first_state[node + 1]):
            if now.bound[state] < best:
                cost = plus(load(tolls, state), each(roads.unit))
                new, old = plus(_least_of(roads.arriving, roads.gates_of, state), cost), load(distance, state)
                gain = plus(gain, minus(old, new))
                store(distance, state, least(old, new))
        if total(gain):
            quiet = 1
            for gate in range(roads.first_gate[node], roads.first_gate[node + 1]):
                store(roads.leaving, gate, _least_of(distance, roads.states_of, gate))

    paid = 0
    for lane in range(LANES):
        if sinks[lane] < 0:
            break
        state = first_state[sinks[lane]]
        for other in range(state, first_state[sinks[lane] + 1]):
            state = other if distance[other, lane] < distance[state, lane] else state
        paid += distance[state, lane]
        while distance[state, lane] < FULL:
            roads.users[state] += 1
            roads.payers[state] += tolls[state, lane] == 0
            tolls[state, lane] = min(tolls[state, lane] + step, FULL)
            if first_state[sources[lane]] <= state < first_state[sources[lane] + 1]:
                break
            gate = _nearest(roads.arriving, roads.gates_of, state, lane)
            state = _nearest(
                distance, roads.states_of, _nearest(roads.leaving, roads.facing, gate, lane), lane
            )
    return paid


@inner
def _least_of(table: Table, lists: Lists, index: int) -> object:
    lanes = each(FULL)
    for at in range(lists[0][index], lists[0][index + 1]):
        lanes = least(lanes, load(table, lists[1][at]))
    return lanes


@inner
def _nearest(table: Table, lists: Lists, index: int, lane: int) -> int:
    key: Any = 1 << 62
    for at in range(lists[0][index], lists[0][index + 1]):
        key = min(key, np.intp(table[lists[1][at], lane]) << 32 | np.intp(lists[1][at]))
    return key & 0xFFFFFFFF
