"""The path-flow formulation and its pricer, section 4.3."""

from itertools import groupby
from typing import Any

import networkx as nx
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Pricer, quicksum

from optimizer.mip.routing import Demand, Network, Routing
from optimizer.mip.scip import guarded

_LEAST_GAIN = 1e-7


def add_paths(network: Network) -> Routing:
    """Start a master problem with no paths, and have them priced at every node of the tree."""
    model = network.model
    # Whatever reasons from the columns at hand would be wrong about those to come.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams({"conflict/enable": False, "misc/usesymmetry": 0, "misc/scaleobj": False})
    model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
    pricer = PathPricer(network)
    model.includePricer(pricer, "paths", "shortest paths on the duals")
    return Routing(pricer.served, quicksum([]))


class PathPricer(Pricer):
    """Adds each demand's shortest path under the duals, if it violates eq. (29).

    A round is never cut short, so an LP value that SCIP takes for a bound is one over all paths.
    """

    def __init__(self, network: Network) -> None:
        model = network.model
        self._k, self._hop_cost = network.k, network.hop_cost
        self._graph = nx.Graph()
        for link, (a, b) in enumerate(
            zip(network.problem.a.tolist(), network.problem.b.tolist(), strict=True)
        ):
            self._graph.add_edge(a, b, link=link)
        self._demand_rows: dict[Demand, Any] = {}
        # The capacity rows, by link: one set for all demands, or one for each if its paths must be disjoint.
        self._capacity_rows: dict[Demand | None, dict[int, Any]] = {}
        self._known: set[tuple[int, ...]] = set()
        served = []
        for demands in network.demands():
            links = network.links_among(demands)
            for demand in demands:
                network.check()
                dummy = model.addVar(f"delta_{demand.source}_{demand.sink}", ub=demand.amount)
                self._demand_rows[demand] = model.addCons(dummy >= demand.amount, modifiable=True)  # eq. (26)
                served.append(demand.amount - dummy)
            capacity = len(demands) if self._k == 1 else 1
            for owner in [None] if self._k == 1 else demands:
                network.check()
                rows = self._capacity_rows.setdefault(owner, {})
                for link in links:  # eq. (27) and (28), with u substituted
                    rows[link] = model.addCons(capacity * network.links[link] >= 0, modifiable=True)
        self.served = quicksum(served)

    @guarded
    def pricerinit(self) -> None:
        tables: list[dict[Any, Any]] = [self._demand_rows, *self._capacity_rows.values()]
        for rows in tables:
            for key, row in rows.items():
                rows[key] = self.model.getTransformedCons(row)

    @guarded
    def pricerredcost(self) -> dict[str, Any]:
        return self._price(self.model.getDualsolLinear, self._hop_cost)

    @guarded
    def pricerfarkas(self) -> dict[str, Any]:
        """Once the pairs are fixed, the dummies no longer keep the master problem feasible."""
        return self._price(self.model.getDualfarkasLinear, 0)

    def _price(self, dual: Any, hop_cost: int) -> dict[str, Any]:
        prizes = {demand: prize for demand, row in self._demand_rows.items() if (prize := dual(row)) > 0}  # π
        found = []
        for owner, owned in groupby(prizes, lambda demand: None if self._k == 1 else demand):
            rows = self._capacity_rows[owner]
            # σ. The tiny addition makes the fewest hops win among paths that are free.
            weights = {link: max(dual(row), 0.0) + hop_cost + 1e-12 for link, row in rows.items()}
            for source, demands in groupby(owned, lambda demand: demand.source):
                lengths, paths = nx.single_source_dijkstra(
                    self._graph, source, weight=lambda a, b, edge, weights=weights: weights[edge["link"]]
                )
                found += [
                    (demand, rows, tuple(paths[demand.sink]))
                    for demand in demands
                    if lengths[demand.sink] < prizes[demand] - _LEAST_GAIN
                ]
        for demand, rows, path in found:
            if path not in self._known:
                self._add_path(demand, rows, path)
        return {"result": SCIP_RESULT.SUCCESS}

    def _add_path(self, demand: Demand, capacity_rows: dict[int, Any], path: tuple[int, ...]) -> None:
        self._known.add(path)
        flow = self.model.addVar(obj=self._hop_cost * (len(path) - 1), pricedVar=True)
        self.model.addConsCoeff(self._demand_rows[demand], flow, 1.0)
        for a, b in nx.utils.pairwise(path):
            self.model.addConsCoeff(capacity_rows[self._graph[a][b]["link"]], flow, -1.0)
