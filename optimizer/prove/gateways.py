"""The most nodes that reach a gateway, from sets of wishes that cannot all come true.

At first each wish is that a node be reached. When the SAT solver names some that conflict, one of them must
fail, which lowers the bound; the wish that only one fails takes their place. This is the OLL algorithm.
"""

from collections import Counter

from optimizer.problem.finite import Choice, Problem
from optimizer.prove.forest import Forest
from optimizer.prove.formula import TRUE, Total

_SHRINKING_PROPAGATIONS = 20_000


class GatewayProof:
    """No configuration has more than `bound` nodes, gateways not counted, with a path to a gateway."""

    def __init__(self, problem: Problem) -> None:
        self.forest = Forest(problem)
        self._worth = Counter(self.forest.reached()[~problem.gateways].tolist())
        self.bound = self._worth.total()
        self._worth.pop(TRUE, None)
        #: For a wish that at most so many of a conflict fail: their count, and that number.
        self._limits: dict[int, tuple[Total, int]] = {}
        #: The conflicts whose new wishes wait until the other wishes hold together, with their worth.
        self._waiting: list[tuple[Total, int, int]] = []

    def note(self, choice: Choice) -> None:
        """Known configurations do not steer this proof."""

    def step(self) -> Choice | None:
        """Spend a slice of work on the wishes. It may return a configuration worth trying."""
        formula = self.forest.formula
        answer = formula.solve(list(self._worth))
        if answer:
            choice = self.forest.read(1)
            for failed, most, worth in self._waiting:
                if (wish := failed.at_most(most)) != TRUE:
                    self._worth[wish] += worth
                    self._limits[wish] = failed, most
            self._waiting.clear()
            return choice
        if answer is not None:
            conflict = formula.small_core(_SHRINKING_PROPAGATIONS)
            worth = min(self._worth[wish] for wish in conflict)
            self.bound -= worth
            self._worth -= Counter(dict.fromkeys(conflict, worth))
            self._waiting.append(
                (Total(formula, [-wish for wish in conflict], [1] * len(conflict)), 1, worth)
            )
            for failed, most in (self._limits[wish] for wish in conflict if wish in self._limits):
                self._waiting.append((failed, most + 1, worth))
        return None
