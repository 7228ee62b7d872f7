"""A SAT solver, with the gates and counters that the forest is built from. Literals are signed integers."""

from collections.abc import Sequence
from itertools import accumulate, count

from optimizer.problem.links import Tick

TRUE, FALSE = 1, -1

_PROPAGATIONS_PER_CALL = 200_000


class Formula:
    """Clauses that only grow, and what the solver has learnt from them."""

    def __init__(self, tick: Tick) -> None:
        from pysat.solvers import Glucose4

        self._solver = Glucose4()
        self._tick = tick
        self._ticked = self._calls = 0
        self._variables = count(TRUE + 1)
        self.add = self._solver.add_clause
        self.add([TRUE])

    def variable(self) -> int:
        variable = next(self._variables)
        if variable % 256 == 0:
            self._tick()
        return variable

    def any_of(self, literals: Sequence[int]) -> int:
        """A literal that is true exactly when one of `literals` is."""
        if TRUE in literals:
            return TRUE
        literals = [literal for literal in literals if literal != FALSE]
        if len(literals) <= 1:
            return literals[0] if literals else FALSE
        gate = self.variable()
        self.add([-gate, *literals])
        for literal in literals:
            self.add([gate, -literal])
        return gate

    def all_of(self, literals: Sequence[int]) -> int:
        """A literal that is true exactly when all of `literals` are."""
        return -self.any_of([-literal for literal in literals])

    @property
    def work(self) -> int:
        """Steps so far, as an annealer's: a clock that does not depend on the machine or its load."""
        return 50 * self._solver.accum_stats()["propagations"] + 50_000 * self._calls

    def solve(self, assumptions: list[int], propagations: int = _PROPAGATIONS_PER_CALL) -> bool | None:
        """Whether the clauses and `assumptions` can all hold, or None if a slice of work did not tell."""
        self._tick(self.work - self._ticked)
        self._ticked, self._calls = self.work, self._calls + 1
        self._solver.prop_budget(propagations)
        # Without expect_interrupt, PySAT takes over Ctrl-C and holds the interpreter's lock.
        return self._solver.solve_limited(assumptions, expect_interrupt=True)

    def small_core(self, propagations: int) -> list[int]:
        """After a "no", assumptions that cannot all hold, less each one that is soon seen to be spare."""
        needed: list[int] = []
        untried = list(self._solver.get_core())
        while untried and len(needed) + len(untried) > 1:
            literal = untried.pop()
            if self.solve(needed + untried, propagations) is False:
                core = set(self._solver.get_core())
                untried = [other for other in untried if other in core]
            else:
                needed.append(literal)
        return needed + untried

    def true_literals(self) -> set[int]:
        """The assignment that the last call of `solve` found."""
        return set(self._solver.get_model())


class Total:
    """The total weight of the true ones among some literals: a totalizer, built as far as it is asked."""

    def __init__(self, formula: Formula, literals: list[int], weights: list[int]) -> None:
        self._formula = formula
        self._literals = literals
        self._weight_before = [0, *accumulate(weights)]
        self._gates: dict[tuple[int, int, int], int] = {}

    def at_most(self, weight: int) -> int:
        """A literal that can be true exactly when the total is at most `weight`."""
        return -self._reaches(0, len(self._literals), weight + 1)

    def _reaches(self, first: int, end: int, weight: int) -> int:
        """A literal that must be true when the literals from `first` to before `end` reach `weight`."""
        before = self._weight_before
        if weight <= 0:
            return TRUE
        if weight > before[end] - before[first]:
            return FALSE
        if end - first == 1:
            return self._literals[first]
        if (first, end, weight) not in self._gates:
            gate = self._gates[first, end, weight] = self._formula.variable()
            middle = (first + end) // 2
            least = max(weight - (before[end] - before[middle]), 0)
            for left in range(least, min(weight, before[middle] - before[first]) + 1):
                halves = self._reaches(first, middle, left), self._reaches(middle, end, weight - left)
                self._formula.add([-halves[0], -halves[1], gate])
        return self._gates[first, end, weight]
