"""The one local search: runs of simulated annealing, each longer than the last."""

from collections.abc import Callable, Iterator
from random import Random

from optimizer.find.taste import HOPS, LINKS, PAIRS, PATHS, REACHED, Taste
from optimizer.objectives import Objective
from optimizer.problem.finite import Choice, Problem

_MEASURES = {"pairs": PAIRS, "nodes": REACHED, "links": LINKS, "hops": HOPS, "disjoint paths": PATHS}

#: On more nodes, hops and paths take too long to count, and more links stand in for them.
_MOST_NODES_MEASURED = 400
_LONGEST_RUN = 20_000_000
_STEPS_PER_SLICE = 5_000_000
_LEAST_SLICES = 16


class Annealer:
    """`work` counts steps of a few nanoseconds each, by a formula: it is a clock that no load can change."""

    def __init__(self, problem: Problem, objective: Objective, k: int, random: Random) -> None:
        self._problem, self._random = problem, random
        nodes, arcs = len(problem), len(problem.tables.twin)
        measure, sign, pairs_first = _MEASURES[objective.unit], objective.sign, objective.pairs_first
        if measure in (HOPS, PATHS) and nodes > _MOST_NODES_MEASURED:
            measure, sign, pairs_first = LINKS, 1, True
        self._taste = Taste(measure, sign, min(k, nodes), pairs_first, 0.0, 0.0)
        words = 1 + nodes // 64
        further = {HOPS: 12 * nodes * words, PATHS: 4 * nodes * words * (1 if k < 3 else nodes)}
        self._steps_per_move = 50 + 2 * arcs // nodes + nodes // 10 + further.get(measure, 0)
        self._moves = 100 * nodes
        self.work = 0

    def runs(self, start: Callable[[], Choice], work: float) -> Iterator[Choice]:
        """Cool from `start()` again and again, until the work comes to `work`. Yields each run's records."""
        while self.work < work:
            yield from self._run(start())

    def _run(self, start: Choice) -> Iterator[Choice]:
        from optimizer.find.moves import anneal, new_walk

        problem = self._problem
        walk = new_walk(problem, start)
        anneal(walk, self._taste, 0, 1.0, 0)
        taste, hot, cold = self._settings(int(walk.graph.counts[PAIRS]), abs(int(walk.record[1])))
        slices = max(_LEAST_SLICES, self._moves * self._steps_per_move // _STEPS_PER_SLICE)
        moves, self._moves = 1 + self._moves // slices, min(self._moves * 3 // 2, _LONGEST_RUN)
        record = walk.record.tolist()
        for index in range(slices):
            problem.tick(moves * self._steps_per_move)
            anneal(
                walk, taste, moves, hot + (cold - hot) * index / (slices - 1), self._random.getrandbits(31)
            )
            self.work += moves * self._steps_per_move
            if walk.record.tolist() != record:
                record = walk.record.tolist()
                yield walk.best_state - problem.tables.first_state[:-1]

    def _settings(self, pairs: int, value: int) -> tuple[Taste, float, float]:
        """Prices, and the first and last temperature. They vary, as none suits every network."""
        taste, uniform = self._taste, self._random.uniform
        size = (2 * pairs) ** 0.5 + 1  # about the nodes of the largest component
        heat, strictness = 2 ** uniform(-1, 0.5), 2 ** uniform(-1, 1.5)
        if taste.measure == PAIRS:
            hot, pair_price, split_price = 0.45 * size, 0.0, strictness * size / 4
        elif taste.measure == REACHED:
            hot, pair_price, split_price = 0.8, 0.0, strictness / 2
        elif taste.measure == PATHS:
            hot, pair_price, split_price = 0.6 * size, 0.0, 0.0
        elif taste.measure == HOPS:
            hot, pair_price, split_price = 0.8 * size, (value / max(pairs, 1) + 1) * (1 + strictness), 10.0
        elif taste.sign < 0:
            hot, pair_price, split_price = 0.4, strictness / size / 2, 1.5
        else:
            hot, pair_price, split_price = 0.7, strictness / size / 2, strictness
        return taste._replace(pair_price=pair_price, split_price=split_price), heat * hot, hot / 6
