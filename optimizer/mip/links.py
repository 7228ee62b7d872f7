"""The link constraints that every formulation shares, section 4.1."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from pyscipopt import Model, quicksum

from optimizer.beam_sets import BeamSets, members


class Steering(ABC):
    """The variables that say where the beams point."""

    def __init__(self, model: Model, sets: BeamSets) -> None:
        self.model = model
        self.sets = sets

    @abstractmethod
    def indicator(self, node: int, options: int) -> Any:
        """The paper's b: an expression that is 1 when `node` takes one of `options`, a set from a link."""

    @abstractmethod
    def beams_deg(self, solution: Any) -> list[float]:
        """The beams of a solution."""

    def add_links(self, forced: bool, check: Callable[[], object]) -> list[Any]:
        """The indicator l of each link. With `forced`, it must be 1 whenever the beams make the link."""
        model, sets, indicators = self.model, self.sets, []
        for link, always in zip(sets.links, sets.problem.always.tolist(), strict=True):
            check()
            a, b = link.a, link.b
            exists = model.addVar(f"l_{a}_{b}", "B", lb=int(always))  # eq. (A.5)
            indicators.append(exists)
            for step, (at_a, at_b) in enumerate(link.clauses()):
                if at_a != sets.everything(a) and at_b != sets.everything(b):
                    # Eq. (16), counted in lobes rather than decibels, which no tolerance can blur.
                    model.addCons(exists <= self._in(a, at_a) + self._in(b, at_b), f"eq16_{a}_{b}_{step}")
            for step, (at_a, at_b) in enumerate(link.steps if forced else ()):
                model.addCons(exists >= self._in(a, at_a) + self._in(b, at_b) - 1, f"made_{a}_{b}_{step}")
        return indicators

    def _in(self, node: int, options: int) -> Any:
        if options in (0, self.sets.everything(node)):
            return int(options != 0)
        return self.indicator(node, options)


class OptionSteering(Steering):
    """One binary for each option of each node: exact for any antenna, with no big-M."""

    def __init__(self, model: Model, sets: BeamSets, check: Callable[[], object]) -> None:
        super().__init__(model, sets)
        self.takes = []
        for node, options in enumerate(sets.options):
            check()
            names = (f"x_{node}_{i}_{beam_deg:.12f}" for i, beam_deg in enumerate(options.beams_deg))
            self.takes.append([model.addVar(name, "B") for name in names])
            model.addCons(quicksum(self.takes[node]) == 1, f"one_beam_{node}")

    def indicator(self, node: int, options: int) -> Any:
        return quicksum(self.takes[node][i] for i in members(options))

    def choice(self, solution: Any) -> list[int]:
        """The option that each node takes in a solution."""
        values = ([self.model.getSolVal(solution, x) for x in takes] for takes in self.takes)
        return [row.index(max(row)) for row in values]

    def beams_deg(self, solution: Any) -> list[float]:
        return self.sets.beams_deg(self.choice(solution))
