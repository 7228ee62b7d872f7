"""The most disjoint paths: the tree search refutes ever more modest targets, until one is attained."""

from collections.abc import Iterator

import numpy as np

from optimizer.problem import Problem
from optimizer.prove.probing import LEFT, new_probing, probe
from optimizer.prove.tree import EXHAUSTED, FOUND
from optimizer.tracker import Tracker

_STEPS_PER_SLICE = 5_000_000
_LEAST_STRIDE = 0.02  # of the value


def close_in(problem: Problem, tracker: Tracker, most_pairs: int) -> Iterator[int]:
    """Tighten the tracker's bound until it is closed. After each slice, yields the work done so far.

    A round proves that no configuration reaches a target, a stride short of the bound. A target may be
    raised at any time, as what missed the old one misses the new one too. That happens when a configuration
    reaches it, and when the round takes far longer than the one before.
    """
    nodes, tables = len(problem), problem.tables
    k = min(tracker.k, nodes)
    cost = len(tables.row) * (2 + nodes // 32) * (1 if k < 3 else nodes) + len(tables.twin)  # of one node
    probes = min(1 + _STEPS_PER_SLICE // cost, 20 * nodes)
    stride, slices, last_round = (tracker.bound - tracker.value) / 4, 0, 0
    kept_share = np.full(nodes, 0.5)
    while not tracker.closed:
        began, patience = slices, 8.0 * max(last_round, 40 * nodes / probes)
        least_stride = max(_LEAST_STRIDE * tracker.value, 1)
        gap, stride = tracker.bound - tracker.value, max(stride, least_stride)
        if stride > gap - least_stride:  # a sliver left over would cost a whole round
            stride = gap
        search = new_probing(problem, k, most_pairs)
        search.tree.kept_share[:] = kept_share
        outcome, refuted = None, tracker.bound
        while outcome != EXHAUSTED and not tracker.closed:
            if slices - began > patience:
                stride, patience = max(stride / 2, least_stride), 1.5 * patience
            refuted = max(tracker.bound - int(stride), tracker.value)
            tracker.tick(probes * cost)
            outcome, slices = probe(search, refuted + 1, probes), slices + 1
            if outcome == FOUND:
                tracker.offer(problem.beams_for(np.flatnonzero(search.alive[LEFT]) - tables.first_state[:-1]))
                if tracker.value <= refuted:
                    raise RuntimeError("a fault in the optimizer: the link graph lacks what the search found")
            yield slices * probes * cost
        kept_share = search.tree.kept_share
        tracker.tighten(max(refuted, tracker.value))
        if slices - began < 2.5 * last_round:
            stride *= 2
        last_round = slices - began
