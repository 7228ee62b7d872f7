"""What every solver reports into: the clock, the best checked configuration and the proven bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamforming import Connectivity, Snapshot
from beamforming.arrays import Floats
from beamforming.clock import Clock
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
    or by Ctrl-C. `bound` is any valid bound to begin with, and `time_limit_s` is on `clock`, which by default
    starts now.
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
        clock: Clock | None = None,
    ) -> None:
        self.snapshot = snapshot
        self.objective = objective
        self.k = k
        self.bound = bound
        self.time_limit_s = time_limit_s
        self.progress: Callable[[Progress], object] | None = None
        self.clock = clock or Clock()
        self._reported_s = -REPORT_INTERVAL_S
        beams = self._steerable(np.zeros(len(snapshot)) if beams_deg is None else beams_deg)
        self._best = beams, *self._measure(beams)

    @property
    def beams_deg(self) -> tuple[float, ...]:
        """The best configuration so far."""
        return self._best[0]

    @property
    def network(self) -> Connectivity:
        """Its link graph."""
        return self._best[1]

    @property
    def pairs(self) -> int:
        """The pairs that it connects."""
        return self.network.connected_pairs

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
        return self.clock.seconds

    @property
    def remaining_s(self) -> float:
        return max(self.clock.remaining_s(self.time_limit_s), 0.0)

    def offer(self, beams_deg: Sequence[float] | Floats) -> bool:
        """Rebuild the link graph of `beams_deg`, and keep them if they are strictly better.

        Beams outside the antenna's steering set are first turned to the nearest one in it.
        """
        beams = self._steerable(beams_deg)
        if beams == self.beams_deg:
            return False
        network, value = self._measure(beams)
        if self._standing(network, value) <= self._standing(self.network, self.value):
            return False
        self._check(value, self.bound)
        self._best = beams, network, value
        self.report()
        return True

    def tie(self, beams_deg: Floats) -> Connectivity | None:
        """The link graph of these beams, if the antennas can take them and they equal the best."""
        network, value = self._measure(beams := self._steerable(beams_deg))
        ties = self._standing(network, value) == self._standing(self.network, self.value)
        return network if ties and beams == tuple(beams_deg) else None

    def tighten(self, bound: int) -> None:
        """Record that no configuration is better than `bound`. A weaker bound is ignored.

        For an objective that puts pairs first, it must hold for every configuration with at least `pairs`.
        """
        if self.objective.sign * (bound - self.bound) < 0:
            self._check(self.value, bound)
            self.bound = int(bound)
            self.report()

    def tick(self, steps: int = 0) -> None:
        """Report progress when due, and raise `OutOfTime` at the deadline. Call it every few milliseconds."""
        if self.remaining_s <= self.checking_s:  # leave the time to check one last offer
            raise OutOfTime
        if self.seconds - self._reported_s >= REPORT_INTERVAL_S:
            self.report()

    def report(self) -> None:
        self._reported_s = self.seconds
        if self.progress is not None:
            self.progress(Progress(self.objective.name, self.value, self.bound, self._reported_s))

    def _measure(self, beams_deg: tuple[float, ...]) -> tuple[Connectivity, int]:
        clock = Clock()
        network = Connectivity(self.snapshot, beams_deg)
        value = self.objective.measure(network, self.k)
        self.checking_s = clock.seconds - clock.compiling_s
        return network, value

    def _standing(self, network: Connectivity, value: int) -> tuple[int, int]:
        return self.objective.pairs_first and network.connected_pairs, self.objective.sign * value

    def _steerable(self, beams_deg: Sequence[float] | Floats) -> tuple[float, ...]:
        antenna_of = self.snapshot.antenna_of
        return tuple(antenna_of(node).nearest_beam_deg(float(beam)) for node, beam in enumerate(beams_deg))

    def _check(self, value: int, bound: int) -> None:
        if self.objective.sign * (value - bound) > 0:
            raise RuntimeError(
                f"a fault in the optimizer: a configuration has {value} {self.objective.unit}, "
                f"beyond the bound of {bound}"
            )
