"""The fewest hops. Each component of a split with the most pairs is a problem of its own."""

import math
from random import Random

import numpy as np

from beamforming.arrays import Floats, Ints
from beamforming.metrics import component_labels, total_hops
from optimizer.auto.whole import Whole, best_splits
from optimizer.find.annealer import Annealer
from optimizer.objectives import MIN_HOPS
from optimizer.problem.finite import Choice, Problem
from optimizer.problem.links import Links
from optimizer.prove.counting import hops_with, most_degrees
from optimizer.prove.hops import MOST_TOLLS, HopsProof
from optimizer.tracker import Tracker

_ANNEALING_SHARE = 0.3  # of the proof's work


def close(links: Links, tracker: Tracker, random: Random, most_pairs: int) -> None:
    whole = Whole(links, tracker, random)
    fits = whole.exact and tracker.pairs * len(whole.problem.tables.row) <= MOST_TOLLS
    whole.anneal(1)
    tracker.tighten(hops_with(tracker.pairs, int(most_degrees(links).sum()) // 2))
    if tracker.closed or not (splits := fits and best_splits(links, tracker, most_pairs)):
        return whole.anneal()

    known: dict[bytes, _Component] = {}
    by_split = []
    for labels, beams_deg in splits:
        groups = [np.flatnonzero(labels == label) for label in np.flatnonzero(np.bincount(labels) > 1)]
        for nodes in groups:
            if nodes.tobytes() not in known:
                known[nodes.tobytes()] = _Component(links, nodes, beams_deg, random)
        by_split.append([known[nodes.tobytes()] for nodes in groups])
    while True:
        best = min(by_split, key=lambda split: sum(each.hops for each in split))
        if sum(each.hops for each in best) < tracker.value:
            beams_deg = np.array(tracker.beams_deg)
            for each in best:
                beams_deg[each.problem.nodes] = each.problem.beams_for(each.choice)
            tracker.offer(beams_deg)
        weakest = min(by_split, key=lambda split: sum(each.bound for each in split))
        tracker.tighten(sum(each.bound for each in weakest))
        if tracker.closed:
            return
        max(weakest, key=lambda each: each.hops - each.bound).take_turn()


class _Component:
    """`choice` connects the nodes with `hops`, and no choice does so with fewer than `bound`."""

    def __init__(self, links: Links, nodes: Ints, beams_deg: Floats, random: Random) -> None:
        self.problem = problem = Problem(links, nodes, np.isin(links.a, nodes) & np.isin(links.b, nodes))
        self._annealer = Annealer(problem, MIN_HOPS, 1, random)
        self._proof: HopsProof | None = None
        self.hops, self.bound = (
            math.comb(len(nodes), 2) * len(nodes),
            total_hops(len(nodes), problem.a, problem.b),
        )
        self._keep(problem.choice_for(beams_deg))

    def take_turn(self) -> None:
        self._proof = proof = self._proof or HopsProof(self.problem, self.bound)
        for choice in self._annealer.runs(lambda: self.choice, _ANNEALING_SHARE * proof.work + 1):
            self._keep(choice)
        if (guess := proof.step(self.hops)) is not None:
            self._keep(guess)
        self.bound = min(proof.bound, self.hops)

    def _keep(self, choice: Choice) -> None:
        nodes, ends = len(self.problem), self.problem.made(choice)
        if not component_labels(nodes, *ends).any() and (hops := total_hops(nodes, *ends)) < self.hops:
            self.choice, self.hops = choice, hops
