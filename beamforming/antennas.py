"""Antenna patterns in the horizontal plane. The same pattern sends and receives."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError

#: The keyhole's edges belong to its main lobe. This margin keeps them there through rounding.
EDGE_DEG = 1e-9

#: An array's nulls stop this far below its beam, so that every gain is finite.
NULL_DEPTH_DB = 60.0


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


@dataclass(frozen=True)
class Parabolic(Antenna):
    """A sector: 12 (φ / `beamwidth_deg`)² dB below `main_dbi` at φ off the beam, down to a floor."""

    beamwidth_deg: float = 60.0
    main_dbi: float = 10.0
    max_attenuation_db: float = 20.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.beamwidth_deg <= 360:
            raise InputError(f"the beamwidth must be above 0° and at most 360°, not {self.beamwidth_deg}")
        if not (math.isfinite(self.main_dbi) and 0 <= self.max_attenuation_db < math.inf):
            raise InputError(f"the gain must be finite, and the attenuation finite and at least 0 dB: {self}")

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        beamwidths = offset_deg(np.subtract(bearing_deg, beam_deg)) / self.beamwidth_deg
        return self.main_dbi - np.minimum(12 * beamwidths * beamwidths, self.max_attenuation_db)

    @property
    def peak_dbi(self) -> float:
        return self.main_dbi


@dataclass(frozen=True)
class CircularArray(Antenna):
    """Isotropic radiators on a circle, half a wavelength apart and the first at 0°, steered by phase.

    The array itself does not turn, so the pattern changes a little with the beam. Each beam's pattern is
    normalised over the sphere.
    """

    elements: int = 8

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 2 <= self.elements <= 64:
            raise InputError(f"a circular array takes 2 to 64 elements, not {self.elements}")

    @cached_property
    def _places_rad(self) -> tuple[Floats, Floats]:
        """The elements' x and y, in radians of phase."""
        radius = math.pi / 2 / math.sin(math.pi / self.elements)
        angles = np.arange(self.elements) * (2 * math.pi / self.elements)
        return radius * np.cos(angles), radius * np.sin(angles)

    @cached_property
    def _directivity(self) -> tuple[Floats, Floats]:
        """Beams from one element to the next, and the gain in dBi along each.

        Over the sphere, two elements d radians apart with a phase difference ψ add cos ψ · sin(d) / d to
        the mean power. Interpolating in this table errs by under 0.0001 dB.
        """
        x, y = self._places_rad
        coupling = np.sinc(np.hypot(x[:, None] - x, y[:, None] - y) / math.pi)
        beams_deg = np.linspace(0.0, 360.0 / self.elements, 1441)
        beams = np.radians(beams_deg)[:, None]
        weights = np.exp(1j * (np.cos(beams) * x + np.sin(beams) * y))
        mean_power = np.einsum("bm,mn,bn->b", weights, coupling, weights.conj()).real
        return beams_deg, 10 * np.log10(self.elements**2 / mean_power)

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        beam, bearing = np.radians(beam_deg), np.radians(bearing_deg)
        x, y = self._places_rad
        east, north = np.cos(bearing) - np.cos(beam), np.sin(bearing) - np.sin(beam)
        if self.elements % 2:
            phases = east[..., None] * x + north[..., None] * y
            power = np.square(np.cos(phases).sum(axis=-1)) + np.square(np.sin(phases).sum(axis=-1))
        else:  # opposite elements have opposite phases
            half = self.elements // 2
            phases = east[..., None] * x[:half] + north[..., None] * y[:half]
            power = np.square(2 * np.cos(phases).sum(axis=-1))
        share = np.maximum(power / self.elements**2, 10 ** (-NULL_DEPTH_DB / 10))
        on_beam_dbi = np.interp(beam_deg % (360.0 / self.elements), *self._directivity)
        return np.minimum(on_beam_dbi + 10 * np.log10(share), self.peak_dbi)  # rounding must not pass it

    @cached_property
    def peak_dbi(self) -> float:
        return float(self._directivity[1].max())


@dataclass(frozen=True)
class Tabulated(Antenna):
    """A measured pattern that turns with the beam, interpolated linearly in dB.

    `gains_dbi[i]` is the gain at `angles_deg[i]` counter-clockwise from the beam. The angles rise within
    [0, 360).
    """

    angles_deg: tuple[float, ...] = field(repr=False)
    gains_dbi: tuple[float, ...] = field(repr=False)
    name: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        angles_deg, gains_dbi = tuple(map(float, self.angles_deg)), tuple(map(float, self.gains_dbi))
        if not (len(angles_deg) == len(gains_dbi) > 0 and np.isfinite(gains_dbi).all()):
            raise InputError("a pattern needs one or more angles, and one finite gain for each")
        if not (angles_deg[0] >= 0 and (np.diff((*angles_deg, 360.0)) > 0).all()):
            raise InputError("a pattern's angles must rise within [0°, 360°)")
        object.__setattr__(self, "angles_deg", angles_deg)
        object.__setattr__(self, "gains_dbi", gains_dbi)

    @cached_property
    def _closed(self) -> tuple[Floats, Floats]:
        """The table with a row added at each end, to span the gap across 0°."""
        angles, gains = self.angles_deg, self.gains_dbi
        return np.array((angles[-1] - 360, *angles, angles[0] + 360)), np.array((gains[-1], *gains, gains[0]))

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        gain_dbi = np.interp(wrap_deg(np.subtract(bearing_deg, beam_deg)), *self._closed)
        return np.minimum(gain_dbi, self.peak_dbi)  # rounding must not pass it

    @cached_property
    def peak_dbi(self) -> float:
        return max(self.gains_dbi)
