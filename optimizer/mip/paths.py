"""The path-flow formulation and its pricer, section 4.3."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import groupby
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Pricer, quicksum

from optimizer.mip.routing import Demand, Network, Routing
from optimizer.mip.scip import guarded

_LEAST_GAIN = 1e-7

#: Links, in order from the source.
Path = tuple[int, ...]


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
        self._k, self._hop_cost, self._nodes_of = network.k, network.hop_cost, network.nodes_of
        problem = network.problem
        self._steps: list[list[tuple[int, int]]] = [[] for _ in range(len(problem))]  # (neighbour, link)
        for link, (a, b) in enumerate(zip(problem.a.tolist(), problem.b.tolist(), strict=True)):
            self._steps[a].append((b, link))
            self._steps[b].append((a, link))
        self._demand_rows: dict[Demand, Any] = {}
        # The capacity rows, by link: one set for all demands, or one for each if its paths must be disjoint.
        self._capacity_rows: dict[Demand | None, dict[int, Any]] = {}
        self._known: set[Path] = set()
        served = []
        for demands in network.demands():
            links = network.links_among(demands)
            for demand in demands:
                problem.tick()
                dummy = model.addVar(f"delta_{demand}", ub=demand.amount)
                self._demand_rows[demand] = model.addCons(dummy >= demand.amount, modifiable=True)  # eq. (26)
                served.append(demand.amount - dummy)
            capacity = len(demands) if self._k == 1 else 1
            for owner in [None] if self._k == 1 else demands:
                problem.tick()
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

    def _price(self, dual: Callable[[Any], float], hop_cost: int) -> dict[str, Any]:
        prizes = {demand: prize for demand, row in self._demand_rows.items() if (prize := dual(row)) > 0}  # π
        found = []
        for owner, owned in groupby(prizes, lambda demand: None if self._k == 1 else demand):
            rows = self._capacity_rows[owner]
            weights = {link: max(dual(row), 0.0) + hop_cost for link, row in rows.items()}  # σ
            for source, group in groupby(owned, lambda demand: demand.source):
                demands = {demand.sink: demand for demand in group}
                limit = max(prizes[demand] for demand in demands.values())
                for sink, length, path in self._shortest_paths(source, weights, limit):
                    if sink in demands and length < prizes[demands[sink]] - _LEAST_GAIN:
                        found.append((demands[sink], rows, path))
        for demand, rows, path in found:
            if path not in self._known:
                self._add_path(demand, rows, path)
        return {"result": SCIP_RESULT.SUCCESS}

    def _shortest_paths(
        self, source: int, weights: dict[int, float], limit: float
    ) -> Iterator[tuple[int, float, Path]]:
        """Dijkstra's algorithm: each node nearer than `limit`, its distance, and its path of fewest hops."""
        heap: list[tuple[float, int, int, Path]] = [(0.0, 0, node, ()) for node in self._nodes_of(source)]
        done = set()
        while heap:
            length, hops, node, path = heappop(heap)
            if node not in done:
                done.add(node)
                yield node, length, path
                for other, link in self._steps[node]:
                    if other not in done and length + weights[link] < limit:
                        heappush(heap, (length + weights[link], hops + 1, other, (*path, link)))

    def _add_path(self, demand: Demand, capacity_rows: dict[int, Any], path: Path) -> None:
        self._known.add(path)
        flow = self.model.addVar(obj=self._hop_cost * len(path), pricedVar=True)
        self.model.addConsCoeff(self._demand_rows[demand], flow, 1.0)
        for link in path:
            self.model.addConsCoeff(capacity_rows[link], flow, -1.0)
