"""A node's own frame of angles."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from beamforming import Antenna, Codebook, Keyhole, Mounted, Omni, Parabolic, Tabulated

#: Patterns that look the same from each of their beams.
_TURNING = Keyhole, Omni, Parabolic, Tabulated


class OwnAngles(NamedTuple):
    """An antenna as it is `installed`, and as it is `known` to a node whose 0° lies at `zero_deg`."""

    installed: Antenna
    known: Antenna
    zero_deg: float

    @staticmethod
    def with_compass(antenna: Antenna) -> "OwnAngles":
        return OwnAngles(antenna, antenna, 0.0)

    @staticmethod
    def without_compass(antenna: Antenna, random: Random) -> "OwnAngles":
        """The zero is a random beam of the pattern. The antenna itself stays put, and so does the optimum."""
        mount = Mounted.of(antenna)
        turn_deg = mount.pattern.nearest_beam_deg(random.uniform(0, 360))
        known: Antenna = replace(mount, heading_deg=-turn_deg)
        if type(mount.pattern) in _TURNING and mount.scan_deg == 360:
            known = replace(mount, heading_deg=0.0) if mount.tilt_deg else mount.pattern
        return OwnAngles(antenna, known, mount.heading_deg + turn_deg)

    @property
    def are_true(self) -> bool:
        return self.known is self.installed and not self.zero_deg

    def true_deg(self, own_deg: float) -> float:
        return self.installed.nearest_beam_deg(own_deg + self.zero_deg)

    def own_deg(self, true_deg: float) -> float:
        return self.known.nearest_beam_deg(true_deg - self.zero_deg)


def random_beam_deg(antenna: Antenna, random: Random) -> float:
    """One of the antenna's beams, each as likely as any other."""
    drawn_deg = random.uniform(0, 360)
    if isinstance(antenna, (Mounted, Codebook)) and (beams_deg := antenna.steering_deg) is not None:
        return float(beams_deg[int(drawn_deg / 360 * len(beams_deg)) % len(beams_deg)])
    if isinstance(antenna, Mounted) and antenna.scan_deg < 360:
        drawn_deg = antenna.heading_deg + (drawn_deg / 360 - 0.5) * antenna.scan_deg
    return antenna.nearest_beam_deg(drawn_deg)
