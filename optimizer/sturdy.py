"""Among configurations of one value, one that survives pointing errors."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from beamforming.arrays import Floats
from optimizer.find.centre import centred
from optimizer.problem import Links
from optimizer.slack import slack_deg
from optimizer.tracker import Tracker

#: Solves a snapshot until its tracker is closed or raises.
Search = Callable[[Links, Tracker], None]

_SEARCHES, _SEARCHES_IF_LARGE, _LARGE_NODES = 5, 2, 300
_LEAST_RANGE_DEG = 0.3
_STEPS = 150_000_000  # of one search: under a second


class Sturdiest:
    """`beams_deg` are as good as the tracker's, and bear a pointing error of `slack_deg`."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self.beams_deg = np.array(tracker.beams_deg)
        self.slack_deg = slack_deg(tracker, self.beams_deg, tracker.network)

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
        searches = _SEARCHES if len(snapshot) <= _LARGE_NODES else _SEARCHES_IF_LARGE
        for _ in range(searches * tracker.objective.spare_links):
            if failed_deg - self.slack_deg < max(_LEAST_RANGE_DEG, self.slack_deg / 2):
                break
            error_deg = self.slack_deg + (failed_deg - self.slack_deg) / 3
            attempt = _Attempt(tracker, error_deg, self.beams_deg)
            with suppress(_Over):
                search(Links(attempt.snapshot, attempt.tick), attempt)
            if attempt.value >= tracker.value:
                if tracker.offer(attempt.beams_deg):  # by luck, where the value is not proven
                    self.slack_deg = 0.0
                self._try(np.array(attempt.beams_deg))
                self._try(centred(links, tracker.objective, self.beams_deg))
            else:
                failed_deg = error_deg

    def _try(self, beams_deg: Floats) -> None:
        tracker = self._tracker
        if (network := tracker.tie(beams_deg)) is not None:
            slack = slack_deg(tracker, beams_deg, network)
            if slack >= self.slack_deg:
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
        self._main, self._steps = main, _STEPS

    def tick(self, steps: int = 0) -> None:
        self._main.tick()
        self._steps -= steps
        if self._steps < 0 or not self.value < self._main.value <= self.bound:
            raise _Over
