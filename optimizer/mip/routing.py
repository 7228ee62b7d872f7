"""What the node-link and the path-flow formulations have in common: the demands, and what they yield."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model

from optimizer.problem import Problem

GATEWAYS = -1


class Demand(NamedTuple):
    """`amount` edge-disjoint paths are wanted between two nodes, `source` < `sink`, or from the GATEWAYS."""

    source: int
    sink: int
    amount: int

    def __str__(self) -> str:
        return f"{'G' if self.source == GATEWAYS else self.source}_{self.sink}"


@dataclass(frozen=True)
class Network:
    """A model with its link indicators, ready for flows.

    Each pair demands `k` paths or, with `to_gateway`, each node demands one from any gateway.
    Each unit of flow costs `hop_cost` on each link that it uses.
    """

    model: Model
    problem: Problem
    links: list[Any]
    k: int
    hop_cost: int
    to_gateway: bool

    def demands(self) -> list[list[Demand]]:
        """The demands of each component of the possible links. No other pair can be served."""
        problem = self.problem
        labels, most = (
            problem.source.components(),
            np.minimum(problem.source.degrees, min(self.k, len(problem))).tolist(),
        )
        groups = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels[problem.a])]
        if self.to_gateway:
            served = [group for group in groups if 0 < problem.gateways[group].sum() < len(group)]
            return [[Demand(GATEWAYS, t, 1) for t in group if not problem.gateways[t]] for group in served]
        return [[Demand(s, t, min(most[s], most[t])) for s, t in combinations(group, 2)] for group in groups]

    def links_among(self, demands: list[Demand]) -> list[int]:
        """The links of the component that has these demands."""
        labels = self.problem.source.components()
        return np.flatnonzero(labels[self.problem.a] == labels[demands[0].sink]).tolist()

    def nodes_of(self, source: int) -> list[int]:
        return np.flatnonzero(self.problem.gateways).tolist() if source == GATEWAYS else [source]


class Routing(NamedTuple):
    """The total demand that is served, and the total capacity used by the flows built so far."""

    served: Any
    used: Any
