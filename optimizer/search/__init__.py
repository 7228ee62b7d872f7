"""The most connected pairs, by combinatorial search."""

from random import Random

import numpy as np

from optimizer.problem import Problem
from optimizer.search.anneal import Annealer
from optimizer.search.graph import build_part, component_labels, pairs_among
from optimizer.tracker import Tracker


def maximize_pairs(problem: Problem, tracker: Tracker, seed: int = 0) -> None:
    """Improve the tracker's configuration until it meets the bound."""
    labels, groups = component_labels(problem), component_labels(problem, problem.always)
    tracker.tighten(pairs_among(np.bincount(labels).tolist()))
    beams_deg = np.array(tracker.beams_deg)
    moves = 1000
    while not tracker.closed:
        for label in range(labels.max() + 1):
            part = build_part(problem, np.flatnonzero(labels == label).tolist(), groups, tracker.tick)
            annealer = Annealer(part, Random(seed), tracker.tick)
            _, choice = annealer.run([0] * len(part), moves, pairs_among([len(part)]))
            beams_deg[part.nodes] = [o.beams_deg[c] for o, c in zip(part.options, choice, strict=True)]
        tracker.offer(beams_deg)
        moves *= 2
