"""A bound on the total hops when the components are known.

Two states are at least as far apart as the shortest walk between them on which every relay keeps one option
for both its links, and never turns straight back. The least sum of these distances, over one option for
each node, is bounded by passing messages between the nodes (block ascent on the dual of its LP).
"""

from typing import NamedTuple

from optimizer.kernels.graphs import Vector, count, lowest
from optimizer.kernels.tree import (
    CURSOR,
    DEPTH,
    DESCENDED,
    FAILED,
    QUIET,
    SETTLED,
    TARGET,
    WORKING,
    Tree,
    advance,
    drop_dominated,
)

BATCH = 62  # walks from this many states are followed at once, one bit each
_SWEEPS = 2
_ROUNDING = 1e-4
_APART = 1e6  # the distance where there is no walk: more than any total of hops


class Hops(NamedTuple):
    """A search for a configuration with at most minus the target in hops, that connects each component.

    The states that are still in a domain are numbered afresh in each subtree, as slots.
    """

    tree: Tree
    component: Vector  # by node, as a mask; the tree has no way from one component to another
    reverse: Vector  # by way
    first_slot: Vector  # by node, and one more
    state: Vector  # by slot
    slot: Vector  # by state
    distance: Vector  # by two slots
    messages: Vector  # by depth: by node and state, then by two nodes the least cost left between them
    live: Vector  # the number of ways that the domains allow, then those ways
    carried: Vector  # by way: the walks that have used it
    barred: Vector  # by way: the walks that began where it ends
    arriving: Vector  # by way: those that use it now
    once: Vector  # by slot: the walks that have arrived
    twice: Vector  # by slot: those that have arrived by two ways
    least: Vector  # by node and option: scratch
    totals: Vector  # by option: scratch


def shorten(search: Hops, steps: int) -> tuple[int, int]:
    """Do up to `steps` pieces of bounding. Returns what the search has come to, and the steps done."""
    for step in range(steps):
        state = _step(search)
        if state != WORKING:
            outcome = advance(search.tree, state == SETTLED, _room(search))
            if outcome != WORKING:
                return outcome, step + 1
    return WORKING, steps


def _step(search: Hops) -> int:
    """Number the slots, measure from one batch of them, or update one node, as the cursor says."""
    tree, tally, nodes = search.tree, search.tree.tally, len(search.component)
    if tally[CURSOR] == 0:
        _start(search)
    slots = search.first_slot[nodes]
    batches = (slots + BATCH - 1) // BATCH
    turn = tally[CURSOR] - batches
    tally[CURSOR] += 1
    if turn < 0:
        _measure(search, (turn + batches) * BATCH)
        return WORKING
    if not _update(search, turn % nodes):
        return FAILED
    if turn + 1 < _SWEEPS * nodes:
        return WORKING
    left = 0
    for node in range(nodes):
        left += count(tree.domain[node])
    if left == slots or (left > nodes and left > 0.93 * slots):
        return SETTLED
    tally[CURSOR], tally[QUIET] = (
        0,
        1,
    )  # so many options have gone that the distances are worth measuring again
    return WORKING


def _frame(search: Hops) -> tuple[int, int, int]:
    """Where this depth's messages begin, where its least costs begin, and where they end."""
    nodes, states = len(search.component), len(search.slot)
    first = search.tree.tally[DEPTH] * nodes * (states + nodes)
    return first, first + nodes * states, first + nodes * (states + nodes)


def _room(search: Hops) -> float:
    _, first, end = _frame(search)
    twice = 0.0
    for index in range(first, end):
        twice += search.messages[index]
    return 1 - search.tree.tally[TARGET] - twice / 2


def _start(search: Hops) -> None:
    tree, domain, nodes = search.tree, search.tree.domain, len(search.component)
    if tree.tally[DESCENDED] and not tree.tally[QUIET]:
        first, _, end = _frame(search)
        for index in range(first, end):
            search.messages[index] = search.messages[index - (end - first)]
    for node in range(nodes):
        drop_dominated(tree, node)
    slots = ways = 0
    for node in range(nodes):
        left = domain[node]
        while left:
            search.state[slots] = tree.first_state[node] + lowest(left)
            search.slot[search.state[slots]] = slots
            slots += 1
            left &= left - 1
        search.first_slot[node + 1] = slots
        for way in range(tree.first_way[node], tree.first_way[node + 1]):
            if tree.mine[way] & domain[node] and tree.theirs[way] & domain[tree.neighbour[way]]:
                ways += 1
                search.live[ways] = way
    search.live[0] = ways
    for index in range(slots * slots):
        search.distance[index] = _APART


