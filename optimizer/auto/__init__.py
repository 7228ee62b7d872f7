"""The `auto` solver for every objective but path probability: which method does what."""

from optimizer.auto.annealing import Annealer
from optimizer.auto.sweeps import Sweeper
from optimizer.auto.trees import close_in, list_partitions
from optimizer.beam_sets import BeamSets
from optimizer.bounds import fewest_links
from optimizer.kernels.hops import shorten
from optimizer.kernels.probing import probe
from optimizer.kernels.runner import WORD_BITS
from optimizer.kernels.states import Partition, hops_state, probing_state
from optimizer.limits import MOST_TO_SOLVE, model_size
from optimizer.objectives import DEGREE, K_CONNECTED, MAX_LINKS, MIN_HOPS, MIN_LINKS
from optimizer.problem import Problem
from optimizer.tracker import Tracker

#: The hop bound keeps a table of all pairs of options, and messages for each depth of the tree.
_MOST_HOPS_ENTRIES = 8_000_000


def optimize(problem: Problem, tracker: Tracker, seed: int, most_pairs: int) -> None:
    """Improve the tracker's configuration and bound until they meet.

    `most_pairs` is a proven bound on the connected pairs, for every objective but degree.
    """
    objective = tracker.objective
    if objective is K_CONNECTED:
        tracker.tighten(tracker.k * most_pairs)
    sweeper = Sweeper(problem, tracker, seed)
    fits = model_size(problem.snapshot, DEGREE, 1, "flow") <= MOST_TO_SOLVE
    while not tracker.closed:
        sweeper.sweep()
        if fits:
            break
    if tracker.closed:
        return
    sets = BeamSets(problem, dominated=objective is MIN_LINKS, check=tracker.tick)
    annealer = Annealer(sets, tracker, seed)
    if objective is DEGREE:
        _optimize_links(sets, annealer, tracker, seed, None)
    elif objective is K_CONNECTED:
        k = min(tracker.k, sets.nodes)
        close_in(probe, lambda: [probing_state(sets, k, most_pairs)], sets, annealer, tracker)
    else:
        _second_stage(sets, annealer, tracker, seed, most_pairs)
    while not tracker.closed:
        annealer.run()


def _second_stage(sets: BeamSets, annealer: Annealer, tracker: Tracker, seed: int, most_pairs: int) -> None:
    """Once the most pairs are known, so are the few ways to split the nodes into components."""
    objective = tracker.objective
    maximal = BeamSets(sets.problem, check=tracker.tick) if objective is MIN_LINKS else sets
    partitions = list_partitions(maximal, annealer, tracker) if tracker.pairs == most_pairs else None
    if objective is MAX_LINKS or (objective is MIN_LINKS and partitions):
        _optimize_links(sets, annealer, tracker, seed, partitions)
    elif objective is MIN_HOPS and partitions:
        states = sum(map(len, sets.options))
        if states * (states + sets.nodes**2) <= _MOST_HOPS_ENTRIES:
            close_in(
                shorten, lambda: (hops_state(sets, each) for each in partitions), sets, annealer, tracker
            )


def _optimize_links(
    sets: BeamSets, annealer: Annealer, tracker: Tracker, seed: int, partitions: list[Partition] | None
) -> None:
    """Anneal, then branch and cut. Without `partitions`, the model ignores connectivity."""
    from optimizer.mip.cuts import branch_and_cut

    if tracker.objective is MIN_LINKS:
        assert partitions is not None
        tracker.tighten(min(fewest_links(sets.problem, partition) for partition in partitions))
        moves = 2 * sets.nodes**4  # the bound is usually attained, so a long search is the quickest proof
    elif sets.nodes <= WORD_BITS:
        moves = sets.nodes**4 // (2 if tracker.objective is MAX_LINKS else 40)
    else:
        moves = 4 * sets.nodes**2
    while annealer.moves < moves and not tracker.closed:
        annealer.run()
    if not tracker.closed:
        branch_and_cut(sets, partitions, tracker, seed)
