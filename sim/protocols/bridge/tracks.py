"""Estimates of one link from many sweeps: where it points, and how strong it is."""

import math
from collections import deque
from statistics import fmean, median
from typing import NamedTuple, Self

from beamforming.angles import offset_deg
from sim.protocols.bridge.messages import Status

#: A sweep as it was heard: the angle and the margin of each probe.
Heard = list[tuple[float, float]]

#: A rate is expected to change by its own size in about this time.
_RATE_LASTS_S = 40.0

#: The mean power of a probe that faded away, as a share of the sensitivity, on a link that only just closes.
_UNHEARD = 0.42


class Aim(NamedTuple):
    """An angle, its standard error, and its rate in degrees a second."""

    deg: float
    error_deg: float
    rate: float = 0.0

    def plus(self, other: "Aim") -> "Aim":
        return Aim(self.deg + other.deg, math.hypot(self.error_deg, other.error_deg), self.rate + other.rate)

    def fused(self, other: "Aim") -> "Aim":
        """The best of two independent estimates."""
        weight = self.error_deg**2 / (self.error_deg**2 + other.error_deg**2)
        deg = (self.deg + weight * offset_deg(other.deg - self.deg)) % 360
        return Aim(deg, self.error_deg * math.sqrt(1 - weight), self.rate + weight * (other.rate - self.rate))


class Bearing:
    """A Kalman filter of an `Aim`. If rates are usually 0, it is a weighted mean."""

    def __init__(self, time_s: float, aim: Aim, usual_rate: float = 0.0) -> None:
        self._time_s, self._deg, self._rate, self.usual_rate = time_s, aim.deg, aim.rate, usual_rate
        #: The variance of the angle, the covariance, and the variance of the rate.
        self._spread = aim.error_deg**2, 0.0, usual_rate**2

    def at(self, time_s: float) -> Aim:
        deg = (self._deg + self._rate * (time_s - self._time_s)) % 360
        return Aim(deg, math.sqrt(self._spread_at(time_s)[0]), self._rate)

    def updated(self, time_s: float, seen: Aim, usual_rate: float = 0.0) -> Self:
        self.usual_rate = usual_rate
        angle, both, rate = self._spread_at(time_s)
        total, deg = angle + seen.error_deg**2, self._deg + self._rate * (time_s - self._time_s)
        surprise = offset_deg(seen.deg - deg) / total
        self._time_s, self._deg, self._rate = time_s, deg + angle * surprise, self._rate + both * surprise
        self._spread = angle - angle * angle / total, both - angle * both / total, rate - both * both / total
        return self

    def _spread_at(self, time_s: float) -> tuple[float, float, float]:
        (angle, both, rate), span_s = self._spread, time_s - self._time_s
        wander = max(self.usual_rate, abs(self._rate)) ** 2 / _RATE_LASTS_S * span_s
        return (
            angle + span_s * (2 * both + span_s * (rate + wander / 3)),
            both + span_s * (rate + wander / 2),
            rate + wander,
        )


class Strength:
    """A link's margin with both ends aimed, from its latest `sweeps` or from all. It is false until heard."""

    def __init__(self, sweeps: int | None) -> None:
        #: The time of each sweep that was heard, and the margin of its strongest probe.
        self._peaks: deque[tuple[float, float]] = deque(maxlen=sweeps)
        #: The powers, as multiples of the sensitivity, of the probes that were expected to be strongest.
        self._middles: deque[float] = deque(maxlen=sweeps and 2 * sweeps)

    def __bool__(self) -> bool:
        return bool(self._peaks)

    def add(self, time_s: float, heard: Heard, expected_deg: float, status: Status) -> None:
        if heard:
            self._peaks.append((time_s, max(margin_db for _, margin_db in heard)))
        tries = 2 if status.dense else 1
        half_deg = tries * 180 / status.probes
        middles_db = {deg: db for deg, db in heard if -half_deg < offset_deg(deg - expected_deg) <= half_deg}
        self._middles += [10 ** (db / 10) for db in middles_db.values()] + [_UNHEARD] * (
            tries - len(middles_db)
        )

    @property
    def last_db(self) -> float:
        return self._peaks[-1][1]

    @property
    def slope(self) -> float | None:
        """The change in dB a second between the last two sweeps."""
        if len(self._peaks) < 2:
            return None
        (then_s, then_db), (now_s, now_db) = self._peaks[-2], self._peaks[-1]
        return (now_db - then_db) / (now_s - then_s)

    def steady_db(self) -> float:
        return median([peak_db for _, peak_db in self._peaks])

    def moving_db(self, time_s: float) -> float:
        """The least margin from the last sweep until `time_s`."""
        return self.last_db + min(self.slope or 0.0, 0.0) * (time_s - self._peaks[-1][0])

    def faded_db(self) -> float:
        """The mean power of heard and unheard probes alike, less a standard error of that mean."""
        return 10 * math.log10(fmean(self._middles) / (1 + 1 / math.sqrt(len(self._middles))))


def middle_deg(heard: Heard, width_deg: float, expected_deg: float) -> float:
    """The mean angle, by power, of the probes near the strongest. Of twin lobes, the expected one counts."""
    _, peak_deg = max((db + 3 * (abs(offset_deg(deg - expected_deg)) < width_deg), deg) for deg, db in heard)
    total = moment = 0.0
    for angle_deg, margin_db in dict(heard).items():
        if abs(aside_deg := offset_deg(angle_deg - peak_deg)) <= width_deg:
            power = 10 ** (margin_db / 10)
            total, moment = total + power, moment + power * aside_deg
    return peak_deg + moment / total
