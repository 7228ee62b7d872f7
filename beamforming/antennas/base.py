"""What every antenna has: a gain, a steering set, and what follows from them."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError

STEPS_PER_BEAMWIDTH = 3
MOST_DIRECTIONS = 3600

#: How far rounding may lift a gain above `peak_dbi`.
PEAK_ROUNDING_DB = 4e-7

#: Where a pattern's dips are not known, a pointing error is tried in steps of at most this.
ERROR_STEP_DEG = 0.1


class _Unset(int):
    """A number of directions that nobody chose."""


@dataclass(frozen=True)
class Antenna(ABC):
    """A steerable pattern. A subclass needs only `gain_dbi` and `peak_dbi`.

    `directions` is how many evenly spaced beams it can take, the first at 0°; None allows any angle. By
    default it is `fine_directions`.
    """

    directions: int | None = field(default=_Unset(36), kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.directions, _Unset):
            object.__setattr__(self, "directions", int(self.directions))
            with suppress(AttributeError):  # a subclass that finishes its own set-up after this call
                object.__setattr__(self, "directions", self.fine_directions)
        elif self.directions is not None and self.directions < 1:
            raise InputError(f"directions must be at least 1, not {self.directions}")

    @abstractmethod
    def gain_dbi(self, beam_deg: float | Floats, bearing_deg: float | Floats) -> Floats:
        """The gain towards `bearing_deg` while steered to `beam_deg`. The two broadcast."""

    @property
    @abstractmethod
    def peak_dbi(self) -> float:
        """The highest gain over all beams and bearings."""

    def gain_3d_dbi(
        self, beam_deg: float | Floats, bearing_deg: float | Floats, elevation_deg: float | Floats
    ) -> Floats:
        """The gain towards a point `elevation_deg` above the horizon. By default, elevation costs nothing."""
        return self.gain_dbi(beam_deg, bearing_deg) + np.zeros_like(elevation_deg)

    def least_gain_dbi(
        self,
        beam_deg: float | Floats,
        bearing_deg: float | Floats,
        elevation_deg: float | Floats | None = None,
        error_deg: float = 0.0,
    ) -> Floats:
        """The lowest gain while the antenna is turned by anything up to `error_deg`, either way.

        With no `elevation_deg`, the world is flat and only the horizontal pattern counts.
        """

        def gain_dbi(towards_deg: float | Floats) -> Floats:
            if elevation_deg is None:
                return self.gain_dbi(beam_deg, towards_deg)
            return self.gain_3d_dbi(beam_deg, towards_deg, elevation_deg)

        if not error_deg:
            return gain_dbi(bearing_deg)
        shape = np.broadcast(beam_deg, bearing_deg, 0.0 if elevation_deg is None else elevation_deg).shape
        dips_deg = self._dips_deg(beam_deg) if self.built_in else None
        if dips_deg is None:
            return reduce(
                np.minimum, (gain_dbi(bearing_deg + some).min(axis=0) for some in turns(error_deg, shape))
            )
        inside_deg = (np.clip(offset_deg(dip - bearing_deg), -error_deg, error_deg) for dip in dips_deg)
        turns_deg: list[float | Floats] = [-error_deg, error_deg, *inside_deg]
        return reduce(np.minimum, (gain_dbi(bearing_deg + turn) for turn in turns_deg))

    def _dips_deg(self, beam_deg: float | Floats) -> list[Floats] | None:
        """A bearing in each local minimum of the gain, if they are known."""
        return None

    @property
    def steering_deg(self) -> Floats | None:
        """The beams that the antenna can take, or None if they are a continuous range."""
        if self.directions is None:
            return None
        return np.arange(self.directions, dtype=np.float64) * (360.0 / self.directions)

    def nearest_beam_deg(self, beam_deg: float) -> float:
        """The beam that the antenna takes when asked for `beam_deg`."""
        if self.directions is None:
            return wrap_deg(float(beam_deg))
        step_deg = 360.0 / self.directions
        return round(beam_deg / step_deg) % self.directions * step_deg

    @cached_property
    def main_lobe_deg(self) -> float:
        """The half-power beamwidth, to 0.01°: of the lobe along the beam or, if none is, the highest."""
        gains_dbi = self.gain_dbi(0.0, np.linspace(0.005, 359.995, 36_000))
        top = 0 if gains_dbi[0] >= gains_dbi.max() - 3 else int(gains_dbi.argmax())
        outside = np.flatnonzero(np.roll(gains_dbi, -top) < gains_dbi.max() - 3)
        return int(outside[0] + 35_999 - outside[-1]) / 100 if len(outside) else 360.0

    @property
    def fine_directions(self) -> int:
        """The least multiple of 36 directions that puts three steps in a beamwidth, up to 3,600."""
        return min(36 * math.ceil(10 * STEPS_PER_BEAMWIDTH / self.main_lobe_deg), MOST_DIRECTIONS)

    @property
    def built_in(self) -> bool:
        """Whether the class is one of this package's, whose shape and peak can be relied on."""
        return type(self).__module__.startswith("beamforming.")

    def check_gains(self, gains_dbi: Floats) -> None:
        """Refuse gains of this antenna above `peak_dbi`, since pairs are ruled out by that figure."""
        if not np.all(gains_dbi <= self.peak_dbi + PEAK_ROUNDING_DB):
            raise InputError(
                f"{type(self).__name__} has a gain of {np.max(gains_dbi):g} dBi, but its peak_dbi is "
                f"{self.peak_dbi:g}: peak_dbi must be the highest gain over all beams and bearings"
            )

    @cached_property
    def checked_peak_dbi(self) -> float:
        """`peak_dbi`, once a user's own class has kept to it on a fine grid of beams and bearings."""
        if not self.built_in:
            beams_deg = np.arange(0.0, 360.0, 5.0) if self.steering_deg is None else self.steering_deg
            for beam_deg in beams_deg[:: math.ceil(len(beams_deg) / 360)].tolist():
                self.check_gains(self.gain_dbi(beam_deg, wrap_deg(beam_deg + np.arange(7200) / 20)))
        return self.peak_dbi


def turns(error_deg: float, shape: tuple[int, ...]) -> list[Floats]:
    """Turns of up to `error_deg` either way, in batches along a new first axis to an array of `shape`."""
    steps = math.ceil(error_deg / ERROR_STEP_DEG)
    turns_deg = np.clip(np.arange(-steps, steps + 1) * ERROR_STEP_DEG, -error_deg, error_deg)
    batches = min(1 + len(turns_deg) * math.prod(shape) // 100_000, len(turns_deg))
    return np.array_split(turns_deg.reshape(-1, *[1] * len(shape)), batches)


def nearest(beams_deg: Floats, beam_deg: float | Floats) -> np.ndarray:
    """The index of the one of `beams_deg`, which rise within [0, 360), that is nearest to each `beam_deg`."""
    above = np.searchsorted(borders_deg(beams_deg), wrap_deg(np.asarray(beam_deg, dtype=float)))
    return (above - 1) % len(beams_deg)


def borders_deg(beams_deg: Floats) -> Floats:
    """The angles halfway between such beams, from that before the first to that after the last."""
    closed_deg = np.concatenate((beams_deg[-1:] - 360.0, beams_deg, beams_deg[:1] + 360.0))
    return (closed_deg[:-1] + closed_deg[1:]) / 2
