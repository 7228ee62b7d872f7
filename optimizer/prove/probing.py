"""A bound on disjoint paths from the optimistic graph, which has every link that the live states allow.

Probing tries each state of a node in that graph, and removes those that cannot reach the target. Only links
on cycles carry a second path, so it also keeps the core: the states that could have two links to others.
"""

from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Ints
from beamforming.compiled import compiled, inner
from optimizer.graphs import connected_pairs, empty_sets, flip, further_paths, has, scratch_for, visit
from optimizer.problem.finite import Tables
from optimizer.prove.tree import CURSOR, QUIET, WORKING, Tree, advance, new_tree

#: Sets of states: all that are left, their core, and the core while one state is tried.
LEFT, CORE, TRIAL = range(3)


class Probing(NamedTuple):
    tables: Tables
    tree: Tree
    k: int
    most_pairs: int  # a proven bound on the connected pairs
    alive: Bools  # by set and state
    top: Ints  # by set and arc: the highest rank of a live state
    adjacent: Ints  # by set: its optimistic graph
    rows: Ints  # of one node's live states: scratch
    waiting: Ints  # a set of nodes: scratch
    scratch: tuple[Ints, Ints]


def new_probing(tables: Tables, k: int, most_pairs: int) -> Probing:
    nodes = len(tables.first_state) - 1
    alive, top = np.ones((3, len(tables.row)), dtype=bool), np.zeros((3, len(tables.twin)), tables.rank.dtype)
    adjacent = empty_sets(3 * nodes, nodes).reshape(3, nodes, -1)
    return Probing(
        tables,
        new_tree(tables),
        k,
        most_pairs,
        alive,
        top,
        adjacent,
        np.zeros_like(tables.row),
        empty_sets(1, nodes),
        scratch_for(nodes),
    )


@compiled
def probe(search: Probing, target: int, steps: int) -> int:
    """Probe up to `steps` nodes, for a sum over pairs of min(k, disjoint paths) of at least `target`."""
    tally, first_state, alive = search.tree.tally, search.tables.first_state, search.alive
    nodes = len(first_state) - 1
    for _ in range(steps):
        for node in range(nodes if tally[CURSOR] == 0 else 0):
            _refresh(search, LEFT, node)
        node, fresh = tally[CURSOR] % nodes, tally[CURSOR] == 0
        first, end = first_state[node], first_state[node + 1]
        if fresh:
            _copy(search, CORE, LEFT)
        _drop_dominated(search, node)
        before = _count(alive[LEFT], first, end)
        room = 1
        # The rounds: the core of a fresh subtree, each state by itself, and all that are then left.
        for state in range(first - fresh, end + 1):
            trial = first <= state < end
            if trial and not (before > 1 and alive[LEFT, state]):
                continue
            core = TRIAL if trial else CORE
            if trial:
                _copy(search, TRIAL, CORE)
            _narrow(search, core, node, state if trial else -1, state < first)
            if state == end:
                left = _count(alive[LEFT], first, end)
                tally[CURSOR], tally[QUIET] = tally[CURSOR] + 1, tally[QUIET] + 1 if left == before else 1
                if left and tally[QUIET] < nodes:
                    break
            if state >= first:
                pairs = min(connected_pairs(search.adjacent[LEFT], search.scratch), search.most_pairs)
                further = further_paths(search.adjacent[core], search.k, search.scratch)
                room = pairs + min(further, (search.k - 1) * search.most_pairs) - target + 1
            if trial:
                search.tree.room[state], alive[LEFT, state] = room, room > 0
            elif state == end:
                outcome = advance(search.tree, first_state, alive[LEFT], float(room if left else 0))
                if outcome != WORKING:
                    return outcome
    return WORKING


@inner
def _count(alive: Bools, first: int, end: int) -> int:
    count = 0
    for state in range(first, end):
        count += alive[state]
    return count


@inner
def _copy(search: Probing, to: int, source: int) -> None:
    for state in range(search.alive.shape[1]):
        search.alive[to, state] = search.alive[source, state]
    for arc in range(search.top.shape[1]):
        search.top[to, arc] = search.top[source, arc]
    for word in range(search.adjacent.shape[2]):
        for node in range(search.adjacent.shape[1]):
            search.adjacent[to, node, word] = search.adjacent[source, node, word]


@inner
def _refresh(search: Probing, which: int, node: int, only: int = -1) -> None:
    """Bring a set's ranks and graph into line with the live states of `node`, or `only` one of them."""
    tables, top, adjacent = search.tables, search.top[which], search.adjacent[which]
    rows, count = search.rows, 0
    for state in range(tables.first_state[node], tables.first_state[node + 1]):
        rows[count] = tables.row[state]
        count += search.alive[which, state] and (only < 0 or only == state)
    for arc in range(np.uintp(tables.first_arc[node]), np.uintp(tables.first_arc[node + 1])):
        most, at = 0, 0
        while at < count and most < tables.steps[arc]:
            most, at = max(most, tables.rank[np.uintp(rows[at]) + arc]), at + 1
        top[arc], other = most, tables.neighbour[arc]
        if (most + top[np.uintp(tables.twin[arc])] > tables.steps[arc]) != has(adjacent, node, other):
            flip(adjacent, node, other)
            flip(adjacent, other, node)


@inner
def _narrow(search: Probing, core: int, node: int, only: int, everywhere: bool) -> None:
    """Confine `node` to the states that are left, or `only` one, and peel the core from there."""
    tables, alive, top, waiting = search.tables, search.alive[core], search.top[core], search.waiting
    stack, size = search.scratch[0][0], 0
    _refresh(search, LEFT, node, only)
    for other in range(len(stack)) if everywhere else range(node, node + 1):
        flip(waiting, 0, other)
        stack[size], size = other, size + 1
    while size:
        own, size, changed = stack[size - 1], size - 1, False
        for state in range(tables.first_state[own], tables.first_state[own + 1]):
            if alive[state]:
                links, arc, row = 0, tables.first_arc[own], tables.row[state]
                if own != node or (search.alive[LEFT, state] and (only < 0 or only == state)):
                    while links < 2 and arc < tables.first_arc[own + 1]:
                        links += (
                            tables.rank[np.uintp(row + arc)] + top[np.uintp(tables.twin[arc])]
                            > tables.steps[arc]
                        )
                        arc += 1
                if links < 2:
                    alive[state], changed = False, True
        if changed:
            size = visit(search.adjacent[core], own, waiting, 0, stack, size)
            _refresh(search, core, own)
        flip(waiting, 0, own)


@inner
def _drop_dominated(search: Probing, node: int) -> None:
    """Remove each state of `node` whose remaining links another state also makes."""
    tables, alive, top = search.tables, search.alive[LEFT], search.top[LEFT]
    states, end = range(tables.first_state[node], tables.first_state[node + 1]), tables.first_arc[node + 1]
    for state in states:
        for rival in states:
            if alive[state] and alive[rival] and rival != state:
                arc = tables.first_arc[node]
                while arc < end and tables.rank[tables.row[state] + arc] <= max(
                    tables.rank[tables.row[rival] + arc], tables.steps[arc] - top[tables.twin[arc]]
                ):
                    arc += 1
                alive[state] = arc < end
