"""The `flow` and `path` solvers: links, routing and an objective, put together."""

from collections.abc import Callable

from pyscipopt import quicksum

from optimizer.mip.angles import AngleSteering, Conflict
from optimizer.mip.flows import add_flows
from optimizer.mip.links import Steering
from optimizer.mip.paths import add_paths
from optimizer.mip.routing import Network, Routing
from optimizer.mip.scip import new_model, optimize
from optimizer.objectives import DEGREE, K_CONNECTED, MIN_HOPS, MIN_LINKS, TO_GATEWAY, Objective
from optimizer.problem import Links, Problem
from optimizer.tracker import Tracker


def formulate(
    steering: Steering,
    route: Callable[[Network], Routing],
    objective: Objective,
    k: int,
    pairs: int,
) -> None:
    """Complete the model of `steering`. If `objective` puts pairs first, at least `pairs` are connected."""
    model = steering.model
    links = steering.add_links(objective is MIN_LINKS)
    for exists in links:
        model.chgVarBranchPriority(exists, 1)
    value = quicksum(links)  # eq. (17), (25)
    if objective is not DEGREE:
        paths = k if objective is K_CONNECTED else 1
        routing = route(
            Network(model, steering.problem, links, paths, objective is MIN_HOPS, objective is TO_GATEWAY)
        )
        if not objective.pairs_first:
            value = routing.served  # eq. (21)
        elif pairs:
            model.addCons(routing.served >= pairs, "pairs")  # in place of the weight C
        if objective is MIN_HOPS:
            value = routing.used  # eq. (24)
    model.setObjective(value, "maximize" if objective.maximize else "minimize")


def solve_formulation(links: Links, tracker: Tracker, solver: str, seed: int) -> None:
    """Close the tracker's stage with the `flow` or the `path` formulation."""
    objective = tracker.objective
    forced = objective is MIN_LINKS
    angles = solver == "flow" and any(mount.steering_deg is None for mount in links.mounts)
    problem = Problem(links, dominated=forced or angles)
    conflicts: set[Conflict] = set()
    while not tracker.closed:
        before = tracker.pairs, tracker.value, len(conflicts)
        model = new_model(seed)
        steering = AngleSteering(model, problem, forced) if angles else Steering(model, problem)
        route = add_flows if solver == "flow" else add_paths
        formulate(steering, route, objective, tracker.k, tracker.pairs)
        if isinstance(steering, AngleSteering):
            steering.forbid(conflicts)
            steering.conflicts = conflicts
        optimize(model, steering.beams_deg, tracker)
        if before == (tracker.pairs, tracker.value, len(conflicts)):
            return  # solving again would change nothing
