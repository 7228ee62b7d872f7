"""The fewest hops that connect all nodes of a problem: branch and bound on tolls, weakest bound first."""

import heapq
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from optimizer.problem.finite import Choice, Problem
from optimizer.prove.lanes import LANES
from optimizer.prove.tolls import Tolls, raise_bounds, roads_of

#: Pairs × states. A toll takes two bytes, and two tables of them are in use at a time.
MOST_TOLLS = 150_000_000

_MOST_KEPT_BYTES = 400_000_000
_STEPS_PER_SLICE = 20_000_000
_FIRST_STEPS = 1 / (1 + np.arange(500) / 10)
_LATER_STEPS = np.geomspace(0.2, 0.01, 60)


class _Branch(NamedTuple):
    """The configurations of the states with a `state_bound` below the best value, and tolls to start from."""

    bound: int
    order: int
    state_bound: Ints
    share: Floats
    tolls: tuple[Any, Any]  # where they are not 0, and what they are there
    node: int  # the one that was branched on to get here, or -1
    promise: float  # what that was expected to be worth


class HopsProof:
    """No configuration that connects all nodes has fewer hops than `bound`. `work` is as an annealer's."""

    def __init__(self, problem: Problem, bound: int) -> None:
        self._problem, self._roads = problem, roads_of(problem)
        states, self._order = len(self._roads.distance), count()
        self._tolls = np.zeros((len(self._roads.pairs), states, LANES), dtype=np.uint16)
        nothing = np.zeros(0, dtype=np.intp)
        self._open = [
            _Branch(bound, -1, np.zeros(states, dtype=np.intp), np.zeros(states), (nothing,) * 2, -1, 0)
        ]
        self._cost = 2 * len(self._tolls) * (len(self._roads.facing[1]) + 2 * len(self._roads.states_of[1]))
        self._yields = np.ones((2, len(problem)))  # by node: gains for each promise, and how many there were
        self._reached = bound  # by the branch in hand
        self._rest: Floats = np.zeros(0)
        self.bound, self.work = bound, 0

    def step(self, best: int) -> Choice | None:
        """Work a little towards `best`, the hops of a known configuration. It may return one worth trying."""
        self._problem.tick()
        if len(self._rest) == 0:
            self._begin(heapq.heappop(self._open))
        steps, self._rest = np.split(self._rest, [1 + _STEPS_PER_SLICE // self._cost])
        self._reached = max(
            self._reached, raise_bounds(self._roads, self._now, best, steps, self.work % 2**31)
        )
        self.work += self._cost * len(steps)
        choice = None
        if self._reached >= best:
            self._rest = self._rest[:0]
        if len(self._rest) == 0:
            choice = self._end(best)
        pending = [self._reached] if len(self._rest) else []
        self.bound = min(best, *pending, *(branch.bound for branch in self._open[:1]), best)
        return choice

    def _begin(self, branch: _Branch) -> None:
        self._tolls.fill(0)
        self._tolls.ravel()[branch.tolls[0]] = branch.tolls[1]
        self._now = Tolls(self._tolls, branch.share.copy(), branch.share.copy(), branch.state_bound)
        self._branch, self._reached = branch, branch.bound
        self._rest = _FIRST_STEPS if branch.node < 0 else _LATER_STEPS

    def _end(self, best: int) -> Choice | None:
        """Learn from the branch just bounded and, unless it is closed, split it."""
        branch, now, first_state = self._branch, self._now, self._roads.first_state
        if branch.node >= 0:
            self._yields[:, branch.node] += 10 * (self._reached - branch.bound + 0.5) / branch.promise, 1
        if self._reached >= best:
            return None
        alive = now.bound < best
        share = (now.mean_share + 1e-4) * alive
        share /= np.repeat(np.add.reduceat(share, first_state[:-1]), self._problem.options)
        doubt = np.minimum(1 - np.maximum.reduceat(share, first_state[:-1]), 0.5)
        promise = doubt * (
            np.maximum.reduceat(self._roads.dues * alive, first_state[:-1]) / self._roads.unit + 1e-3
        )
        node = int((promise * self._yields[0] / self._yields[1]).argmax())
        by_node = np.split(share, first_state[1:-1])
        tolls = branch.tolls
        if 3 * len(tolls[0]) * len(self._open) < _MOST_KEPT_BYTES:  # 6 bytes a toll, for two branches
            where = np.flatnonzero(self._tolls).astype(np.uint32)
            tolls = where, self._tolls.ravel()[where]
        # With one state a node left there is nothing to split: the caller's next best is at most its hops.
        for dropped in self._halves(node, by_node[node]) if promise[node] > 0 else ():
            state_bound = now.bound.copy()
            state_bound[first_state[node] : first_state[node + 1]][dropped] = best
            order = -next(self._order)
            child = _Branch(
                self._reached, order, state_bound, now.mean_share, tolls, node, max(promise[node], 1)
            )
            heapq.heappush(self._open, child)
        return np.array([shares.argmax() for shares in by_node])

    def _halves(self, node: int, share: Floats) -> tuple[Bools, Bools]:
        """Two arcs of the node's options, such that those with large shares and unlike links are apart."""
        ranks = self._problem.ranks(node)
        apart = np.outer(share, share) * [np.abs(ranks - own).sum(axis=1) + 1e-3 for own in ranks]
        sums = np.pad(apart.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        within = sums.diagonal()[:, None] + sums.diagonal() - 2 * sums
        first, end = np.unravel_index((sums[-1] - sums[-1][:, None] - within).argmax(), sums.shape)
        inside = (first <= np.arange(len(share))) & (np.arange(len(share)) < end)
        return inside, ~inside
