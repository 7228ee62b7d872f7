"""A depth-first search over the nodes' options, for an objective that never suffers from one more link.

Probing takes options away, and says how much room each one leaves before the target is out of reach. This
module branches and backtracks.
"""

from typing import NamedTuple

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from beamforming.compiled import inner
from optimizer.problem.finite import Tables

#: What the search can come to.
WORKING, FOUND, EXHAUSTED = range(3)

#: The entries of `Tree.tally`. CURSOR and QUIET are for probing, and start at 0 in each subtree.
DEPTH, CURSOR, QUIET, DESCENDED = range(4)

_MEMORY = 0.97


class Tree(NamedTuple):
    saved: Bools  # by depth and state: those to go on with when the branch at that depth is done
    branched: Ints  # by depth: the node
    expected_room: Floats  # by depth
    room: Floats  # by state: how far its bound clears the target
    kept_share: Floats  # by node: the share of the expected room that branching on it has tended to leave
    tally: Ints


def new_tree(tables: Tables) -> Tree:
    nodes, states = len(tables.first_state) - 1, len(tables.row)
    saved, branched = np.zeros((nodes, states), dtype=bool), np.zeros(nodes, dtype=np.intp)
    return Tree(saved, branched, np.zeros(nodes), np.zeros(states), np.full(nodes, 0.5), np.zeros(4, np.intp))


@inner
def advance(tree: Tree, first_state: Ints, alive: Bools, room: float) -> int:
    """Move on from a subtree that has `room` left, or none. After FOUND, one state a node is alive."""
    tally, depth = tree.tally, tree.tally[DEPTH]
    if tally[DESCENDED]:
        node, share = tree.branched[depth - 1], min(max(room, 0.0) / tree.expected_room[depth - 1], 1.0)
        tree.kept_share[node] = _MEMORY * tree.kept_share[node] + (1 - _MEMORY) * share
    tally[CURSOR] = tally[QUIET] = tally[DESCENDED] = 0
    if room <= 0:
        if depth == 0:
            return EXHAUSTED
        tally[DEPTH] = depth - 1
        for state in range(len(alive)):
            alive[state] = tree.saved[depth - 1, state]
        return WORKING
    node, chosen = _pick(tree, first_state, alive)
    if node < 0:
        return FOUND  # the caller moves the target past it, so that it fails when the search resumes
    for state in range(len(alive)):
        tree.saved[depth, state] = alive[state] and state != chosen
    for state in range(first_state[node], first_state[node + 1]):
        alive[state] = state == chosen
    tree.branched[depth], tree.expected_room[depth] = node, tree.room[chosen]
    tally[DEPTH], tally[DESCENDED] = depth + 1, 1
    return WORKING


@inner
def _pick(tree: Tree, first_state: Ints, alive: Bools) -> tuple[int, int]:
    """The open node whose subtrees promise to be smallest, and its roomiest state. -1 if none is open."""
    best_node, best_state, least = -1, -1, 0.0
    for node in range(len(first_state) - 1):
        size, roomiest, left = 0.0, -1, 0
        for state in range(first_state[node], first_state[node + 1]):
            if alive[state]:
                guess = tree.room[state] * tree.kept_share[node]
                size, left = size + (guess * guess) * (guess * guess), left + 1  # a fourth power
                if roomiest < 0 or tree.room[state] > tree.room[roomiest]:
                    roomiest = state
        if left > 1 and (best_node < 0 or size < least):
            best_node, best_state, least = node, roomiest, size
    return best_node, best_state
