"""What can be optimised. Every solver and every gap rests on this table, and an objective is a row of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral

from beamforming import Connectivity, InputError, Snapshot
from optimizer.prove import counting


@dataclass(frozen=True)
class Objective:
    """A count on the link graph, in `unit`, which tells the annealer and the MIPs what to count.

    With `pairs_first`, only the configurations that connect the most pairs compete on it. `first_bound`
    takes the snapshot, k and those pairs. `method` names the module of `optimizer.auto` that closes it.
    With `spare_links`, a configuration can lose a link and keep its value.
    """

    name: str
    unit: str
    maximize: bool
    pairs_first: bool
    measure: Callable[[Connectivity, int], int] = field(repr=False, compare=False)
    first_bound: Callable[[Snapshot, int, int], int] = field(repr=False, compare=False)
    method: str = field(repr=False)
    spare_links: bool = field(default=False, repr=False)

    @property
    def sign(self) -> int:
        """The factor that makes more better."""
        return 1 if self.maximize else -1


def _metric(name: str) -> Callable[[Connectivity, int], int]:
    return lambda network, k: getattr(network, name)


def _disjoint_paths(network: Connectivity, k: int) -> int:
    """As `Connectivity.disjoint_paths`, but quick enough on large networks to keep the time limit."""
    from optimizer.graphs import disjoint_paths

    return disjoint_paths(len(network.snapshot), network.edges, k)


# Eq. (21).
PATH_PROBABILITY = Objective(
    "path-probability", "pairs", True, False, _metric("connected_pairs"), counting.pairs, "connect", True
)
# Eq. (17).
DEGREE = Objective("degree", "links", True, False, _metric("links"), counting.most_links, "links")
# Eq. (25), with B = -1 and B = 1.
MAX_LINKS = Objective("max-links", "links", True, True, _metric("links"), counting.most_links, "links")
MIN_LINKS = Objective("min-links", "links", False, True, _metric("links"), counting.fewest_links, "links")
# Eq. (24).
MIN_HOPS = Objective("min-hops", "hops", False, True, _metric("total_hops"), counting.hops, "hops")
# Eq. (21), with D = k.
K_CONNECTED = Objective(
    "k-connected", "disjoint paths", True, False, _disjoint_paths, counting.paths, "paths", True
)
TO_GATEWAY = Objective(
    "to-gateway", "nodes", True, False, _metric("to_gateway"), counting.to_gateway, "connect", True
)

OBJECTIVES = {
    objective.name: objective
    for objective in (PATH_PROBABILITY, DEGREE, MAX_LINKS, MIN_LINKS, MIN_HOPS, K_CONNECTED, TO_GATEWAY)
}


def checked_objective(name: str, k: int, snapshot: Snapshot) -> Objective:
    """The objective called `name`, once it and `k` are known to be usable on `snapshot`."""
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}: choose from {', '.join(OBJECTIVES)}")
    if isinstance(k, bool) or not isinstance(k, Integral) or k < 1:
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if OBJECTIVES[name] is TO_GATEWAY and not snapshot.gateways:
        raise InputError(
            "to-gateway needs a gateway: give --gateway ID, or --node-settings and a column 'gateway'"
        )
    return OBJECTIVES[name]


def objective_value(connectivity: Connectivity, objective: str, k: int = 2) -> int:
    """The value of any configuration under the last stage of `objective`."""
    return checked_objective(objective, k, connectivity.snapshot).measure(connectivity, k)
