"""Bounds on connectivity from the optimistic graph, which has every link that the domains still allow.

Probing tries each option of a node in that graph, and removes those that cannot reach the target.
"""

from typing import NamedTuple

from optimizer.kernels.graphs import Vector, connected_pairs, further_paths, lowest
from optimizer.kernels.tree import CURSOR, QUIET, TARGET, WORKING, Tree, advance, drop_dominated


class Probing(NamedTuple):
    """A search for at least the target's sum over pairs of min(k, edge-disjoint paths).

    With k = 1 it lists partitions: a configuration whose components lie within those of a `known` one does
    not count. Only links on cycles carry a second path, so for more paths the search also keeps the core:
    the options that could have two links to other such options.
    """

    tree: Tree
    k: int
    most_pairs: int  # a proven bound on the connected pairs
    known: Vector  # how many partitions, then for each one the mask of each node's component
    adjacent: Vector  # by node
    core: Vector  # by node: its options in the core, then its neighbours there
    trial_core: Vector
    scratch: Vector


def probe(search: Probing, steps: int) -> tuple[int, int]:
    """Probe up to `steps` nodes. Returns what the search has come to, and the steps done."""
    tree = search.tree
    tally, nodes = tree.tally, len(tree.domain)
    for step in range(steps):
        if tally[CURSOR] == 0:
            _start(search)
        node = tally[CURSOR] % nodes
        tally[CURSOR] += 1
        before = tree.domain[node]
        if before & (before - 1):
            _probe_node(search, node)
        tally[QUIET] = tally[QUIET] + 1 if tree.domain[node] == before else 1
        if tree.domain[node] == 0 or tally[QUIET] == nodes:
            room = _score(search, search.core) - tally[TARGET] + 1 if tree.domain[node] else 0
            outcome = advance(tree, room > 0, float(room))
            if outcome != WORKING:
                return outcome, step + 1
    return WORKING, steps


def _start(search: Probing) -> None:
    tree, nodes = search.tree, len(search.adjacent)
    for node in range(nodes):
        search.adjacent[node] = _neighbours(tree, node)
        search.core[node] = tree.domain[node]
    if search.k > 1:
        _peel(tree, search.core, (1 << nodes) - 1)


def _probe_node(search: Probing, node: int) -> None:
    tree, domain = search.tree, search.tree.domain
    drop_dominated(tree, node)
    left = kept = domain[node]
    while left:
        for index in range(len(search.core) if search.k > 1 else 0):
            search.trial_core[index] = search.core[index]
        _narrow(search, search.trial_core, node, left & -left)
        room = _score(search, search.trial_core) - tree.tally[TARGET] + 1
        tree.room[tree.first_state[node] + lowest(left)] = float(room)
        if room <= 0:
            kept ^= left & -left
        left &= left - 1
    _narrow(search, search.core, node, kept)


def _narrow(search: Probing, core: Vector, node: int, options: int) -> None:
    """Give `node` the domain `options`, and bring the optimistic graph and `core` into line."""
    tree, adjacent = search.tree, search.adjacent
    tree.domain[node] = options
    changed = adjacent[node] ^ _neighbours(tree, node)
    adjacent[node] ^= changed
    while changed:
        adjacent[lowest(changed)] ^= 1 << node
        changed &= changed - 1
    if search.k > 1 and core[node] & ~options:
        core[node] &= options
        _peel(tree, core, 1 << node | core[len(adjacent) + node])


def _neighbours(tree: Tree, node: int) -> int:
    domain, neighbours = tree.domain, 0
    for way in range(tree.first_way[node], tree.first_way[node + 1]):
        other = tree.neighbour[way]
        neighbours |= (
            (tree.mine[way] & domain[node] != 0) & (tree.theirs[way] & domain[other] != 0)
        ) << other
    return neighbours


def _peel(tree: Tree, core: Vector, waiting: int) -> None:
    """Remove from `core` the options with fewer than two links in it, starting at the nodes `waiting`."""
    nodes = len(core) // 2
    while waiting:
        node = lowest(waiting)
        waiting &= waiting - 1
        options = core[node]
        once = twice = counted = neighbours = 0
        last = -1
        for way in range(tree.first_way[node], tree.first_way[node + 1] if options else 0):
            other = tree.neighbour[way]
            new = tree.mine[way] & options if tree.theirs[way] & core[other] else 0
            again = counted if other == last else 0
            twice |= once & new & ~again
            once |= new
            neighbours |= (new != 0) << other
            last, counted = other, new
        if twice != options:
            core[node] = twice
            waiting |= neighbours | 1 << node
        core[nodes + node] = neighbours


def _score(search: Probing, core: Vector) -> int:
    adjacent, nodes = search.adjacent, len(search.adjacent)
    pairs = connected_pairs(adjacent)[0]
    if search.k == 1:
        return pairs - (pairs == search.most_pairs and _is_known(search))
    further = further_paths(core[nodes:], search.k, search.scratch)
    return min(pairs, search.most_pairs) + min(further, (search.k - 1) * search.most_pairs)


def _is_known(search: Probing) -> bool:
    nodes = len(search.adjacent)
    for first in range(1, 1 + search.known[0] * nodes, nodes):
        node = 0
        while node < nodes and search.adjacent[node] & ~search.known[first + node] == 0:
            node += 1
        if node == nodes:
            return True
    return False
