"""What can be optimised. Every solver and every gap rests on these definitions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral

from beamforming import Connectivity, InputError
from optimizer.kernels.graphs import SCRATCH, adjacency, disjoint_paths


@dataclass(frozen=True)
class Objective:
    """A count on the link graph, in `unit`.

    With `pairs_first`, only the configurations that connect the most pairs compete on it.
    """

    name: str
    unit: str
    maximize: bool
    pairs_first: bool
    measure: Callable[[Connectivity, int], int] = field(repr=False, compare=False)

    @property
    def sign(self) -> int:
        """The factor that makes more better."""
        return 1 if self.maximize else -1


def _pairs(network: Connectivity, k: int) -> int:
    return network.connected_pairs


def _links(network: Connectivity, k: int) -> int:
    return network.links


def _hops(network: Connectivity, k: int) -> int:
    return network.total_hops


def _disjoint_paths(network: Connectivity, k: int) -> int:
    """As `Connectivity.disjoint_paths`, but quick enough on large networks to keep the time limit."""
    nodes = len(network.snapshot)
    adjacent = adjacency(nodes, network.edges.tolist())
    return disjoint_paths(adjacent, min(k, nodes), [0] * SCRATCH * nodes)


PATH_PROBABILITY = Objective("path-probability", "pairs", True, False, _pairs)  # eq. (21)
DEGREE = Objective("degree", "links", True, False, _links)  # eq. (17)
MAX_LINKS = Objective("max-links", "links", True, True, _links)  # eq. (25), B = -1
MIN_LINKS = Objective("min-links", "links", False, True, _links)  # eq. (25), B = 1
MIN_HOPS = Objective("min-hops", "hops", False, True, _hops)  # eq. (24)
K_CONNECTED = Objective("k-connected", "disjoint paths", True, False, _disjoint_paths)  # eq. (21), D = k

OBJECTIVES = {
    objective.name: objective
    for objective in (PATH_PROBABILITY, DEGREE, MAX_LINKS, MIN_LINKS, MIN_HOPS, K_CONNECTED)
}


def checked_objective(name: str, k: int) -> Objective:
    """The objective called `name`, once `name` and `k` are known to be usable."""
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}: choose from {', '.join(OBJECTIVES)}")
    if isinstance(k, bool) or not isinstance(k, Integral) or k < 1:
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    return OBJECTIVES[name]


def objective_value(connectivity: Connectivity, objective: str, k: int = 2) -> int:
    """The value of any configuration under the last stage of `objective`."""
    return checked_objective(objective, k).measure(connectivity, k)


def fewest_nodes(pairs: int) -> int:
    """The size of the smallest component that holds `pairs` pairs."""
    nodes = (1 + math.isqrt(1 + 8 * pairs)) // 2
    return nodes + (nodes * (nodes - 1) // 2 < pairs)
