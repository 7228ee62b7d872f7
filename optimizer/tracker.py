"""What every solver reports into: the clock, the best checked configuration and the proven bound."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamforming import Connectivity, Snapshot
from beamforming.angles import wrap_deg
from beamforming.arrays import Floats
from optimizer.objectives import PATH_PROBABILITY, Objective

REPORT_INTERVAL_S = 0.2


@dataclass(frozen=True)
class Progress:
    """The state of `stage`, an objective's name, `seconds` after the optimization began."""

    stage: str
    value: int
    bound: int
    seconds: float


class OutOfTime(Exception):
    """The stage's deadline has passed. The tracker holds its result."""


class Tracker:
    """One stage of an optimization.

    It always holds a configuration and a valid bound, so a solver may be left at any point, by `OutOfTime`
    or by Ctrl-C. `bound` is any valid bound to begin with, and `time_limit_s` counts from `started`, a
    reading of `time.monotonic` that defaults to now.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        objective: Objective = PATH_PROBABILITY,
        *,
        bound: int,
        time_limit_s: float,
        k: int = 2,
        beams_deg: Sequence[float] | Floats | None = None,
        progress: Callable[[Progress], object] | None = None,
        started: float | None = None,
    ) -> None:
        self.snapshot = snapshot
        self.objective = objective
        self.k = k
        self.bound = bound
        self.time_limit_s = time_limit_s
        self.progress = progress
        self._started = time.monotonic() if started is None else started
        self._reported_s = -REPORT_INTERVAL_S
        beams = self._steerable(np.zeros(len(snapshot)) if beams_deg is None else beams_deg)
        network = Connectivity(snapshot, beams)
        self._best = beams, network.connected_pairs, self._measure(network)

    @property
    def beams_deg(self) -> tuple[float, ...]:
        """The best configuration so far."""
        return self._best[0]

    @property
    def pairs(self) -> int:
        """The pairs that the best configuration connects."""
        return self._best[1]

    @property
    def value(self) -> int:
        """The objective's value for the best configuration."""
        return self._best[2]

    @property
    def closed(self) -> bool:
        """Whether the best configuration meets the bound."""
        return self.value == self.bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining_s(self) -> float:
        return max(self.time_limit_s - self.seconds, 0.0)

    def offer(self, beams_deg: Sequence[float] | Floats) -> bool:
        """Rebuild the link graph of `beams_deg`, and keep them if they are strictly better.

        Beams outside the antenna's steering set are first turned to the nearest one in it.
        """
        beams = self._steerable(beams_deg)
        if beams == self.beams_deg:
            return False
        network = Connectivity(self.snapshot, beams)
        more_pairs = network.connected_pairs - self.pairs if self.objective.pairs_first else 0
        if more_pairs < 0:
            return False
        value = self._measure(network)
        if more_pairs == 0 and self.objective.sign * (value - self.value) <= 0:
            return False
        self._check(value, self.bound)
        self._best = beams, network.connected_pairs, value
        self.report()
        return True

    def tighten(self, bound: int) -> None:
        """Record that no configuration is better than `bound`. A weaker bound is ignored.

        For an objective that puts pairs first, it must hold for every configuration with at least `pairs`.
        """
        if self.objective.sign * (bound - self.bound) < 0:
            self._check(self.value, bound)
            self.bound = int(bound)
            self.report()

    def tick(self) -> None:
        """Report progress when due, and raise `OutOfTime` at the deadline. Call it every few milliseconds."""
        seconds = self.seconds
        if seconds + self._measuring_s >= self.time_limit_s:  # leave the time to check one last offer
            raise OutOfTime
        if seconds - self._reported_s >= REPORT_INTERVAL_S:
            self.report()

    def report(self) -> None:
        self._reported_s = self.seconds
        if self.progress is not None:
            self.progress(Progress(self.objective.name, self.value, self.bound, self._reported_s))

    def _measure(self, network: Connectivity) -> int:
        began = time.monotonic()
        value = self.objective.measure(network, self.k)
        self._measuring_s = time.monotonic() - began
        return value

    def _steerable(self, beams_deg: Sequence[float] | Floats) -> tuple[float, ...]:
        antenna = self.snapshot.antenna
        if antenna.directions is None:
            return tuple(wrap_deg(np.asarray(beams_deg, dtype=float)).tolist())
        return tuple(antenna.nearest_beam_deg(float(beam_deg)) for beam_deg in beams_deg)

    def _check(self, value: int, bound: int) -> None:
        if self.objective.sign * (value - bound) > 0:
            raise RuntimeError(
                f"a fault in the optimizer: a configuration has {value} {self.objective.unit}, "
                f"beyond the bound of {bound}"
            )
