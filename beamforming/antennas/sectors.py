"""Patterns given by a formula."""

import math
from dataclasses import dataclass, field

import numpy as np

from beamforming.angles import offset_deg
from beamforming.antennas.base import Antenna
from beamforming.arrays import Floats
from beamforming.errors import InputError

#: The keyhole's edges belong to its main lobe. This margin keeps them there through rounding.
EDGE_DEG = 1e-9


@dataclass(frozen=True)
class Omni(Antenna):
    """0 dBi in every direction."""

    directions: int | None = field(default=1, kw_only=True)

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        return np.zeros(np.broadcast(beam_deg, bearing_deg).shape)

    @property
    def peak_dbi(self) -> float:
        return 0.0

    def _dips_deg(self, beam_deg: float | Floats) -> list[Floats]:
        return []


@dataclass(frozen=True)
class Keyhole(Antenna):
    """`main_dbi` within an aperture centred on the beam, edges included, and `side_dbi` outside it.

    With heights, the main lobe also needs an elevation within half of `vertical_aperture_deg`.
    """

    aperture_deg: float = 30.0
    main_dbi: float = 10.0
    side_dbi: float = -10.0
    vertical_aperture_deg: float = field(default=180.0, kw_only=True)
    directions: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not 0 < self.aperture_deg <= 360:
            raise InputError(f"the aperture must be above 0° and at most 360°, not {self.aperture_deg}")
        if not 0 < self.vertical_aperture_deg <= 180:
            raise InputError(
                f"the vertical aperture must be above 0° and at most 180°, not {self.vertical_aperture_deg}"
            )
        if not -np.inf < self.side_dbi <= self.main_dbi < np.inf:
            raise InputError(
                f"the side gain ({self.side_dbi} dBi) must be finite and at most "
                f"the main gain ({self.main_dbi} dBi)"
            )
        super().__post_init__()

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        off_axis_deg = np.abs(offset_deg(np.subtract(bearing_deg, beam_deg)))
        return np.where(off_axis_deg <= self.aperture_deg / 2 + EDGE_DEG, self.main_dbi, self.side_dbi)

    @property
    def peak_dbi(self) -> float:
        return self.main_dbi

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        within = np.minimum(np.abs(elevation_deg), 90.0) <= self.vertical_aperture_deg / 2 + EDGE_DEG
        return np.where(within, self.gain_dbi(beam_deg, bearing_deg), self.side_dbi)

    def _dips_deg(self, beam_deg: float | Floats) -> list[Floats]:
        return [np.add(beam_deg, 180.0)]


@dataclass(frozen=True)
class Parabolic(Antenna):
    """A sector: 12 (φ / `beamwidth_deg`)² dB below `main_dbi` at φ off the beam, down to a floor.

    Elevation adds a loss of the same form, down to the same floor. `vertical_beamwidth_deg` is the
    horizontal one unless it is set.
    """

    beamwidth_deg: float = 60.0
    main_dbi: float = 10.0
    max_attenuation_db: float = 20.0
    vertical_beamwidth_deg: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for width_deg in self.beamwidth_deg, self.vertical_beamwidth_deg:
            if width_deg is not None and not 0 < width_deg <= 360:
                raise InputError(f"the beamwidth must be above 0° and at most 360°, not {width_deg}")
        if not (math.isfinite(self.main_dbi) and 0 <= self.max_attenuation_db < math.inf):
            raise InputError(f"the gain must be finite, and the attenuation finite and at least 0 dB: {self}")
        super().__post_init__()

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        beamwidths = offset_deg(np.subtract(bearing_deg, beam_deg)) / self.beamwidth_deg
        return self.main_dbi - np.minimum(12 * beamwidths * beamwidths, self.max_attenuation_db)

    @property
    def peak_dbi(self) -> float:
        return self.main_dbi

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        beamwidths = np.divide(elevation_deg, self.vertical_beamwidth_deg or self.beamwidth_deg)
        gain_dbi = self.gain_dbi(beam_deg, bearing_deg) - 12 * beamwidths * beamwidths
        return np.maximum(gain_dbi, self.main_dbi - self.max_attenuation_db)

    def _dips_deg(self, beam_deg: float | Floats) -> list[Floats]:
        return [np.add(beam_deg, 180.0)]
