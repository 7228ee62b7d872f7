"""Steering the tree searches: their targets, their turns with the annealer, and what they prove."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from beamforming import Connectivity
from optimizer.auto.annealing import Annealer
from optimizer.beam_sets import BeamSets
from optimizer.bounds import first_bound
from optimizer.kernels.graphs import adjacency, component
from optimizer.kernels.probing import probe
from optimizer.kernels.runner import Kernel, Runner
from optimizer.kernels.states import Partition, probing_state
from optimizer.kernels.tree import EXHAUSTED, FOUND, TARGET
from optimizer.objectives import PATH_PROBABILITY
from optimizer.tracker import Tracker

MOST_PARTITIONS = 1000

_STEPS_PER_MOVE = 2  # a step takes as long as two or three moves, so annealing gets a sixth of the time
_STEPS_PER_TURN = 2000
_LEAST_STRIDE = 0.02  # of the value


def list_partitions(sets: BeamSets, annealer: Annealer, tracker: Tracker) -> list[Partition] | None:
    """Every split into components that has the tracker's pairs, which must be proven to be the most.

    Returns None if there are too many, or if the tracker closes first.
    """
    partitions = [_partition(sets, tracker.beams_deg)]
    if tracker.pairs == first_bound(tracker.snapshot, PATH_PROBABILITY, 1, 0):
        return partitions
    nodes = sets.nodes
    search = Runner(probe, probing_state(sets, 1, tracker.pairs, MOST_PARTITIONS), _bits(sets), tracker)
    search.state.tree.tally[TARGET] = tracker.pairs
    while len(partitions) <= MOST_PARTITIONS and not tracker.closed:
        known = search.state.known
        known[0] = len(partitions)
        known[1 + (len(partitions) - 1) * nodes : 1 + len(partitions) * nodes] = partitions[-1]
        outcome = _take_turn(search, search.steps, annealer)
        if outcome == EXHAUSTED:
            return partitions
        if outcome == FOUND:
            beams_deg = sets.beams_deg(search.state.tree.choice)
            tracker.offer(beams_deg)
            partitions.append(_partition(sets, beams_deg))
    return None


def close_in(
    kernel: Kernel, states: Callable[[], Iterable[Any]], sets: BeamSets, annealer: Annealer, tracker: Tracker
) -> None:
    """Prove ever tighter bounds, until one meets the best configuration.

    A round proves that no configuration in the trees of `states()` reaches a target, a stride short of the
    bound. A target may be raised at any time, as what missed the old one misses the new one too. That
    happens when a configuration reaches it, and when the round takes far longer than the one before.
    Values here are signed, so that more is better.
    """
    sign = tracker.objective.sign
    stride = abs(tracker.bound - tracker.value) / 4
    steps, last_round, kept_share = 0, 0, None
    while not tracker.closed:
        began, patience = steps, 8.0 * max(last_round, 40 * sets.nodes)
        least_stride = max(_LEAST_STRIDE * tracker.value, 1)
        gap, stride = abs(tracker.bound - tracker.value), max(stride, least_stride)
        if stride > gap - least_stride:  # a sliver left over would cost a whole round
            stride = gap
        for state in states():
            search = Runner(kernel, state, _bits(sets), tracker)
            if kept_share is not None:
                search.state.tree.kept_share[:] = kept_share
            outcome, before = None, steps
            while outcome != EXHAUSTED and not tracker.closed:
                if steps - began > patience:
                    stride, patience = max(stride / 2, least_stride), 1.5 * patience
                refuted = max(sign * tracker.bound - int(stride), sign * tracker.value)
                search.state.tree.tally[TARGET] = refuted + 1
                outcome = _take_turn(search, steps, annealer)
                steps = before + search.steps
                if outcome == FOUND and not tracker.offer(sets.beams_deg(search.state.tree.choice)):
                    _require(sign * tracker.value > refuted)
            kept_share = [float(share) for share in search.state.tree.kept_share]
        tracker.tighten(sign * max(refuted, sign * tracker.value))
        if steps - began < 2.5 * last_round:
            stride *= 2
        last_round = steps - began


def _take_turn(search: Runner[Any], steps: int, annealer: Annealer) -> int:
    """Search a little, after letting the annealer catch up with the `steps` searched so far."""
    if annealer.moves * _STEPS_PER_MOVE <= steps:
        annealer.run()
    return search.run(_STEPS_PER_TURN)


def _require(confirmed: bool) -> None:
    if not confirmed:
        raise RuntimeError("a fault in the optimizer: the link graph does not confirm what the search found")


def _bits(sets: BeamSets) -> int:
    return max(sets.nodes, *map(len, sets.options))


def _partition(sets: BeamSets, beams_deg: Sequence[float]) -> Partition:
    adjacent = adjacency(sets.nodes, Connectivity(sets.problem.snapshot, beams_deg).edges.tolist())
    return tuple(component(adjacent, node) for node in range(sets.nodes))
