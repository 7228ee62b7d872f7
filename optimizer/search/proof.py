"""The exact search of one part: ask whether the best open sizes can be had, until they can."""

from optimizer.search.forest import Forest
from optimizer.search.graph import Part, Tick, pairs_among
from optimizer.search.sizes import OpenSizes, holds


class Proof:
    """Closes in on the optimum of `part` from both sides. `pairs` is the value of `choice`."""

    def __init__(self, part: Part, tick: Tick) -> None:
        self._part = part
        self._tick = tick
        self._forest = Forest(part, tick)
        self._open = OpenSizes(len(part))
        self._seen: set[tuple[int, ...]] = set()
        self.pairs = -1
        self.choice = part.start
        self.offer(part.start)

    @property
    def bound(self) -> int:
        """No configuration of the part connects more pairs."""
        return max(self._open.bound, self.pairs)

    @property
    def work(self) -> int:
        """The SAT solver's propagations so far."""
        return self._forest.formula.work

    def offer(self, choice: list[int]) -> None:
        """Keep a configuration if it is the best, and never ask about sizes that it holds."""
        sizes = self._part.sizes(choice)
        self._seen.add(tuple(sizes))
        if pairs_among(sizes) > self.pairs:
            self.pairs, self.choice = pairs_among(sizes), choice

    def step(self) -> None:
        """Spend a slice of work on the question that holds up the bound, which must be above `pairs`."""
        wanted = self._open.best
        if any(holds(sizes, wanted) for sizes in self._seen):
            self._tick()
            self._open.refine()
            return
        answer = self._forest.formula.solve(self._forest.demand(wanted))
        if answer:
            self.offer(self._forest.read(len(wanted)))
        elif answer is not None:
            self._open.rule_out()
