"""Among configurations of one value, one that survives pointing errors, and how large an error."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np

from beamforming import Connectivity, Snapshot
from beamforming.antennas.base import ERROR_STEP_DEG
from beamforming.arrays import Floats
from beamforming.pairs import Pairs
from optimizer.find.centre import centred
from optimizer.objectives import MIN_LINKS, Objective
from optimizer.problem import Links
from optimizer.tracker import Tracker

#: Solves a snapshot until its tracker is closed or raises.
Search = Callable[[Links, Tracker], None]

_SEARCHES = 5
_LEAST_GAIN_DEG = 0.1
_TICKS, _TICKS_PER_NODE = 80, 8  # the effort of one search, which takes a few ticks a node to set up


def slack_deg(snapshot: Snapshot, objective: Objective, k: int, beams_deg: Floats) -> float:
    """The largest pointing error, in whole hundredths of a degree, that cannot make the value any worse.

    It is at least the snapshot's own pointing error, and 180 if pointing does not matter.
    """
    pairs, least_deg = snapshot.candidates, snapshot.pointing_error_deg
    linked = snapshot.total_gains_dbi(pairs, beams_deg, least_deg) >= pairs.need_db
    made, unmade = pairs[linked], pairs[~linked] if objective is MIN_LINKS else None
    value = objective.measure(Connectivity.of(snapshot, made.a, made.b), k) if objective.spare_links else None

    def holds(error_deg: float) -> bool:
        kept = snapshot.total_gains_dbi(made, beams_deg, error_deg) >= made.need_db
        if (
            unmade is not None
            and (_most_gains_dbi(snapshot, unmade, beams_deg, error_deg) >= unmade.need_db).any()
        ):
            return False
        if kept.all() or value is None:
            return bool(kept.all())
        return objective.measure(Connectivity.of(snapshot, made.a[kept], made.b[kept]), k) == value

    low, high = int(100 * least_deg), 18_001
    while high - low > 1:
        middle = min((low + high) // 2, 4 * low + 1)  # small errors first: they are quicker to try
        low, high = (middle, high) if holds(middle / 100) else (low, middle)
    return max(low / 100, least_deg)


def _most_gains_dbi(snapshot: Snapshot, pairs: Pairs, beams_deg: Floats, error_deg: float) -> Floats:
    """With each antenna turned for the best, by as much as `error_deg` exceeds the snapshot's own error."""
    own_deg = snapshot.pointing_error_deg
    turns_deg = np.linspace(-1, 1, 3 + int(2 * error_deg / ERROR_STEP_DEG)) * (error_deg - own_deg)
    at_a, at_b = (
        reduce(
            np.maximum,
            (
                snapshot.gains_dbi(beams_deg[node], towards + turn, pairs.colocated, node, up, own_deg)
                for turn in turns_deg
            ),
        )
        for node, towards, up in pairs.ends()
    )
    return at_a + at_b


class Sturdiest:
    """`beams_deg` are as good as the tracker's, and bear a pointing error of `slack_deg`."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self.beams_deg = np.array(tracker.beams_deg)
        self.slack_deg = slack_deg(tracker.snapshot, tracker.objective, tracker.k, self.beams_deg)

    def improve(self, links: Links | None, search: Search) -> None:
        """Centre the beams and, if the objective leaves a choice of links, look for links that bear more."""
        tracker, snapshot = self._tracker, self._tracker.snapshot
        lobes_deg = [pattern.main_lobe_deg for pattern in snapshot.radios.patterns]
        failed_deg = max((lobe_deg / 2 for lobe_deg in lobes_deg if lobe_deg < 360), default=0.0)
        if self.slack_deg == 180:
            return
        tracker.tick()
        links = links or Links(snapshot, tracker.tick)
        links.tick = tracker.tick
        self._try(centred(links, tracker.objective, self.beams_deg))
        for _ in range(_SEARCHES * tracker.objective.spare_links):
            if failed_deg - self.slack_deg < 3 * _LEAST_GAIN_DEG:
                break
            error_deg = self.slack_deg + (failed_deg - self.slack_deg) / 3
            attempt = _Attempt(tracker, error_deg, self.beams_deg)
            with suppress(_Over):
                search(Links(attempt.snapshot, attempt.tick), attempt)
            if attempt.value >= tracker.value:
                self._try(np.array(attempt.beams_deg))
                self._try(centred(links, tracker.objective, self.beams_deg))
            else:
                failed_deg = error_deg

    def _try(self, beams_deg: Floats) -> None:
        tracker = self._tracker
        better = tracker.offer(beams_deg)  # by luck, where the optimum is not proven
        if better or tracker.ties_with(beams_deg):
            slack = slack_deg(tracker.snapshot, tracker.objective, tracker.k, beams_deg)
            if better or slack >= self.slack_deg:
                self.beams_deg, self.slack_deg = beams_deg, slack


class _Over(Exception):
    pass


class _Attempt(Tracker):
    """The search for the value of `main` under a larger pointing error, with a counted effort."""

    def __init__(self, main: Tracker, error_deg: float, beams_deg: Floats) -> None:
        snapshot = replace(main.snapshot, pointing_error_deg=error_deg)
        vars(snapshot)["candidates"] = main.snapshot.candidates  # which no pointing error changes
        super().__init__(
            snapshot, main.objective, bound=main.bound, time_limit_s=np.inf, k=main.k, beams_deg=beams_deg
        )
        self._main, self._ticks = main, _TICKS + _TICKS_PER_NODE * len(snapshot)

    def tick(self) -> None:
        self._main.tick()
        self._ticks -= 1
        if self._ticks < 0 or not self.value < self._main.value <= self.bound:
            raise _Over
