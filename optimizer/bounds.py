"""Bounds that cost next to nothing, and hold at any size."""

from collections.abc import Sequence

import numpy as np

from beamforming import Snapshot
from beamforming.arrays import Ints
from beamforming.metrics import component_labels
from optimizer.objectives import DEGREE, K_CONNECTED, MAX_LINKS, MIN_HOPS, MIN_LINKS, Objective, fewest_nodes
from optimizer.problem import Problem


def first_bound(snapshot: Snapshot, objective: Objective, k: int, pairs: int) -> int:
    """A bound from the pairs in range alone. Where pairs come first, at least `pairs` are connected."""
    candidates = snapshot.candidates
    if objective in (DEGREE, MAX_LINKS):
        return len(candidates)
    if objective is MIN_LINKS:
        return fewest_nodes(pairs) - 1
    if objective is MIN_HOPS:
        return hops_bound(pairs, len(candidates))
    degrees = np.bincount(np.concatenate((candidates.a, candidates.b)), minlength=len(snapshot))
    labels = component_labels(len(snapshot), candidates.a, candidates.b)
    return paths_bound(labels, degrees, k if objective is K_CONNECTED else 1)


def hops_bound(pairs: int, most_links: int) -> int:
    """A pair without a link of its own is at least two hops apart."""
    return 2 * pairs - min(pairs, most_links)


def paths_bound(labels: Ints, most_links: Ints, k: int) -> int:
    """A pair has no more disjoint paths than either node has links, and none across components."""
    total = 0
    for level in range(1, min(k, int(most_links.max())) + 1):
        sizes = np.bincount(labels[most_links >= level])
        total += int((sizes * (sizes - 1)).sum()) // 2
    return total


def fewest_links(problem: Problem, partition: Sequence[int]) -> int:
    """The links that always exist, and one more for each merger that these components still need."""
    always = problem.always
    groups = problem.components(always).max() + 1
    return int(always.sum() + groups) - len(set(partition))
