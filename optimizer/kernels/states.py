"""The kernels' states, laid out from the beam sets."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from optimizer.beam_sets import BeamSets
from optimizer.kernels.anneal import Annealing
from optimizer.kernels.graphs import SCRATCH
from optimizer.kernels.hops import Hops
from optimizer.kernels.probing import Probing
from optimizer.kernels.tree import Tree

#: The mask of each node's component.
Partition = tuple[int, ...]


def annealing_state(sets: BeamSets) -> Annealing:
    """The tables of a run. Its settings, its choices and its random state are still to be filled in."""
    nodes = sets.nodes
    counts = np.array([len(options) for options in sets.options])
    widths = np.array([len(options.links) for options in sets.options])
    links = np.concatenate([options.links for options in sets.options])
    ends = np.argsort(links, kind="stable").reshape(-1, 2)
    opposite = np.empty_like(links)
    opposite[ends] = ends[:, ::-1]
    return Annealing(
        options=counts,
        first_column=np.append(0, widths.cumsum()),
        first_gain=np.append(0, (counts * widths).cumsum()),
        gains_dbi=np.concatenate([options.gains_dbi.ravel() for options in sets.options]),
        neighbour=np.repeat(np.arange(nodes), widths)[opposite],
        opposite=opposite,
        need_db=sets.problem.need_db[links],
        best_dbi=np.concatenate([options.gains_dbi.max(axis=0) for options in sets.options]),
        gain_now_dbi=np.full(len(links), -np.inf),
        choice=[0] * nodes,
        best_choice=[0] * nodes,
        adjacent=[0] * nodes,
        scratch=[0] * SCRATCH * nodes,
        tally=[0] * 4,
    )


def probing_state(sets: BeamSets, k: int, most_pairs: int, partitions: int = 0) -> Probing:
    """A search over all links, with room to list `partitions`."""
    nodes = sets.nodes
    return Probing(
        tree=_tree(sets, ((1 << nodes) - 1,) * nodes)[0],
        k=k,
        most_pairs=most_pairs,
        known=[0] * (1 + partitions * nodes),
        adjacent=[0] * nodes,
        core=[0] * 2 * nodes,
        trial_core=[0] * 2 * nodes,
        scratch=[0] * SCRATCH * nodes,
    )


def hops_state(sets: BeamSets, partition: Partition) -> Hops:
    """A search among the configurations that have these components."""
    tree, reverse = _tree(sets, partition)
    nodes, states, ways, widest = sets.nodes, len(tree.room), len(reverse), len(tree.masks)
    return Hops(
        tree=tree,
        component=list(partition),
        reverse=reverse,
        first_slot=[0] * (nodes + 1),
        state=[0] * states,
        slot=[0] * states,
        distance=np.zeros(states**2),
        messages=np.zeros((nodes + 1) * nodes * (states + nodes)),
        live=[0] * (ways + 1),
        carried=[0] * ways,
        barred=[0] * ways,
        arriving=[0] * ways,
        once=[0] * states,
        twice=[0] * states,
        least=np.zeros(nodes * widest),
        totals=np.zeros(widest),
    )


def _tree(sets: BeamSets, partition: Sequence[int]) -> tuple[Tree, list[int]]:
    """The tree with the links inside the components, and the reverse of each of its ways."""
    nodes = sets.nodes
    at: list[list[tuple[int, int, int, int]]] = [[] for _ in range(nodes)]
    for a, b, steps in sets.links:
        if partition[a] >> b & 1:
            at[a] += [(a, b, at_a, at_b) for at_a, at_b in steps]
            at[b] += [(b, a, at_b, at_a) for at_a, at_b in reversed(steps)]
    ways = [way for some in at for way in some]
    index = {way: position for position, way in enumerate(ways)}
    counts = [len(options) for options in sets.options]
    tree = Tree(
        first_state=[0, *accumulate(counts)],
        first_way=[0, *accumulate(map(len, at))],
        neighbour=[way[1] for way in ways],
        mine=[way[2] for way in ways],
        theirs=[way[3] for way in ways],
        domain=[sets.everything(node) for node in range(nodes)],
        saved=[0] * nodes * nodes,
        branched=[0] * nodes,
        expected_room=np.zeros(nodes),
        room=np.zeros(sum(counts)),
        kept_share=np.full(nodes, 0.5),
        choice=[0] * nodes,
        masks=[0] * max(counts),
        tally=[0] * 5,
    )
    return tree, [index[b, a, at_b, at_a] for a, b, at_a, at_b in ways]
