"""A first configuration that connects much, with no search."""

import numpy as np

from optimizer.problem.finite import Choice, Problem, members


def greedy(problem: Problem) -> Choice:
    """Kruskal's algorithm: join components by the ways that rule out the fewest options, while they fit."""
    counts = problem.options.tolist()
    left = [(1 << count) - 1 for count in counts]
    ways = [
        (-at_a.bit_count() / counts[a] * at_b.bit_count() / counts[b], a, b, at_a, at_b)
        for a, b, ways in problem.links
        for at_a, at_b in ways
    ]
    problem.tick()
    component = [{node} for node in range(len(problem))]
    for _, a, b, at_a, at_b in sorted(ways):
        if left[a] & at_a and left[b] & at_b and component[a] is not component[b]:
            left[a] &= at_a
            left[b] &= at_b
            smaller, larger = sorted((component[a], component[b]), key=len)
            larger |= smaller
            for node in smaller:
                component[node] = larger
    return np.array([next(members(mask)) for mask in left])
