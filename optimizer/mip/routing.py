"""What the node-link and the path-flow formulations have in common: the demands, and what they yield."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model

from optimizer.problem import Problem


class Demand(NamedTuple):
    """`amount` edge-disjoint paths are wanted between two nodes, `source` < `sink`."""

    source: int
    sink: int
    amount: int


@dataclass(frozen=True)
class Network:
    """A model with its link indicators, ready for flows.

    Each pair demands `k` paths, and each unit of flow costs `hop_cost` on each link that it uses.
    """

    model: Model
    problem: Problem
    links: list[Any]
    k: int
    hop_cost: int
    check: Callable[[], object]

    def demands(self) -> list[list[Demand]]:
        """The demands of each component of the possible links. No other pair can be served."""
        problem = self.problem
        labels = problem.components()
        most = [min(self.k, len(problem.incident(node))) for node in range(problem.nodes)]
        groups = (np.flatnonzero(labels == label).tolist() for label in np.unique(labels[problem.a]))
        return [[Demand(s, t, min(most[s], most[t])) for s, t in combinations(group, 2)] for group in groups]

    def links_among(self, demands: list[Demand]) -> list[int]:
        """The links of the component that has these demands."""
        sources = sorted({demand.source for demand in demands})
        return np.flatnonzero(np.isin(self.problem.a, sources)).tolist()


class Routing(NamedTuple):
    """The total demand that is served, and the total capacity used by the flows built so far."""

    served: Any
    used: Any
