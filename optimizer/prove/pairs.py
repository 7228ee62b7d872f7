"""The most pairs of one part: ask whether the best open sizes can be had, until they can."""

import numpy as np

from beamforming.arrays import Ints
from optimizer.problem.finite import Choice, Problem
from optimizer.prove.counting import pairs_among
from optimizer.prove.forest import Forest
from optimizer.prove.sizes import OpenSizes, holds

#: More splits that tie are not worth listing.
MOST_SPLITS = 1000


class PairsProof:
    """No configuration connects more than `bound` pairs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.forest = Forest(problem)
        self._open = OpenSizes(len(problem))
        self._seen: set[tuple[int, ...]] = set()
        self._most_seen = 0

    @property
    def bound(self) -> int:
        return max(self._open.bound, self._most_seen)

    def note(self, choice: Choice) -> None:
        """Never ask about sizes that this configuration holds."""
        sizes = tuple(sorted(np.bincount(self._problem.components(choice)).tolist(), reverse=True))
        self._seen.add(sizes)
        self._most_seen = max(self._most_seen, pairs_among(sizes))

    def step(self) -> Choice | None:
        """Spend a slice of work on the question that holds up the bound, which no known configuration has.

        It may return a configuration worth trying.
        """
        wanted = self._open.best
        if any(holds(sizes, wanted) for sizes in self._seen):
            self._problem.tick()
            self._open.refine()
        elif answer := self.forest.formula.solve(self.forest.demand(wanted)):
            self.note(choice := self.forest.read(len(wanted)))
            return choice
        elif answer is not None:
            self._open.rule_out()
        return None

    def ties(self, best: Choice) -> list[Choice] | None:
        """One configuration for each split into components with the pairs of `best`, which has the most.

        Another such split cannot lie within a known one, so it has a link between two of its components.
        Returns None if there are too many.
        """
        ties, most = [best], _pairs(self._problem.components(best))
        while len(ties) <= MOST_SPLITS:
            self.forest.join_some(self._problem.components(ties[-1]))
            self._seen, self._most_seen = set(), 0
            choice = None
            while choice is None or _pairs(self._problem.components(choice)) < most:
                if self.bound < most:
                    return ties
                choice = self.step()
            ties.append(choice)
        return None


def _pairs(labels: Ints) -> int:
    return pairs_among(np.bincount(labels))
