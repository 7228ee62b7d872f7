"""A bound on disjoint paths from the optimistic graph, which has every link that the live states allow.

Probing tries each state of a node in that graph, and removes those that cannot reach the target. Only links
on cycles carry a second path, so it also keeps the core: the states that could have two links to others.
"""

from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Ints
from beamforming.compiled import compiled, inner
from optimizer.graphs import connected_pairs, empty_sets, flip, further_paths, has, scratch_for
from optimizer.problem.finite import Problem, Tables
from optimizer.prove.tree import CURSOR, QUIET, WORKING, Tree, advance, new_tree

#: Sets of states: all that are left, their core, and the core while one state is tried. FRESH is scratch.
LEFT, CORE, TRIAL, FRESH = range(4)


class Probing(NamedTuple):
    tables: Tables
    tree: Tree
    k: int
    most_pairs: int  # a proven bound on the connected pairs
    alive: Bools  # by set and state
    top: Ints  # by set and arc: the highest rank of a live state
    adjacent: Ints  # by set: its optimistic graph
    first_use: Ints  # by state, and one more
    uses: Ints  # of each arc on which a state has a rank: the arc, the rank, its twin, and the steps left
    stack: Ints  # the nodes to peel
    is_waiting: Bools  # by node
    scratch: tuple[Ints, Ints]


def new_probing(problem: Problem, k: int, most_pairs: int) -> Probing:
    tables, nodes = problem.tables, len(problem)
    state, arc = np.concatenate(
        [
            np.argwhere(problem.ranks(node)) + np.array([tables.first_state[node], tables.first_arc[node]])
            for node in range(nodes)
        ]
    ).T
    rank = tables.rank[tables.row[state] + arc]
    return Probing(
        tables,
        new_tree(tables),
        k,
        most_pairs,
        alive=np.ones((3, len(tables.row)), dtype=bool),
        top=np.zeros((4, len(tables.twin)), tables.rank.dtype),
        adjacent=empty_sets(3 * nodes, nodes).reshape(3, nodes, -1),
        first_use=np.searchsorted(state, np.arange(len(tables.row) + 1)).astype(np.uintp),
        uses=np.column_stack((arc, rank, tables.twin[arc], tables.steps[arc] - rank)).astype(np.uint32),
        stack=np.zeros(nodes, dtype=np.intp),
        is_waiting=np.zeros(nodes, dtype=bool),
        scratch=scratch_for(nodes),
    )


@compiled
def probe(search: Probing, target: int, steps: int) -> int:
    """Probe up to `steps` nodes, for a sum over pairs of min(k, disjoint paths) of at least `target`."""
    tally, first_state, alive = search.tree.tally, search.tables.first_state, search.alive
    nodes = len(first_state) - 1
    for _ in range(steps):
        for node in range(nodes if tally[CURSOR] == 0 else 0):
            _refresh(search, LEFT, node, -1, -1)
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
def _refresh(search: Probing, which: int, node: int, only: int, waiting: int) -> int:
    """Bring a set's ranks and graph into line with the live states of `node`, or `only` one of them.

    Unless it is -1, `waiting` is the size of the stack of nodes to peel, to which those are added that lose.
    """
    tables, top, adjacent, fresh = search.tables, search.top[which], search.adjacent[which], search.top[FRESH]
    states = (
        range(tables.first_state[node], tables.first_state[node + 1]) if only < 0 else range(only, only + 1)
    )
    for state in states:
        for at in range(search.first_use[state], search.first_use[state + search.alive[which, state]]):
            fresh[search.uses[at, 0]] = max(fresh[search.uses[at, 0]], search.uses[at, 1])
    for arc in range(np.uintp(tables.first_arc[node]), np.uintp(tables.first_arc[node + 1])):
        was, top[arc], fresh[arc], other = top[arc], fresh[arc], 0, tables.neighbour[arc]
        if top[arc] != was:
            linked = has(adjacent, node, other)
            if linked and waiting >= 0 and not search.is_waiting[other]:
                search.stack[waiting], search.is_waiting[other], waiting = other, True, waiting + 1
            if (top[arc] + top[tables.twin[arc]] > tables.steps[arc]) != linked:
                flip(adjacent, node, other)
                flip(adjacent, other, node)
    return waiting


@inner
def _narrow(search: Probing, core: int, node: int, only: int, everywhere: bool) -> None:
    """Confine `node` to the states that are left, or `only` one, and peel the core from there."""
    tables, alive, top, waiting = search.tables, search.alive[core], search.top[core], 0
    _refresh(search, LEFT, node, only, -1)
    for other in range(len(search.stack)) if everywhere else range(node, node + 1):
        search.stack[waiting], search.is_waiting[other], waiting = other, True, waiting + 1
    while waiting:
        own, waiting, changed = search.stack[waiting - 1], waiting - 1, False
        for state in range(tables.first_state[own], tables.first_state[own + 1]):
            if alive[state]:
                links = 0
                if own != node or (search.alive[LEFT, state] and (only < 0 or only == state)):
                    for at in range(search.first_use[state], search.first_use[state + 1]):
                        links += top[search.uses[at, 2]] > search.uses[at, 3]
                if links < 2:
                    alive[state], changed = False, True
        search.is_waiting[own] = False
        if changed:
            waiting = _refresh(search, core, own, -1, waiting)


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
