"""The most disjoint paths: annealing takes turns with the tree search."""

from random import Random

from optimizer.auto.whole import Whole
from optimizer.problem import Links
from optimizer.prove.counting import most_degrees, paths_with
from optimizer.prove.paths import close_in
from optimizer.tracker import Tracker


def close(links: Links, tracker: Tracker, random: Random, most_pairs: int) -> None:
    tracker.tighten(tracker.k * most_pairs)
    if tracker.closed:
        return
    whole = Whole(links, tracker, random)
    whole.anneal(1)
    tracker.tighten(paths_with(links.components(), most_degrees(links), tracker.k))
    for work in close_in(whole.problem, tracker, most_pairs) if whole.exact else ():
        whole.anneal(work / 5)
    whole.anneal()
