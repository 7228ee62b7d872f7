"""Takes turns between the parts of a problem, and reports their sum to the tracker."""

from random import Random

import numpy as np

from optimizer.problem import Problem
from optimizer.search.graph import pairs_among
from optimizer.search.schedule import PartSearch
from optimizer.tracker import Tracker


def maximize_pairs(problem: Problem, tracker: Tracker, seed: int = 0) -> None:
    """Improve the tracker's configuration and bound until they meet, or until its `tick` raises."""
    labels = problem.components()
    sizes = np.bincount(labels)
    tracker.tighten(pairs_among(sizes.tolist()))
    if tracker.closed:
        return

    tracker.tick()
    beams_deg = np.array(tracker.beams_deg)
    components = problem.components(problem.linked(beams_deg))
    start_pairs = np.bincount(labels, np.bincount(components)[components] - 1).astype(int) // 2
    tracker.tick()
    groups = problem.components(problem.always)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes))
    rng = Random(seed)
    searches = [
        PartSearch(problem, members[label], groups, beams_deg, int(start_pairs[label]), rng, tracker.tick)
        for label in np.argsort(sizes, kind="stable")
    ]

    while not tracker.closed:
        try:
            for search in searches:
                search.take_turn()
        finally:
            if sum(search.pairs for search in searches) > tracker.value:
                tracker.offer(beams_deg)
            tracker.tighten(sum(search.bound for search in searches))
