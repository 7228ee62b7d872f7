"""The node-link formulation, section 4.2.2."""

from collections import defaultdict
from itertools import groupby
from typing import Any

from pyscipopt import quicksum

from optimizer.mip.routing import Demand, Network, Routing


def add_flows(network: Network) -> Routing:
    """Route the demands: aggregated by source for one path a pair, and one by one for more."""
    model, served, used = network.model, [], []
    for demands in network.demands():
        links = network.links_among(demands)
        if network.k == 1:
            commodities = [list(group) for _, group in groupby(demands, lambda demand: demand.source)]
        else:
            commodities = [[demand] for demand in demands]
        loads: dict[int, list[Any]] = defaultdict(list)
        for commodity in commodities:
            network.problem.tick()
            name = str(commodity[0]).partition("_")[0] if network.k == 1 else str(commodity[0])
            flows, delivered = _add_commodity(network, name, commodity, links)
            served += delivered
            for link, both_ways in flows.items():
                if network.k == 1:
                    loads[link] += both_ways
                else:  # a capacity of 1 for each demand makes its paths edge-disjoint
                    model.addCons(quicksum(both_ways) <= network.links[link], f"disjoint_{name}_{link}")
        for link, load in loads.items():
            network.problem.tick()
            capacity = model.addVar(f"u_{link}")
            model.addCons(quicksum(load) <= capacity, f"eq23_{link}")
            model.addCons(capacity <= len(demands) * network.links[link], f"eq18_{link}")
            used.append(capacity)
    return Routing(quicksum(served), quicksum(used))


def _add_commodity(
    network: Network, name: str, demands: list[Demand], links: list[int]
) -> tuple[dict[int, list[Any]], list[Any]]:
    """The flows of demands with one source: each link's two directions, and what each sink receives."""
    model, problem = network.model, network.problem
    flows: dict[int, list[Any]] = {}
    inflows = defaultdict(list)
    for link in links:
        a, b = int(problem.a[link]), int(problem.b[link])
        flows[link] = [model.addVar(f"f_{name}_{a}_{b}"), model.addVar(f"f_{name}_{b}_{a}")]
        forward = flows[link][0] - flows[link][1]
        inflows[b].append(forward)
        inflows[a].append(-forward)
    source = demands[0].source
    delivered = {
        demand.sink: demand.amount - model.addVar(f"delta_{demand}", ub=demand.amount) for demand in demands
    }
    for node in network.nodes_of(source):
        inflows.pop(node, None)  # eq. (20a) and (22a) are the sum of the other rows
    for node, terms in inflows.items():
        model.addCons(quicksum(terms) == delivered.get(node, 0), f"eq22_{name}_{node}")  # and (19c), (20b)
    return flows, list(delivered.values())
