"""What a node works out from its own antenna's data sheet."""

import math
from functools import cached_property, lru_cache

import numpy as np

from beamforming import Antenna, Mounted
from beamforming.angles import offset_deg
from beamforming.antennas.base import nearest
from beamforming.arrays import Floats

#: An odd number of half steps puts a lobe's two edges out of step, which halves the error of its middle.
_PROBES_PER_LOBE, _SEARCH_PROBES_PER_LOBE = 2.5, 1.5

#: Wider beams are probed as finely as if there were this many.
_FEWEST_LOBES = 12

#: An antenna that can take any angle gets this many beams from one probe to the next.
_STRIDE = 9

#: Where the pattern is not flat, a best beam may lose this much.
_RIPPLE_DB = 0.5


class Dial:
    """The beams that a node chooses among, by rising angle, and those that it sweeps and listens on."""

    def __init__(self, antenna: Antenna) -> None:
        self._antenna, mount = antenna, Mounted.of(antenna)
        self.width_deg = antenna.main_lobe_deg
        #: How many beamwidths make a circle.
        self.lobes = math.ceil(360 / self.width_deg - 0.05)
        self._step_deg = 360 / max(self.lobes, _FEWEST_LOBES) / _PROBES_PER_LOBE
        if (beams_deg := antenna.steering_deg) is None:
            steps = math.ceil(mount.scan_deg / self._step_deg * _STRIDE - 1e-9)
            turns_deg = np.linspace(-0.5, 0.5, steps + 1)[: steps + (mount.scan_deg < 360)] * mount.scan_deg
            beams_deg = np.unique([antenna.nearest_beam_deg(mount.heading_deg + turn) for turn in turns_deg])
        if mount.scan_deg == 360 and self.width_deg == 360:
            beams_deg = beams_deg[:1]
        self._beams_deg: Floats = beams_deg
        self.beams_deg: list[float] = beams_deg.tolist()
        #: Whether it has no choice of beam, or none that matters.
        self.fixed = len(beams_deg) == 1
        self._gap_deg = float(np.median(np.diff(beams_deg))) if not self.fixed else 360.0
        self._stride = self._beams_in(self._step_deg)
        #: How many of a sweep's steps would make a circle.
        self.probes = round(360 / (self._stride * self._gap_deg))
        self._listening = self._beams_in(self.width_deg)
        #: How many beams a node must listen on to hear all that it can face.
        self.listens = math.ceil(len(beams_deg) / self._listening - 0.3)

    def sweep_deg(self, number: int) -> list[float]:
        """The beams of a measuring round. Successive rounds fill each other's gaps."""
        return self.beams_deg[number * (1 + self._stride % 2) % self._stride :: self._stride]

    def search_deg(self, number: int) -> list[float]:
        """A coarser sweep, which still reaches everyone."""
        stride = self._beams_in(self._step_deg * _PROBES_PER_LOBE / _SEARCH_PROBES_PER_LOBE)
        return self.beams_deg[number % stride :: stride]

    def listening_deg(self, number: int) -> float:
        """One lobe after another. Each time round, they fill the gaps of the times before."""
        turns, lobe = divmod(number, self.listens)
        place, part = divmod((lobe + (0, 0.5, 0.25, 0.75)[turns % 4]) * len(self.beams_deg) / self.listens, 1)
        return self.beams_deg[int(place)] + part * self._gap_deg

    def beams_within(self, angle_deg: float) -> int:
        return round(angle_deg / self._gap_deg)

    def losses_db(self, aims_deg: Floats, slacks_deg: Floats) -> Floats:
        """For neighbours at these aims (rows), what each beam (columns) may lose, up to their slack away."""
        if self.fixed:
            return np.zeros((len(aims_deg), 1))
        aimed = nearest(self._beams_deg, aims_deg)
        bearings_deg = (aims_deg + self._squints_deg[aimed])[:, None]
        spread_deg = slacks_deg[:, None] * np.array([-1, 0, 1])[:, None, None]
        gains_dbi = self._antenna.gain_dbi(self._beams_deg, (bearings_deg + spread_deg) % 360)
        return gains_dbi[1, np.arange(len(aimed)), aimed][:, None] - gains_dbi.min(axis=0)

    @cached_property
    def ripple_db(self) -> float:
        """How much a best beam may lose: nothing, if the main lobe is flat."""
        if self.fixed:
            return 0.0
        middle_deg = self._beams_deg[len(self.beams_deg) // 2 :][:1]
        losses_db = self.losses_db(middle_deg, np.zeros(1))
        return 0.0 if np.sum(np.abs(losses_db) < 3) == np.sum(losses_db == 0) > 2 else _RIPPLE_DB

    @cached_property
    def _squints_deg(self) -> Floats:
        """For each beam, how far off it a neighbour lies who finds the middle of the strong probes there.

        That is 0 unless the pattern is lopsided, or the beams are uneven or come to an end.
        """
        beams_deg = self._beams_deg[:, None]
        bearings_deg = np.linspace(0, 360, max(720, 12 * self.lobes), endpoint=False)
        powers = 10 ** (self._antenna.gain_dbi(beams_deg, bearings_deg) / 10)
        aside_deg = offset_deg(beams_deg.T - beams_deg)
        near = np.abs(aside_deg) <= 360 / self.lobes
        squints_deg = offset_deg(bearings_deg - beams_deg)
        misfit_deg = np.abs((aside_deg * near) @ powers / (near @ powers)) + 0.2 * np.abs(squints_deg)
        misfit_deg[powers < powers.max(axis=1, keepdims=True) / 2] = np.inf
        return squints_deg[np.arange(len(beams_deg)), misfit_deg.argmin(axis=1)]

    def _beams_in(self, angle_deg: float) -> int:
        return min(max(int(angle_deg / self._gap_deg + 0.1), 1), len(self.beams_deg))


dial_of = lru_cache(maxsize=256)(Dial)
