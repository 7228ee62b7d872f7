"""The most or the fewest links: anneal, then branch and cut."""

from random import Random

from optimizer.auto.whole import Whole, best_splits
from optimizer.mip.limits import MOST_TO_SOLVE, model_size
from optimizer.objectives import DEGREE
from optimizer.problem import Links
from optimizer.prove.counting import most_degrees
from optimizer.tracker import Tracker


def close(links: Links, tracker: Tracker, random: Random, most_pairs: int) -> None:
    objective, nodes = tracker.objective, links.nodes
    whole = Whole(links, tracker, random)
    fits = whole.exact and model_size(links.snapshot, DEGREE, 1, "flow") <= MOST_TO_SOLVE
    whole.anneal(1)
    if objective.maximize:
        tracker.tighten(int(most_degrees(links).sum()) // 2)
    splits = best_splits(links, tracker, most_pairs) if objective.pairs_first and not tracker.closed else None
    partitions = [labels for labels, _ in splits] if splits else None
    if partitions and not objective.maximize:
        # The links that always exist, and one more for each merger that the components still need.
        groups = int(links.components(links.always).max())
        tracker.tighten(int(links.always.sum()) + groups - max(int(labels.max()) for labels in partitions))
    if fits and (objective.maximize or partitions):
        # The forest's bound is usually attained, so for the fewest links a long search is the quickest proof.
        effort = 2 if objective is DEGREE else 30 if objective.maximize else 150
        whole.anneal(min(effort * nodes**4, 10**7 * effort * 2))
        if not tracker.closed:
            from optimizer.prove.cuts import branch_and_cut

            branch_and_cut(whole.problem, partitions, tracker, random.getrandbits(30))
    whole.anneal()
