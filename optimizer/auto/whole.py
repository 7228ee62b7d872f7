"""What the objectives beyond connectivity share: the whole network as one problem, and its best splits."""

import math
from itertools import product
from random import Random

import numpy as np

from beamforming import Connectivity
from beamforming.arrays import Floats, Ints
from optimizer.auto.connect import parts
from optimizer.find.annealer import Annealer
from optimizer.objectives import MIN_LINKS
from optimizer.problem import Links, Problem
from optimizer.prove import pairs
from optimizer.tracker import Tracker

#: The most ranks, states × arcs, that a problem may hold. A larger network gets only some of its options.
MOST_RANKS = 30_000_000
_FEW_OPTIONS = 36


class Whole:
    """The annealer on the whole network. Only if `exact` does its `problem` have all links and options."""

    def __init__(self, links: Links, tracker: Tracker, random: Random) -> None:
        self._tracker, dominated = tracker, tracker.objective is MIN_LINKS
        sets = [mount.steering_deg for mount in links.mounts]
        options = np.array([0 if beams_deg is None else len(beams_deg) for beams_deg in sets])
        options = np.where(options, options, links.degrees * (2 if dominated else 0.5))
        self.exact = options @ links.degrees <= MOST_RANKS
        usable, each = None, MOST_RANKS // _FEW_OPTIONS // links.nodes // 3
        if not self.exact and links.degrees.mean() > 3 * each:
            usable = links.few(np.arange(links.nodes), max(each, 1), random)
        most_options = None if self.exact else _FEW_OPTIONS
        self.problem = Problem(links, None, usable, dominated=dominated, most_options=most_options)
        self._annealer = Annealer(self.problem, tracker.objective, tracker.k, random)

    def anneal(self, work: float = math.inf) -> None:
        """Until the annealer's work comes to so many steps in all, or the tracker is closed."""
        problem, tracker = self.problem, self._tracker
        if not tracker.closed:
            for choice in self._annealer.runs(lambda: problem.choice_for(tracker.beams_deg), work):
                if tracker.offer(problem.beams_for(choice)) and tracker.closed:
                    return


def best_splits(links: Links, tracker: Tracker, most_pairs: int) -> list[tuple[Ints, Floats]] | None:
    """Every split into components with the most pairs, as each node's component and beams that give it.

    None if the tracker's pairs are not proven to be the most, or if there are too many.
    """
    if tracker.pairs < most_pairs:
        return None
    labels = tracker.network.labels
    by_part = []
    for nodes, usable in parts(links):
        if np.ptp(labels[nodes]):
            problem = Problem(links, nodes, usable)
            if (ties := pairs.PairsProof(problem).ties(problem.choice_for(tracker.beams_deg))) is None:
                return None
            by_part.append([(nodes, problem.beams_for(choice)) for choice in ties])
    if math.prod(map(len, by_part)) > pairs.MOST_SPLITS:
        return None
    splits = []
    for combination in product(*by_part):
        tracker.tick()
        beams_deg = np.array(tracker.beams_deg)
        for nodes, own_deg in combination:
            beams_deg[nodes] = own_deg
        splits.append((Connectivity(tracker.snapshot, beams_deg).labels, beams_deg))
    return splits
