"""What a node works out from its antenna's data sheet: the beams that it probes and listens on."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamforming import Antenna, Codebook, Mounted

_BEAMS_PER_LOBE = 6
_MOST_LISTENING_BEAMS = 72


class Dial(NamedTuple):
    beams_deg: tuple[float, ...]
    #: How many beams a node must listen on to hear all that it can face.
    lobes: int
    #: A sweep probes every so many beams, and successive passes fill in the rest.
    stride: int
    #: Whether the beams go evenly round the whole circle.
    even: bool

    def listening_deg(self, place: float, places: int) -> float:
        """The beam at `place` of `places` even steps along the dial."""
        if self.even:
            return place * 360 / places
        return self.beams_deg[int(place * len(self.beams_deg) / places)]


@lru_cache(maxsize=64)
def dial_of(antenna: Antenna, lean: bool = False) -> Dial:
    """A `lean` dial probes fewer beams, for a timetable that may be long: two to a narrow lobe."""
    mount = Mounted.of(antenna)
    gains_dbi = mount.pattern.gain_dbi(0.0, np.linspace(0.05, 359.95, 3600))
    widths = math.ceil(1 / np.mean(gains_dbi >= gains_dbi.max() - 3) - 1e-9)
    lobes = min(widths, _MOST_LISTENING_BEAMS)
    wanted, for_stride = max(lobes, 12) * _BEAMS_PER_LOBE, lobes * _BEAMS_PER_LOBE
    if lean:
        wanted, for_stride = max(12 * _BEAMS_PER_LOBE, 2 * widths) if np.ptp(gains_dbi) else 1, 2 * widths
    count = int(min(antenna.directions or math.inf, wanted))
    stride = 2 if count >= for_stride else 1
    if isinstance(mount.pattern, Codebook):
        beams_deg = tuple(np.asarray(antenna.steering_deg).tolist())
        return Dial(beams_deg, min(len(beams_deg), _MOST_LISTENING_BEAMS), 1, even=False)
    if mount.scan_deg == 360:
        turns_deg = [360 * index / count for index in range(count)]
    else:
        share, edge_deg = mount.scan_deg / 360, mount.scan_deg / 2
        turns_deg = np.linspace(-edge_deg, edge_deg, math.ceil(count * share) + 1).tolist()
        lobes = math.ceil(lobes * share) + 1
    beams_deg = tuple(dict.fromkeys(antenna.nearest_beam_deg(mount.heading_deg + turn) for turn in turns_deg))
    return Dial(beams_deg, min(lobes, len(beams_deg)), min(stride, len(beams_deg)), mount.scan_deg == 360)
