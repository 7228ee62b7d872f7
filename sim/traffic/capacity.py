"""The most that a link graph can carry with half-duplex radios, if nothing interferes.

The linear program splits each flow over any paths, so that the busiest node takes part in as few hops as
possible. It is solved by column generation, with a column for the shortest-path trees of a group of
destinations under weights on the nodes. Any weights that sum to 1 prove a bound: the busiest node has at
least the weighted mean of the loads, which no routing makes smaller than shortest paths do.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamforming.arrays import Floats, Ints

_MOST_GROUPS = 40
_TOLERANCE = 1e-6

#: Keeps every link's length above 0.
_LEAST_WEIGHT = 1e-11

#: Rounds end after about this many steps of shortest paths, within these limits on their number.
_MOST_STEPS = 30_000_000
_ROUNDS = 4, 200


class Load(NamedTuple):
    """No routing gives its busiest node fewer `hops` to send or receive. If `exact`, one gives that many."""

    hops: float
    exact: bool


def least_load(nodes: int, edges: Ints, gateways: list[int] | None = None) -> Load:
    """The load of one packet for each connected ordered pair, or from each node to any of `gateways`."""
    trees = nodes if gateways is None else 1
    rounds = int(np.clip(_MOST_STEPS // (trees * (nodes + 2 * len(edges))), *_ROUNDS))
    weights, proven = np.full(nodes, 1 / nodes), 0.0
    columns: list[Floats] = []
    for _ in range(rounds):
        loads = [_loads(towards) for towards in _trees(edges, weights, gateways)]
        proven = max(proven, float(weights @ np.sum(loads, axis=0)))
        columns += loads
        reached, prices = _best_mix(np.array(columns), len(loads))
        if reached <= proven * (1 + _TOLERANCE):
            return Load(proven, True)
        weights = (prices + _LEAST_WEIGHT) / (prices + _LEAST_WEIGHT).sum()
    return Load(proven, False)


def _trees(edges: Ints, weights: Floats, gateways: list[int] | None) -> Iterator[Ints]:
    """For each group, a row for each destination with every node's next hop, which is negative if none."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    nodes, (a, b) = len(weights), np.concatenate((edges, edges[:, ::-1])).T
    graph = csr_matrix((weights[a] + weights[b], (a, b)), shape=(nodes, nodes))
    if gateways is not None:
        yield dijkstra(graph, indices=gateways, min_only=True, return_predecessors=True)[1][None]
        return
    for group in np.array_split(np.arange(nodes), min(nodes, _MOST_GROUPS)):
        yield dijkstra(graph, indices=group, return_predecessors=True)[1]


def _loads(towards: Ints) -> Floats:
    """The hops that each node sends or receives, when every node sends one packet down each tree."""
    nodes = towards.shape[1]
    loads = np.zeros(nodes)
    tree, at = np.nonzero(towards >= 0)
    while len(at):
        onto = towards[tree, at]
        loads += np.bincount(at, minlength=nodes) + np.bincount(onto, minlength=nodes)
        further = towards[tree, onto] >= 0
        tree, at = tree[further], onto[further]
    return loads


def _best_mix(columns: Floats, groups: int) -> tuple[float, Floats]:
    """The least greatest load from mixing each group's columns, and the nodes' dual prices."""
    from scipy.optimize import linprog

    count, nodes = columns.shape
    mix = linprog(
        np.append(np.zeros(count), 1.0),
        A_ub=np.column_stack((columns.T, -np.ones(nodes))),
        b_ub=np.zeros(nodes),
        A_eq=np.column_stack((np.tile(np.eye(groups), count // groups), np.zeros(groups))),
        b_eq=np.ones(groups),
    )
    return mix.fun, np.maximum(-mix.ineqlin.marginals, 0.0)
