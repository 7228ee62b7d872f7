"""The link constraints that every formulation shares, section 4.1."""

from collections.abc import Container
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from optimizer.problem.finite import Problem, members


class Steering:
    """One binary for each option of each node but the `continuous`: exact for any antenna, with no big-M."""

    def __init__(self, model: Model, problem: Problem, continuous: Container[int] = ()) -> None:
        self.model, self.problem = model, problem
        self.takes: list[list[Any]] = [[] for _ in range(len(problem))]
        for node, beams_deg in enumerate(problem.beams_deg):
            problem.tick()
            if node not in continuous:
                texts = (np.format_float_positional(beam, min_digits=12, precision=40) for beam in beams_deg)
                self.takes[node] = [model.addVar(f"x_{node}_{i}_{text}", "B") for i, text in enumerate(texts)]
                model.addCons(quicksum(self.takes[node]) == 1, f"one_beam_{node}")

    def indicator(self, node: int, options: int) -> Any:
        """The paper's b: an expression that is 1 when `node` takes one of `options`, a set from a link."""
        return quicksum(self.takes[node][i] for i in members(options))

    def option(self, node: int, solution: Any) -> int:
        return int(np.argmax([self.model.getSolVal(solution, x) for x in self.takes[node]]))

    def beams_deg(self, solution: Any) -> list[float]:
        return self.problem.beams_for([self.option(node, solution) for node in range(len(self.problem))])

    def add_links(self, forced: bool) -> list[Any]:
        """The indicator l of each link. With `forced`, it must be 1 whenever the beams make the link."""
        model, problem, indicators = self.model, self.problem, []
        for link, always in zip(problem.links, problem.always.tolist(), strict=True):
            problem.tick()
            a, b = link.a, link.b
            exists = model.addVar(f"l_{a}_{b}", "B", lb=int(always))  # eq. (A.5)
            indicators.append(exists)
            for step, (at_a, at_b) in enumerate(link.clauses()):
                if at_a != problem.everything(a) and at_b != problem.everything(b):
                    # Eq. (16), counted in lobes rather than decibels, which no tolerance can blur.
                    model.addCons(exists <= self._in(a, at_a) + self._in(b, at_b), f"eq16_{a}_{b}_{step}")
            for step, (at_a, at_b) in enumerate(link.ways if forced else ()):
                model.addCons(exists >= self._in(a, at_a) + self._in(b, at_b) - 1, f"made_{a}_{b}_{step}")
        return indicators

    def _in(self, node: int, options: int) -> Any:
        if options in (0, self.problem.everything(node)):
            return int(options != 0)
        return self.indicator(node, options)
