"""The share of the optimum that a protocol holds while the network changes, for runs and studies alike."""

import time
from collections.abc import Callable, Sequence
from itertools import groupby
from random import Random
from statistics import fmean

from beamforming import InputError
from beamforming.streams import stream_seed
from optimizer import OBJECTIVES, Progress, objective_value, solve
from scenarios import Scenario
from sim.engine.network import Network
from sim.outcomes import NO_TIME_S, Data, common_duration_s
from sim.settings import Settings

#: A protocol is in an outage while it holds less than this share of the optimum.
OUTAGE_SHARE = 0.5

#: The settings that place the instants.
INSTANT_SETTINGS = ("warm_up_s", "share_samples")

_TIME_LIMIT_SHARE = 0.5


def followed_objective(objective: str) -> str:
    """The objective's first stage, in which more is always better."""
    return "path-probability" if OBJECTIVES[objective].pairs_first else objective


class OverTime:
    """The time after the warm-up in equal spans, with one random instant in each.

    So a mean over the instants is unbiased, whatever timetable a protocol keeps. There are none unless the
    network changes and the optimum is wanted.
    """

    def __init__(self, settings: Settings, scenario: Scenario) -> None:
        self._settings, self._scenario = settings, scenario
        self._objective = followed_objective(settings.objective)
        self.instants_s: list[float] = []
        if scenario.static or not settings.solves or not settings.protocol:
            return
        from_s, end_s = settings.warm_up_s, common_duration_s(settings, scenario) or 0.0
        if from_s >= end_s:
            raise InputError(f"--warm-up {from_s:g} leaves nothing of a run of {end_s:g} s; raise --duration")
        random = Random(stream_seed(scenario.seed, "instants"))
        self._span_s = (end_s - from_s) / settings.share_samples
        self.instants_s = [
            from_s + (span + random.random()) * self._span_s for span in range(settings.share_samples)
        ]

    def level(self, network: Network) -> int:
        """What `network` holds now, in the followed objective's unit."""
        return objective_value(network.connectivity(), self._objective, self._settings.k)

    def optima(self, progress: Callable[[Progress], None] | None = None) -> Data | None:
        """The `best` level and its `bound` at each instant, in up to half the time limit. None on Ctrl-C."""
        deadline_s = time.monotonic() + _TIME_LIMIT_SHARE * self._settings.time_limit_s
        found: Data = {"span_s": self._span_s, "best": [], "bound": []}
        starts: list[Sequence[float]] = []
        try:
            for index, time_s in enumerate(self.instants_s):
                limit_s = (deadline_s - time.monotonic()) / (len(self.instants_s) - index)
                optimum = solve(
                    self._scenario.snapshot(time_s),
                    self._objective,
                    k=self._settings.k,
                    time_limit_s=max(limit_s, NO_TIME_S),
                    starts=starts,
                    progress=progress,
                    sturdy=False,
                )
                if optimum.interrupted:
                    return None
                starts = [optimum.beams_deg]
                found["best"].append(optimum.value)
                found["bound"].append(optimum.bound)
        except KeyboardInterrupt:
            return None
        return found


def over_time_data(levels: Sequence[int], optima: Data, baseline: bool, patterned: bool) -> Data:
    """The field `over_time` of a protocol that held `levels`. A baseline has one only where it has a gap.

    Each figure is an interval, whose ends come from the optima's best values and from their bounds.
    """
    ahead = any(level > bound for level, bound in zip(levels, optima["bound"], strict=True))
    if baseline and (patterned or any(map(int.__gt__, levels, optima["best"]))):
        return {}
    if ahead:
        raise AssertionError(f"a protocol is ahead of the bound: {levels}, {optima}")

    def shares(targets: Sequence[int]) -> list[float]:
        return [
            level / target if level < target else 1.0 for level, target in zip(levels, targets, strict=True)
        ]

    def outage_s(own: list[float]) -> float:
        spells = groupby(share < OUTAGE_SHARE for share in own)
        return max((len(list(spell)) for out, spell in spells if out), default=0) * optima["span_s"]

    least, most = shares(optima["bound"]), shares(optima["best"])
    return {
        "over_time": {
            "share": {"low": fmean(least), "high": fmean(most)},
            "longest_outage_s": {"low": outage_s(most), "high": outage_s(least)},
        }
    }
