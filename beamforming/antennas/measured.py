"""Patterns given as tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamforming.angles import bearing_deg as direction_deg
from beamforming.angles import wrap_deg
from beamforming.antennas.base import Antenna, nearest
from beamforming.arrays import Floats
from beamforming.errors import InputError


@dataclass(frozen=True)
class Tabulated(Antenna):
    """A measured pattern that turns with the beam, interpolated linearly in dB.

    `gains_dbi[i]` is the gain at `angles_deg[i]` counter-clockwise from the beam. The angles rise within
    [0, 360). With heights, `vertical_db[i]` (0 or less) is added at `elevations_deg[i]` above the horizon,
    down to the lowest gain of either cut. Those angles rise within [-90, 90].
    """

    angles_deg: tuple[float, ...] = field(repr=False)
    gains_dbi: tuple[float, ...] = field(repr=False)
    name: str = ""
    elevations_deg: tuple[float, ...] = field(default=(0.0,), repr=False, kw_only=True)
    vertical_db: tuple[float, ...] = field(default=(0.0,), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in "angles_deg", "gains_dbi", "elevations_deg", "vertical_db":
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        for angles_deg, gains_db in (
            (self.angles_deg, self.gains_dbi),
            (self.elevations_deg, self.vertical_db),
        ):
            if not (len(angles_deg) == len(gains_db) > 0 and np.isfinite(gains_db).all()):
                raise InputError("a pattern needs one or more angles, and one finite gain for each")
        if not (self.angles_deg[0] >= 0 and (np.diff((*self.angles_deg, 360.0)) > 0).all()):
            raise InputError("a pattern's angles must rise within [0°, 360°)")
        if not (np.abs(self.elevations_deg).max() <= 90 and (np.diff(self.elevations_deg) > 0).all()):
            raise InputError("a pattern's elevations must rise within [-90°, 90°]")
        if max(self.vertical_db) > 0:
            raise InputError("a pattern's vertical cut is relative to its peak, so none of it is above 0 dB")
        super().__post_init__()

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

    @cached_property
    def _vertical(self) -> tuple[Floats, Floats, float]:
        floor_dbi = min(*self.gains_dbi, self.peak_dbi + min(self.vertical_db))
        return np.array(self.elevations_deg), np.array(self.vertical_db), floor_dbi

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        elevations_deg, vertical_db, floor_dbi = self._vertical
        gain_dbi = self.gain_dbi(beam_deg, bearing_deg) + np.interp(
            elevation_deg, elevations_deg, vertical_db
        )
        return np.maximum(gain_dbi, floor_dbi)

    def _dips_deg(self, beam_deg: float | Floats) -> list[Floats]:
        angles_deg, gains_dbi = self._closed
        dips = (gains_dbi[1:-1] < gains_dbi[:-2]) & (gains_dbi[1:-1] <= gains_dbi[2:])
        return [np.add(beam_deg, angle_deg) for angle_deg in angles_deg[1:-1][dips]]


@dataclass(frozen=True)
class Codebook(Antenna):
    """A switched-beam antenna. Each beam is one of `patterns`, whose angles count from 0° and do not turn.

    A beam goes by the direction of its peak, to 0.01°. Of beams that peak in one direction, each later one
    goes by 0.01° more. `beams_deg` has these, in the order of `patterns`.
    """

    patterns: Sequence[Tabulated] = field(repr=False)
    name: str = ""
    directions: int | None = field(default=None, init=False)

    def __init_subclass__(cls) -> None:
        raise TypeError("Codebook cannot be subclassed: subclass Antenna")

    def __post_init__(self) -> None:
        object.__setattr__(self, "patterns", tuple(self.patterns))
        if not self.patterns or any(type(pattern) is not Tabulated for pattern in self.patterns):
            raise InputError("a codebook needs one or more Tabulated patterns")
        object.__setattr__(self, "directions", len(self.patterns))

    @cached_property
    def beams_deg(self) -> tuple[float, ...]:
        hundredths: list[int] = []
        for pattern in self.patterns:
            hundredth = round(100 * _peak_deg(pattern)) % 36_000
            while hundredth in hundredths:
                hundredth = (hundredth + 1) % 36_000
            hundredths.append(hundredth)
        return tuple(hundredth / 100 for hundredth in hundredths)

    @cached_property
    def steering_deg(self) -> Floats:
        return np.sort(self.beams_deg)

    def nearest_beam_deg(self, beam_deg: float) -> float:
        return float(self.steering_deg[nearest(self.steering_deg, beam_deg)])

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
        chosen = np.argsort(self.beams_deg)[nearest(self.steering_deg, beam_deg)]
        if chosen.ndim == 0:
            return self.patterns[int(chosen)].least_gain_dbi(0.0, bearing_deg, elevation_deg, error_deg)
        flat = elevation_deg is None
        beams, bearings, elevations = np.broadcast_arrays(
            chosen, bearing_deg, 0.0 if elevation_deg is None else elevation_deg
        )
        gains_dbi = np.empty(beams.shape)
        for index in np.unique(chosen).tolist():
            own = beams == index
            gains_dbi[own] = self.patterns[index].least_gain_dbi(
                0.0, bearings[own], None if flat else elevations[own], error_deg
            )
        return gains_dbi

    @cached_property
    def peak_dbi(self) -> float:
        return max(pattern.peak_dbi for pattern in self.patterns)

    @cached_property
    def main_lobe_deg(self) -> float:
        """That of the middle beam, by width."""
        return sorted(pattern.main_lobe_deg for pattern in self.patterns)[len(self.patterns) // 2]


def _peak_deg(pattern: Tabulated) -> float:
    """The direction of the highest gain: the middle of a flat top, and else the first of equal peaks."""
    tops_deg = np.array(pattern.angles_deg)[np.array(pattern.gains_dbi) == pattern.peak_dbi]
    middle_deg = float(
        direction_deg(np.array([np.cos(np.radians(tops_deg)).sum(), np.sin(np.radians(tops_deg)).sum()]))
    )
    return middle_deg if pattern.gain_dbi(0.0, middle_deg) == pattern.peak_dbi else float(tops_deg[0])
