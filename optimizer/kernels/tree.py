"""A depth-first search over the nodes' options, for objectives that never suffer from one more link.

Each node has a domain, the mask of the options left to it. A bounding kernel narrows the domains, and says
how much room each option leaves before the target is out of reach. This module branches and backtracks.
"""

from typing import NamedTuple

from optimizer.kernels.graphs import Vector, lowest

#: What a step of bounding, and the search as a whole, can come to.
WORKING, FOUND, EXHAUSTED, SETTLED, FAILED = range(5)

#: The entries of `Tree.tally`. CURSOR and QUIET are the bounding kernel's, and start at 0 in each subtree.
DEPTH, TARGET, CURSOR, QUIET, DESCENDED = range(5)

_MEMORY = 0.97


class Tree(NamedTuple):
    """A state is a node with one of its options. A way is a step of a link, seen from one end.

    A node's ways to one neighbour are consecutive, with `mine` growing and `theirs` shrinking.
    """

    first_state: Vector  # by node, and one more
    first_way: Vector  # by node, and one more
    neighbour: Vector  # by way
    mine: Vector  # by way
    theirs: Vector  # by way
    domain: Vector  # by node
    saved: Vector  # by depth and node: the domains to go on with when the branch at that depth is done
    branched: Vector  # by depth: the node
    expected_room: Vector  # by depth
    room: Vector  # by state: how far its bound clears the target
    kept_share: Vector  # by node: the share of the expected room that branching on it has tended to leave
    choice: Vector  # by node: the configuration that was FOUND
    masks: Vector  # by option: scratch
    tally: Vector


def advance(tree: Tree, settled: bool, room: float) -> int:
    """Move on from a subtree that has failed, or has `settled` with `room` left."""
    tally, domain, nodes = tree.tally, tree.domain, len(tree.domain)
    depth = tally[DEPTH]
    if tally[DESCENDED]:
        share = min(room / tree.expected_room[depth - 1], 1.0) if settled else 0.0
        node = tree.branched[depth - 1]
        tree.kept_share[node] = _MEMORY * tree.kept_share[node] + (1 - _MEMORY) * share
    tally[CURSOR] = tally[QUIET] = tally[DESCENDED] = 0
    if not settled:
        if depth == 0:
            return EXHAUSTED
        tally[DEPTH] = depth - 1
        for each in range(nodes):
            domain[each] = tree.saved[(depth - 1) * nodes + each]
        return WORKING
    node, option = _pick(tree)
    if node < 0:
        for each in range(nodes):
            tree.choice[each] = lowest(domain[each])
        return FOUND  # the caller moves the target past it, so that it fails when the search resumes
    for each in range(nodes):
        tree.saved[depth * nodes + each] = domain[each]
    tree.saved[depth * nodes + node] ^= 1 << option
    domain[node] = 1 << option
    tree.branched[depth], tree.expected_room[depth] = node, tree.room[tree.first_state[node] + option]
    tally[DEPTH], tally[DESCENDED] = depth + 1, 1
    return WORKING


def _pick(tree: Tree) -> tuple[int, int]:
    """The open node whose subtrees promise to be smallest, and its roomiest option. -1 if none is open."""
    best_node, best_option, least = -1, -1, 0.0
    for node in range(len(tree.domain)):
        left = tree.domain[node]
        if left & (left - 1) == 0:
            continue
        size, roomiest, most = 0.0, -1, 0.0
        while left:
            room = tree.room[tree.first_state[node] + lowest(left)]
            guess = room * tree.kept_share[node]
            size += (guess * guess) * (guess * guess)  # a fourth power
            if room > most:
                roomiest, most = lowest(left), room
            left &= left - 1
        if best_node < 0 or size < least:
            best_node, best_option, least = node, roomiest, size
    return best_node, best_option


def drop_dominated(tree: Tree, node: int) -> None:
    """Remove each option of `node` whose remaining links another option also makes."""
    domain, rivals = tree.domain, tree.masks
    left = domain[node]
    if left & (left - 1) == 0:
        return
    while left:
        rivals[lowest(left)] = domain[node]
        left &= left - 1
    end = tree.first_way[node + 1]
    for way in range(tree.first_way[node], end):
        other = tree.neighbour[way]
        partners = tree.theirs[way] & domain[other]
        if way + 1 < end and tree.neighbour[way + 1] == other:
            partners &= ~tree.theirs[way + 1]  # the next way serves those, for more options
        left = tree.mine[way] & domain[node] if partners else 0
        while left:
            rivals[lowest(left)] &= tree.mine[way]
            left &= left - 1
    left = domain[node]
    while left:
        if rivals[lowest(left)] & domain[node] != left & -left:
            domain[node] ^= left & -left
        left &= left - 1
