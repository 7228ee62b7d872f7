"""The default reward: how much of the optimum the beams reach."""

import numpy as np

from beamforming import Connectivity, Snapshot
from optimizer import OBJECTIVES, Optimum, objective_value, solve
from sim.engine.network import Network
from sim.settings import Settings

_MOST_KEPT = 256


class ShareOfOptimum:
    """From 0 to 1, under the settings' objective. It is taken of the bound, so it never flatters.

    An objective that puts pairs first gives half for the pairs, and the other half, for its own value, only
    once the pairs are the most known.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        #: For each recent seed, the last snapshot that was solved, and its optimum.
        self._solved: dict[int, tuple[Snapshot, Optimum]] = {}

    def __call__(self, network: Network) -> float:
        goal, links = OBJECTIVES[self._settings.objective], network.connectivity()
        optimum = self._optimum(network, links.snapshot)
        value = objective_value(links, goal.name, self._settings.k)
        share = _share(value, optimum.bound) if goal.maximize else _share(optimum.bound, value)
        if not goal.pairs_first:
            return share
        best = Connectivity(links.snapshot, optimum.beams_deg).connected_pairs
        pairs = links.connected_pairs
        return (_share(pairs, optimum.pairs_bound or 0) + share * (pairs >= best)) / 2

    def _optimum(self, network: Network, snapshot: Snapshot) -> Optimum:
        """Solved again only when the nodes have moved or switched."""
        settings, last = self._settings, self._solved.pop(network.scenario.seed, None)
        if last is None or not _same(last[0], snapshot):
            optimum = solve(
                snapshot,
                settings.objective,
                k=settings.k,
                solver=settings.solver,
                time_limit_s=settings.time_limit_s,
                starts=[list(last[1].beams_deg)] if last else [],
                sturdy=False,
            )
            if optimum.interrupted:
                raise KeyboardInterrupt
            last = snapshot, optimum
        self._solved[network.scenario.seed] = last
        if len(self._solved) > _MOST_KEPT:
            del self._solved[next(iter(self._solved))]
        return last[1]


def _share(part: float, whole: float) -> float:
    return min(part / whole, 1.0) if whole else 1.0


def _same(a: Snapshot, b: Snapshot) -> bool:
    places = np.array_equal(a.positions_m, b.positions_m)
    return a.off == b.off and places and (a.heights_m is None or bool(np.all(a.heights_m == b.heights_m)))