def _measure(search: Hops, first: int) -> None:
    """Fill in the distances from the batch of slots that starts at `first`."""
    tree, once, twice, carried = search.tree, search.once, search.twice, search.carried
    slots = search.first_slot[len(search.component)]
    for slot in range(slots):
        once[slot] = twice[slot] = 1 << (slot - first) if first <= slot < first + BATCH else 0
    for index in range(1, search.live[0] + 1):
        node = tree.neighbour[search.live[index]]
        low, high = search.first_slot[node] - first, search.first_slot[node + 1] - first
        low, high = min(max(low, 0), BATCH), min(max(high, 0), BATCH)
        search.barred[search.live[index]] = (1 << high) - (1 << low)  # no walk returns to its own node
        carried[search.live[index]] = 0
    for hops in range(1, len(search.component)):
        moving = 0
        for index in range(1, search.live[0] + 1):
            way = search.live[index]
            back = search.reverse[way]
            node = tree.neighbour[back]
            left, by_one, by_two = tree.mine[way] & tree.domain[node], 0, 0
            while left:
                slot = search.slot[tree.first_state[node] + lowest(left)]
                by_one |= once[slot]
                by_two |= twice[slot]
                left &= left - 1
            search.arriving[way] = (by_two | by_one & ~carried[back]) & ~carried[way] & ~search.barred[way]
            moving |= search.arriving[way]
        if not moving:
            return
        for index in range(1, search.live[0] + 1):
            way = search.live[index]
            walks, node = search.arriving[way], tree.neighbour[way]
            carried[way] |= walks
            left = tree.theirs[way] & tree.domain[node] if walks else 0
            while left:
                slot = search.slot[tree.first_state[node] + lowest(left)]
                new = walks & ~once[slot]
                twice[slot] |= walks & once[slot]
                once[slot] |= walks
                while new:
                    search.distance[slot * slots + first + lowest(new)] = float(hops)
                    new &= new - 1
                left &= left - 1


def _update(search: Hops, node: int) -> bool:
    """Gather the costs of `node` with all others, drop its hopeless options, and share the costs out again.

    Returns whether an option is left.
    """
    tree, messages, least, totals = search.tree, search.messages, search.least, search.totals
    nodes, states = len(search.component), len(search.slot)
    others = search.component[node] ^ 1 << node
    if not others:
        return True
    first, costs, _ = _frame(search)
    slots, low = search.first_slot[nodes], search.first_slot[node]
    width = search.first_slot[node + 1] - low
    room = _room(search)
    for column in range(width):
        totals[column] = 0.0
    left = others
    while left:
        other = lowest(left)
        left &= left - 1
        room += messages[costs + node * nodes + other]
        for column in range(width):
            best = _APART
            for slot in range(search.first_slot[other], search.first_slot[other + 1]):
                cost = max(
                    search.distance[slot * slots + low + column],
                    search.distance[(low + column) * slots + slot],
                )
                best = min(best, cost - messages[first + node * states + search.state[slot]])
            least[other * width + column] = best
            totals[column] += best
    cheapest = _APART * nodes
    for column in range(width):
        state = search.state[low + column]
        tree.room[state] = room - totals[column]
        if tree.room[state] < 1 - _ROUNDING:
            tree.domain[node] &= ~(1 << (state - tree.first_state[node]))
        if tree.domain[node] >> (state - tree.first_state[node]) & 1:
            cheapest = min(cheapest, totals[column])
    if not tree.domain[node]:
        return False
    share = 1.0 / count(others)
    while others:
        other = lowest(others)
        others &= others - 1
        messages[costs + node * nodes + other] = messages[costs + other * nodes + node] = cheapest * share
        for column in range(width):
            state = search.state[low + column]
            alive = tree.domain[node] >> (state - tree.first_state[node]) & 1
            message = least[other * width + column] - totals[column] * share if alive else -_APART
            messages[first + other * states + state] = message
    return True
