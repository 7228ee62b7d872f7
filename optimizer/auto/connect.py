"""The most pairs, or the most nodes with a path to a gateway. Parts share no link, so their counts add up."""

from collections.abc import Callable, Generator, Iterator
from random import Random

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from optimizer.find.annealer import Annealer
from optimizer.find.greedy import greedy
from optimizer.objectives import TO_GATEWAY, Objective
from optimizer.problem.finite import Choice, Problem
from optimizer.problem.links import Links
from optimizer.prove.counting import pairs_among
from optimizer.prove.gateways import GatewayProof
from optimizer.prove.pairs import PairsProof
from optimizer.tracker import Tracker

#: A part with a higher mean degree is first tried with only a few links a node.
DENSE_DEGREE = 48
FEW_LINKS = 6

#: Up to this many nodes, a turn of the proof usually ends the work before the annealer's code would load.
_PROOF_FIRST_NODES = 64
_STEPS_PER_TURN = 25_000_000
_ANNEALING_SHARE = 0.15  # of the proof's work


def close(links: Links, tracker: Tracker, random: Random, most_pairs: int) -> None:
    beams_deg = np.array(tracker.beams_deg)
    labels = tracker.network.labels

    def tighten() -> None:
        tracker.tighten(sum(search.bound for search in searches))

    searches = [
        _PartSearch(links, nodes, usable, tracker.objective, beams_deg, labels[nodes], random, tighten)
        for nodes, usable in parts(links)
    ]
    while True:
        if sum(search.value for search in searches) > tracker.value:
            tracker.offer(beams_deg)
        tighten()
        if tracker.closed:
            return
        try:
            for search in searches:
                search.take_turn()
        except BaseException:
            tracker.offer(beams_deg)
            tighten()
            raise


def parts(links: Links) -> Iterator[tuple[Ints, Bools]]:
    """The components of the possible links, smallest first, and the links that matter to connectivity."""
    labels = links.components()
    links.tick()
    groups = links.components(links.always)
    usable = links.always | (groups[links.a] != groups[links.b])
    sizes = np.bincount(labels)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes))
    for label in np.argsort(sizes, kind="stable"):
        if sizes[label] > 1:
            yield members[label], usable


class _PartSearch:
    """It writes each better configuration into `beams_deg`. The part has `value`, and at most `bound`."""

    def __init__(
        self,
        links: Links,
        nodes: Ints,
        usable: Bools,
        objective: Objective,
        beams_deg: Floats,
        labels: Ints,
        random: Random,
        on_bound: Callable[[], None],
    ) -> None:
        self._on_bound = on_bound
        self._links, self._nodes, self._usable = links, nodes, usable
        self._objective, self._beams_deg, self._random = objective, beams_deg, random
        self._gateways = np.isin(nodes, list(links.snapshot.gateways))
        self.value, self.bound = self._count(labels), self._count(np.zeros_like(nodes))
        self._turns = self._work()

    def take_turn(self) -> None:
        """Work for a while, unless the part is solved."""
        if self.value < self.bound:
            next(self._turns, None)
        if self.value == self.bound:
            self._turns.close()  # frees the SAT solver

    def _work(self) -> Generator[None, None, None]:
        links, nodes = self._links, self._nodes
        if links.degrees[nodes].mean() > DENSE_DEGREE:
            thinned = Problem(links, nodes, self._usable & links.few(nodes, FEW_LINKS, self._random))
            self._keep(thinned, greedy(thinned))
            yield
            self._annealing(thinned)(_ANNEALING_SHARE * _STEPS_PER_TURN)
            yield
        problem = Problem(links, nodes, self._usable)
        self._keep(problem, greedy(problem))
        yield
        anneal = self._annealing(problem)
        if len(nodes) > _PROOF_FIRST_NODES:
            anneal(_ANNEALING_SHARE * _STEPS_PER_TURN)
            yield
        proof = (GatewayProof if self._objective is TO_GATEWAY else PairsProof)(problem)
        formula = proof.forest.formula
        while True:
            self._keep(problem, start := problem.choice_for(self._beams_deg))  # it may make more links
            proof.note(start)
            until = max(formula.work, 2 * _STEPS_PER_TURN) + _STEPS_PER_TURN
            while formula.work < until and self.value < self.bound:
                if (choice := proof.step()) is not None:
                    self._keep(problem, choice)
                self.bound, before = proof.bound, self.bound
                if self.bound < before:  # at once, since a search for one value may now give up
                    self._on_bound()
            yield
            anneal(_ANNEALING_SHARE * formula.work)
            yield

    def _annealing(self, problem: Problem) -> Callable[[float], None]:
        """A function that anneals until its work comes to so many steps in all."""
        annealer = Annealer(problem, self._objective, 1, self._random)

        def anneal(work: float) -> None:
            for choice in annealer.runs(lambda: problem.choice_for(self._beams_deg), work):
                self._keep(problem, choice)
                if self.value == self.bound:
                    return

        return anneal

    def _keep(self, problem: Problem, choice: Choice) -> None:
        if (value := self._count(problem.components(choice))) > self.value:
            self._beams_deg[self._nodes], self.value = problem.beams_for(choice), value

    def _count(self, labels: Ints) -> int:
        if self._objective is TO_GATEWAY:
            return int(np.isin(labels, labels[self._gateways]).sum() - self._gateways.sum())
        return pairs_among(np.unique(labels, return_counts=True)[1])
