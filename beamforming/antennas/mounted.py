"""An antenna as it is installed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from beamforming.angles import offset_deg, wrap_deg
from beamforming.antennas.base import Antenna, nearest
from beamforming.antennas.sectors import EDGE_DEG
from beamforming.arrays import Floats
from beamforming.errors import InputError


@dataclass(frozen=True)
class Mounted(Antenna):
    """`pattern` with its own 0° turned to `heading_deg`, and tilted down by `tilt_deg` all round.

    The beam stays within half of `scan_deg` of the heading, so 0 is a fixed mount. `directions` is the
    pattern's, and `steering_deg` holds those of them that the scan allows.
    """

    pattern: Antenna
    heading_deg: float = 0.0
    scan_deg: float = 360.0
    tilt_deg: float = 0.0
    directions: int | None = field(default=None, init=False)

    def __init_subclass__(cls) -> None:
        raise TypeError("Mounted cannot be subclassed: subclass Antenna, and mount that")

    def __post_init__(self) -> None:
        if not isinstance(self.pattern, Antenna) or isinstance(self.pattern, Mounted):
            raise InputError(f"only an Antenna that is not mounted yet can be mounted, not {self.pattern!r}")
        if not (math.isfinite(self.heading_deg) and 0 <= self.scan_deg <= 360 and abs(self.tilt_deg) <= 90):
            raise InputError(
                "a mount needs a finite heading, a scan from 0° to 360° and a tilt within ±90°, "
                f"not {self.heading_deg}°, {self.scan_deg}° and {self.tilt_deg}°"
            )
        object.__setattr__(self, "heading_deg", wrap_deg(float(self.heading_deg)))
        object.__setattr__(self, "directions", self.pattern.directions)
        if self.steering_deg is not None and len(self.steering_deg) == 0:
            raise InputError(f"none of the antenna's beams lies within its scan of {self.scan_deg:g}°")

    @staticmethod
    def of(antenna: Antenna) -> "Mounted":
        """`antenna` itself if it is mounted, and else on a mount that changes nothing."""
        return antenna if isinstance(antenna, Mounted) else Mounted(antenna)

    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        return self.least_gain_dbi(beam_deg, bearing_deg)

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        return self.least_gain_dbi(beam_deg, bearing_deg, elevation_deg)

    def least_gain_dbi(
        self,
        beam_deg: float | Floats,
        bearing_deg: float | Floats,
        elevation_deg: float | Floats | None = None,
        error_deg: float = 0.0,
    ) -> Floats:
        own_deg = on_mount(self.heading_deg, self.tilt_deg, beam_deg, bearing_deg, elevation_deg)
        return self.pattern.least_gain_dbi(*own_deg, error_deg)

    @property
    def peak_dbi(self) -> float:
        return self.pattern.peak_dbi

    @property
    def main_lobe_deg(self) -> float:
        return self.pattern.main_lobe_deg

    @cached_property
    def steering_deg(self) -> Floats | None:
        own_deg = self.pattern.steering_deg
        if own_deg is None:
            return np.array([self.heading_deg]) if self.scan_deg == 0 else None
        allowed = np.abs(offset_deg(own_deg)) <= self.scan_deg / 2 + EDGE_DEG
        return np.sort(wrap_deg(own_deg[allowed] + self.heading_deg))

    def nearest_beam_deg(self, beam_deg: float) -> float:
        if self.steering_deg is not None:
            return float(self.steering_deg[nearest(self.steering_deg, beam_deg)])
        beam_deg = wrap_deg(float(beam_deg))
        if within(self.limits_deg, beam_deg):
            return beam_deg
        return self.limits_deg[offset_deg(beam_deg - self.heading_deg) > 0]

    @property
    def limits_deg(self) -> tuple[float, float]:
        """Where the scan begins and ends, counter-clockwise."""
        if self.scan_deg > 360 - EDGE_DEG:
            return 0.0, 360.0
        return wrap_deg(self.heading_deg - self.scan_deg / 2), wrap_deg(self.heading_deg + self.scan_deg / 2)


def within(limits_deg: tuple[float, float] | Floats, beam_deg: float | Floats) -> Any:
    """Whether wrapped beams lie between such limits. It only compares, so rounding cannot blur them."""
    first_deg, last_deg = limits_deg
    return ((first_deg <= beam_deg) == (beam_deg <= last_deg)) == (first_deg <= last_deg)


def on_mount(
    heading_deg: float | Floats,
    tilt_deg: float | Floats,
    beam_deg: float | Floats,
    bearing_deg: float | Floats,
    elevation_deg: float | Floats | None,
) -> tuple[Floats, Floats, Floats | None]:
    """The beam, the bearing and the elevation as a pattern on this mount sees them."""
    return (
        wrap_deg(np.subtract(beam_deg, heading_deg)),
        wrap_deg(np.subtract(bearing_deg, heading_deg)),
        None if elevation_deg is None else np.add(elevation_deg, tilt_deg),
    )
