"""Propagation: the paper's path loss, and shadowing that is fixed for each pair."""

import math
from dataclasses import dataclass, field

import numpy as np

from beamforming.arrays import Floats, Ints
from beamforming.errors import InputError
from beamforming.streams import hashed_uniform

LIGHT_MPS = 299_792_458.0

#: Shadowing is clipped at this many standard deviations, so that every link has a finite range.
SHADOWING_CLIP = 4.0


@dataclass(frozen=True)
class Channel:
    """Log-distance loss from 1 m, with log-normal shadowing of standard deviation `shadowing_db`.

    A subclass may replace `loss_db` or `shadow_db`. No pair is then ruled out by its distance, so the work
    grows with the square of the nodes. `PairLosses` gives any loss for each pair with no such cost.
    """

    frequency_hz: float = 2.4e9
    exponent: float = 3.0
    shadowing_db: float = 0.0
    shadowing_seed: int = 0
    absorption_db_per_km: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        if not (0 < self.frequency_hz < math.inf and 0 < self.exponent < math.inf):
            raise InputError(f"the frequency and the exponent must be positive and finite: {self}")
        if not 0 <= self.shadowing_db < math.inf:
            raise InputError(f"shadowing must be at least 0 dB and finite, not {self.shadowing_db}")
        if not 0 <= self.absorption_db_per_km < math.inf:
            raise InputError(f"absorption must be at least 0 and finite, not {self.absorption_db_per_km}")

    @property
    def built_in(self) -> bool:
        """Whether the losses are this class's own, so that `range_m` and the shadowing's clip bound them."""
        names = "loss_db", "range_m", "shadow_db"
        return all(getattr(type(self), name) is getattr(Channel, name) for name in names)

    @property
    def at_1_m_db(self) -> float:
        """The loss of the first metre, in free space."""
        return 20 * math.log10(4 * math.pi * self.frequency_hz / LIGHT_MPS)

    def loss_db(self, distance_m: float | Floats) -> Floats:
        """Path loss, eq. (5), with absorption. Distances under 1 m count as 1 m."""
        distance_m = np.maximum(distance_m, 1.0)
        loss_db = self.at_1_m_db + 10 * self.exponent * np.log10(distance_m)
        return (
            loss_db + self.absorption_db_per_km / 1000 * distance_m if self.absorption_db_per_km else loss_db
        )

    def range_m(self, loss_db: float) -> float:
        """The distance at which the path loss reaches `loss_db`, eq. (6)."""
        per_m_db = self.absorption_db_per_km / 1000
        decades = (loss_db - float(self.loss_db(1.0)) + per_m_db) / (10 * self.exponent)
        if not per_m_db:
            return 10 ** min(decades, 100.0)
        from scipy.special import wrightomega

        rate = per_m_db * math.log(10) / (10 * self.exponent)  # ln d + rate × d = decades × ln 10
        return float(wrightomega(decades * math.log(10) + math.log(rate))) / rate

    def shadow_db(self, a: Ints, b: Ints) -> Floats:
        """The extra loss of each pair of node indices: symmetric, and the same wherever they stand.

        It is a hash of the seed and the pair, so no table of pairs is ever held.
        """
        if self.shadowing_db == 0:
            return np.zeros(len(a))
        from scipy.special import ndtri

        uniform = hashed_uniform(self.shadowing_seed, np.minimum(a, b), np.maximum(a, b))
        return self.shadowing_db * np.clip(ndtri(uniform), -SHADOWING_CLIP, SHADOWING_CLIP)
