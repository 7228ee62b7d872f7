"""A heuristic and a bound that hold only one node's options at a time, and so work at any size."""

import numpy as np

from beamforming.angles import bearing_deg
from beamforming.arrays import Bools, Floats, Ints
from optimizer.bounds import hops_bound, paths_bound
from optimizer.kernels.graphs import adjacency, component, count, lowest
from optimizer.objectives import DEGREE, K_CONNECTED, MAX_LINKS, MIN_HOPS, MIN_LINKS
from optimizer.problem import Problem
from optimizer.tracker import Tracker


class Sweeper:
    """Turns each node in turn to the option that connects the most pairs, and then makes the most links.

    Degree ignores the pairs, and min-links wants the fewest links. For hops and disjoint paths, more links
    are only a guide: the tracker judges the result. Noise in the count of links keeps the sweeps moving.
    """

    def __init__(self, problem: Problem, tracker: Tracker, seed: int) -> None:
        self._problem, self._tracker = problem, tracker
        self._rng = np.random.default_rng(seed)
        self._sweeps = 0

    def sweep(self) -> None:
        """Visit every node once. Every tenth sweep starts again from the best configuration."""
        problem, tracker = self._problem, self._tracker
        if self._sweeps % 10 == 0:
            self._start()
        noise = 0.01 if self._sweeps < 10 else 0.1 * (9 - self._sweeps % 10)
        self._sweeps += 1
        most_links = np.zeros(problem.nodes, dtype=np.intp)
        try:
            for node in self._rng.permutation(problem.nodes).tolist():
                tracker.tick()
                most_links[node] = self._turn(node, noise)
        finally:
            tracker.offer(self._beams_deg)
        links = int(most_links.sum()) // 2
        if tracker.objective in (DEGREE, MAX_LINKS):
            tracker.tighten(links)
        elif tracker.objective is MIN_HOPS:
            tracker.tighten(hops_bound(tracker.pairs, links))
        elif tracker.objective is K_CONNECTED:
            labels = problem.components()
            tracker.tighten(paths_bound(labels, most_links, tracker.k))

    def _start(self) -> None:
        problem, snapshot = self._problem, self._problem.snapshot
        self._beams_deg = np.array(self._tracker.beams_deg)
        ends = np.stack((problem.a, problem.b))
        steps_m = snapshot.positions_m[ends[::-1]] - snapshot.positions_m[ends]
        self._gains_dbi = snapshot.gains_dbi(
            self._beams_deg[ends], bearing_deg(steps_m), np.abs(steps_m).sum(axis=2) == 0
        )
        linked = self._gains_dbi.sum(axis=0) >= problem.need_db
        self._adjacent = adjacency(problem.nodes, ends.T[linked].tolist())

    def _turn(self, node: int, noise: float) -> int:
        """Choose the option of `node`. Returns the most links that it could have under any beams."""
        problem, objective = self._problem, self._tracker.objective
        options = problem.options(node, dominated=objective is MIN_LINKS)
        links, need_db = options.links, problem.need_db[options.links]
        end = (problem.b[links] == node).astype(np.intp)
        neighbours = problem.a[links] + problem.b[links] - node
        made = options.gains_dbi + self._gains_dbi[1 - end, links] >= need_db
        self._link(node, [])
        score = made.sum(axis=1) * (-1 if objective is MIN_LINKS else 1) + noise * self._rng.gumbel(
            size=len(made)
        )
        if objective is not DEGREE:
            pairs = self._pairs_gained(neighbours, made)
            score[pairs < pairs.max()] = -np.inf
        option = int(score.argmax())
        self._beams_deg[node], self._gains_dbi[end, links] = (
            options.beams_deg[option],
            options.gains_dbi[option],
        )
        self._link(node, neighbours[made[option]].tolist())
        return int((options.gains_dbi + problem.best_dbi[1 - end, links] >= need_db).sum(axis=1).max())

    def _link(self, node: int, neighbours: list[int]) -> None:
        """Give `node` just these links."""
        changed = self._adjacent[node] ^ sum(1 << other for other in neighbours)
        self._adjacent[node] ^= changed
        while changed:
            self._adjacent[lowest(changed)] ^= 1 << node
            changed &= changed - 1

    def _pairs_gained(self, neighbours: Ints, made: Bools) -> Floats:
        """Twice the pairs that each option connects, at a node that has no links now."""
        joined, within = np.ones(len(made)), np.ones(len(made))
        left = {other: column for column, other in enumerate(neighbours.tolist()) if made[:, column].any()}
        while left:
            nodes = component(self._adjacent, next(iter(left)))
            touches = made[:, [left.pop(other) for other in list(left) if nodes >> other & 1]].any(axis=1)
            joined += touches * count(nodes)
            within += touches * count(nodes) ** 2
        return joined**2 - within
