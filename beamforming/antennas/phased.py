"""Arrays of isotropic radiators, steered by phase."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamforming.antennas.base import Antenna
from beamforming.arrays import Floats
from beamforming.errors import InputError

#: An array's nulls stop this far below its beam, so that every gain is finite.
NULL_DEPTH_DB = 60.0


@dataclass(frozen=True)
class CircularArray(Antenna):
    """Isotropic radiators on a circle, half a wavelength apart and the first at 0°, steered by phase.

    The array itself does not turn, so the pattern changes a little with the beam. Each beam's pattern is
    normalised over the sphere.
    """

    elements: int = 8

    def __post_init__(self) -> None:
        if not 2 <= self.elements <= 64:
            raise InputError(f"a circular array takes 2 to 64 elements, not {self.elements}")
        super().__post_init__()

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
        return self.gain_3d_dbi(beam_deg, bearing_deg, 0.0)

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        beam, bearing, level = (
            np.radians(beam_deg),
            np.radians(bearing_deg),
            np.cos(np.radians(elevation_deg)),
        )
        x, y = self._places_rad
        east, north = level * np.cos(bearing) - np.cos(beam), level * np.sin(bearing) - np.sin(beam)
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
class LinearArray(Antenna):
    """Isotropic radiators half a wavelength apart, on a line that faces 0°, steered by phase.

    Every beam has a gain of `elements`, and widens as it nears the line. With no reflector behind the
    line, each beam has a mirror image there.
    """

    elements: int = 8

    def __post_init__(self) -> None:
        if not 2 <= self.elements <= 64:
            raise InputError(f"a linear array takes 2 to 64 elements, not {self.elements}")
        super().__post_init__()

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        return self.gain_3d_dbi(beam_deg, bearing_deg, 0.0)

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        along = np.cos(np.radians(elevation_deg)) * np.sin(np.radians(bearing_deg))
        cycles = (
            (along - np.sin(np.radians(beam_deg))) / 2 + 0.5
        ) % 1.0 - 0.5  # from one element to the next
        share = np.square(np.sinc(self.elements * cycles) / np.sinc(cycles))
        return self.peak_dbi + 10 * np.log10(np.clip(share, 10 ** (-NULL_DEPTH_DB / 10), 1.0))

    @property
    def peak_dbi(self) -> float:
        return 10 * math.log10(self.elements)
