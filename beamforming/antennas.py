"""Antenna patterns in the horizontal plane. The same pattern sends and receives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError

#: The keyhole's edges belong to its main lobe. This margin keeps them there through rounding.
EDGE_DEG = 1e-9


@dataclass(frozen=True)
class Antenna(ABC):
    """A steerable pattern.

    `directions` is how many evenly spaced beams it can take, the first at 0°; None allows any angle.
    """

    directions: int | None = field(default=36, kw_only=True)

    def __post_init__(self) -> None:
        if self.directions is not None and self.directions < 1:
            raise InputError(f"directions must be at least 1, not {self.directions}")

    @abstractmethod
    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        """The gain towards `bearing_deg` while steered to `beam_deg`. The two broadcast."""

    @property
    @abstractmethod
    def peak_dbi(self) -> float:
        """The highest gain over all beams and bearings."""

    @property
    def steering_deg(self) -> Floats | None:
        """The beams that the antenna can take, or None if it can take any."""
        if self.directions is None:
            return None
        return np.arange(self.directions, dtype=np.float64) * (360.0 / self.directions)

    def nearest_beam_deg(self, beam_deg: float) -> float:
        """The beam that the antenna takes when asked for `beam_deg`."""
        if self.directions is None:
            return wrap_deg(float(beam_deg))
        step_deg = 360.0 / self.directions
        return round(beam_deg / step_deg) % self.directions * step_deg


@dataclass(frozen=True)
class Omni(Antenna):
    """0 dBi in every direction."""

    directions: int | None = field(default=1, kw_only=True)

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        return np.zeros(np.broadcast(beam_deg, bearing_deg).shape)

    @property
    def peak_dbi(self) -> float:
        return 0.0


@dataclass(frozen=True)
class Keyhole(Antenna):
    """`main_dbi` within an aperture centred on the beam, edges included, and `side_dbi` outside it."""

    aperture_deg: float = 30.0
    main_dbi: float = 10.0
    side_dbi: float = -10.0
    directions: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.aperture_deg <= 360:
            raise InputError(f"the aperture must be above 0° and at most 360°, not {self.aperture_deg}")
        if not -np.inf < self.side_dbi <= self.main_dbi < np.inf:
            raise InputError(
                f"the side gain ({self.side_dbi} dBi) must be finite and at most "
                f"the main gain ({self.main_dbi} dBi)"
            )

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        off_axis_deg = np.abs(offset_deg(np.subtract(bearing_deg, beam_deg)))
        return np.where(off_axis_deg <= self.aperture_deg / 2 + EDGE_DEG, self.main_dbi, self.side_dbi)

    @property
    def peak_dbi(self) -> float:
        return self.main_dbi
