"""The order of work on one part. Effort is counted, never timed, so that load cannot change the answer."""

from collections.abc import Generator
from random import Random

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from optimizer.problem import Problem
from optimizer.search.anneal import Annealer, greedy
from optimizer.search.graph import Part, Tick, build_part, pairs_among
from optimizer.search.proof import Proof

FIRST_MOVES_PER_NODE = 30
MOST_FIRST_MOVES = 6000
PROPAGATIONS_PER_MOVE = 1000
PROPAGATIONS_PER_TURN = 500_000

#: A part with a higher mean degree is first tried with only a few links a node.
DENSE_DEGREE = 48
FEW_LINKS = 6


class PartSearch:
    """The search over `nodes`, a component of the graph of possible links.

    It writes each better configuration into `beams_deg`, where the part connects at least `pairs` pairs.
    No configuration connects more than `bound`. `groups` labels the nodes that always connect.
    """

    def __init__(
        self,
        problem: Problem,
        nodes: Ints,
        groups: Ints,
        beams_deg: Floats,
        pairs: int,
        rng: Random,
        tick: Tick,
    ) -> None:
        self._problem = problem
        self._nodes = nodes.tolist()
        self._groups = groups
        self._beams_deg = beams_deg
        self._rng = rng
        self._tick = tick
        self.pairs = pairs
        self.bound = pairs_among([len(nodes)])
        self._turns = self._work()

    def take_turn(self) -> None:
        """Work for a while, unless the part is solved."""
        if self.pairs < self.bound:
            next(self._turns, None)
        if self.pairs == self.bound:
            self._turns.close()  # frees the SAT solver

    def _work(self) -> Generator[None, None, None]:
        moves = min(FIRST_MOVES_PER_NODE * len(self._nodes), MOST_FIRST_MOVES)
        if sum(len(self._problem.incident(node)) for node in self._nodes) > DENSE_DEGREE * len(self._nodes):
            self._first_try(self._few_links(), moves)
            yield
        part, annealer, choice = self._first_try(None, moves)
        yield

        proof = Proof(part, self._tick)
        proof.offer(choice)
        while True:
            for _ in range(1 + moves * PROPAGATIONS_PER_MOVE // PROPAGATIONS_PER_TURN):
                until = proof.work + PROPAGATIONS_PER_TURN
                while proof.work < until and self.pairs < self.bound:
                    proof.step()
                    self._keep(part, proof.pairs, proof.choice)
                    self.bound = proof.bound
                yield
            moves += moves // 2
            proof.offer(self._anneal(part, annealer, proof.choice, moves))
            yield

    def _first_try(self, usable: Bools | None, moves: int) -> tuple[Part, Annealer, list[int]]:
        """Build the part, and anneal from the better of the given beams and a greedy choice."""
        part = build_part(self._problem, self._nodes, self._groups, usable, self._beams_deg, self._tick)
        annealer = Annealer(part, self._rng, self._tick)
        start = max(part.start, greedy(part, self._tick), key=lambda choice: pairs_among(part.sizes(choice)))
        return part, annealer, self._anneal(part, annealer, start, moves)

    def _anneal(self, part: Part, annealer: Annealer, start: list[int], moves: int) -> list[int]:
        """The best configuration on one walk."""
        choice = start
        for pairs, choice in annealer.walk(start, moves):
            self._keep(part, pairs, choice)
            if pairs == self.bound:
                break
        return choice

    def _few_links(self) -> Bools:
        """Each node's easiest links, and as many again at random so that clusters can still be joined."""
        usable = np.zeros(len(self._problem.need_db), dtype=bool)
        for node in self._nodes:
            self._tick()
            links = self._problem.incident(node)
            usable[links[np.argsort(self._problem.need_db[links], kind="stable")[:FEW_LINKS]]] = True
            usable[self._rng.choices(links, k=FEW_LINKS)] = True
        return usable

    def _keep(self, part: Part, pairs: int, choice: list[int]) -> None:
        if pairs > self.pairs:
            self._beams_deg[part.nodes] = [beams[i] for beams, i in zip(part.beams_deg, choice, strict=True)]
            self.pairs = pairs
