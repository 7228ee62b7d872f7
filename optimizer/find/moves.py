"""The inner loop of simulated annealing, on any objective."""

import math
import random
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Ints
from beamforming.compiled import compiled, inner
from beamforming.hops import count_hops
from optimizer.find.components import Graph, toggle, without_links
from optimizer.find.taste import COMPONENTS, HOPS, LINKS, PAIRS, PATHS, Taste
from optimizer.graphs import further_paths, has, just, scratch_for, visit
from optimizer.problem.finite import Choice, Problem, Tables


class Walk(NamedTuple):
    """Where a run stands."""

    tables: Tables
    graph: Graph
    state: Ints  # by node
    best_state: Ints  # by node
    record: Ints  # of the best states: the pairs if they come first, and the signed measure
    changes: Ints  # rows of two nodes and whether their link is made: scratch
    lists: tuple[Ints, Ints]  # the graph as `count_hops` takes it: scratch
    scratch: tuple[Ints, Ints]


def new_walk(problem: Problem, start: Choice) -> Walk:
    nodes, tables = len(problem), problem.tables
    state, changes = tables.first_state[:-1] + start, np.zeros((2 * nodes, 3), dtype=np.intp)
    lists = np.zeros(nodes + 1, dtype=np.intp), np.zeros_like(tables.twin)
    graph = without_links(problem.gateways)
    return Walk(tables, graph, state, state.copy(), np.array([-1, 0]), changes, lists, scratch_for(nodes))


@compiled
def anneal(walk: Walk, taste: Taste, moves: int, temperature: float, seed: int) -> None:
    """Bring the graph into line with the states, and then make `moves` moves.

    A move turns one node. Half the time it also turns a neighbour, so that the two make a new link.
    """
    random.seed(seed)
    tables, graph, state, counts = walk.tables, walk.graph, walk.state, walk.graph.counts
    follow = taste.measure != LINKS or taste.pairs_first
    value = 0
    for move in range(-len(state), moves):
        if move < 0:
            node = other = move + len(state)
            was = other_was = state[node]
        else:
            node = _pick(graph, follow)
            was = state[node]
            state[node] = _between(tables.first_state[node], tables.first_state[node + 1])
            other, answer = _partner(walk, node) if random.random() < 0.5 else (node, state[node])
            other_was, state[other] = was if other == node else state[other], answer
        changes, links = _list_changes(walk, node, other)
        if changes == 0 and move != -1:
            continue
        least = temperature * math.log(1 - random.random()) if move >= 0 else -math.inf
        hopeless = (
            taste.measure == LINKS and taste.sign * links < least and (not follow or counts[COMPONENTS] == 1)
        )
        least += value + _bonus(counts, taste)
        for undo in range(0 if hopeless else 2):
            for made in 1, 0:  # new links first, so that fewer breaks split a component
                for row in range(changes):
                    if walk.changes[row, 2] ^ undo == made:
                        toggle(graph, walk.changes[row, 0], walk.changes[row, 1], made == 1, follow)
            if undo or move < -1:
                hopeless = undo == 1
                break
            new_value = taste.sign * _measure(walk, taste)
            _keep_record(walk, counts[PAIRS] * taste.pairs_first, new_value)
            if new_value + _bonus(counts, taste) >= least:
                value = new_value
                break
        if hopeless:
            state[other], state[node] = other_was, was


@inner
def _between(first: int, end: int) -> int:
    return first + int(random.random() * (end - first))


@inner
def _pick(graph: Graph, follow: bool) -> int:
    """Any node or, often, the next one that is outside the largest component."""
    nodes = len(graph.label)
    node = _between(0, nodes)
    if follow and graph.counts[COMPONENTS] > 1 and random.random() < 0.3:
        while 2 * graph.size[graph.label[node]] > nodes:
            node = node + 1 if node + 1 < nodes else 0
    return node


@inner
def _partner(walk: Walk, node: int) -> tuple[int, int]:
    """A neighbour and a state of it that make a new link with `node`, or else `node` and its own state."""
    tables = walk.tables
    first, end, row = tables.first_arc[node], tables.first_arc[node + 1], tables.row[walk.state[node]]
    arc = _between(first, end)
    for _ in range(end - first):
        arc = arc + 1 if arc + 1 < end else first
        other = tables.neighbour[arc]
        if tables.rank[row + arc] and not has(walk.graph.adjacent, node, other):
            low, high = tables.first_state[other], tables.first_state[other + 1]
            lacking, fitting = tables.steps[arc] - tables.rank[row + arc], 0
            for state in range(low, high):
                walk.scratch[0][0, fitting % len(walk.state)] = state
                fitting += tables.rank[tables.row[state] + tables.twin[arc]] > lacking
            if fitting:
                return other, walk.scratch[0][0, _between(0, min(fitting, len(walk.state) - 1))]
    return node, walk.state[node]


@inner
def _list_changes(walk: Walk, node: int, other: int) -> tuple[int, int]:
    """Note the links of two nodes on which the graph and the states differ: how many, and the net gain."""
    tables, changes, links = walk.tables, 0, 0
    for turn in range(1 + (other != node)):
        own = other if turn else node
        row = tables.row[walk.state[own]]
        for arc in range(tables.first_arc[own], tables.first_arc[own + 1]):
            far = tables.neighbour[arc]
            ranks = tables.rank[row + arc] + tables.rank[tables.row[walk.state[far]] + tables.twin[arc]]
            made = ranks > tables.steps[arc]
            if made != has(walk.graph.adjacent, own, far) and far != node:
                walk.changes[changes, 0], walk.changes[changes, 1], walk.changes[changes, 2] = own, far, made
                changes, links = changes + 1, links + (1 if made else -1)
    return changes, links


@inner
def _measure(walk: Walk, taste: Taste) -> int:
    graph = walk.graph
    if taste.measure == PATHS:
        return graph.counts[PAIRS] + further_paths(graph.adjacent, taste.k, walk.scratch)
    if taste.measure == HOPS:
        first, neighbours = walk.lists
        for node in range(len(walk.state)):
            just(graph.seen, 0, -1)
            first[node + 1] = visit(graph.adjacent, node, graph.seen, 0, neighbours, first[node])
        return count_hops(first, neighbours, walk.scratch[0])
    return graph.counts[taste.measure]


@inner
def _bonus(counts: Ints, taste: Taste) -> float:
    return taste.pair_price * counts[PAIRS] - taste.split_price * counts[COMPONENTS]


@inner
def _keep_record(walk: Walk, pairs: int, value: int) -> None:
    if (pairs, value) > (walk.record[0], walk.record[1]):
        walk.record[0], walk.record[1] = pairs, value
        for node in range(len(walk.state)):
            walk.best_state[node] = walk.state[node]
