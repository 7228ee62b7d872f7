"""From settings to an antenna on its mount."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from beamforming import (
    Antenna,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    Mounted,
    Omni,
    Parabolic,
)
from beamforming.errors import InputError
from scenarios.settings import BUILT_IN_ANTENNAS, AntennaSettings

_MOUNT = "heading_deg azimuth_deg scan_deg tilt_deg"
_STEERED = f"directions {_MOUNT}"
_FILE = (
    f"peak_gain_dbi vertical_beamwidth_deg pattern pattern_values pattern_angles pattern_rotation {_MOUNT}"
)

#: The settings that each kind of antenna takes.
TAKES = {
    kind: names.split()
    for kind, names in {
        "omni": "",
        "keyhole": f"aperture_deg vertical_aperture_deg main_gain_dbi side_gain_dbi {_STEERED}",
        "parabolic": f"beamwidth_deg vertical_beamwidth_deg main_gain_dbi max_attenuation_db {_STEERED}",
        "uca": f"elements {_STEERED}",
        "ula": f"elements {_STEERED}",
        "a pattern": f"directions {_FILE}",
        "a codebook": _FILE,
    }.items()
}


def require_file(flag: str, path: str, names: tuple[str, ...]) -> None:
    if not os.path.exists(path):
        raise InputError(f"{flag} {path}: no such file, and not a built-in name ({', '.join(names)})")


@dataclass
class Antennas:
    """A maker of antennas, which reads each file once and returns one object for equal settings."""

    frequency_hz: float
    heights: bool
    _made: dict[Any, Antenna] = field(default_factory=dict)

    def make(self, settings: AntennaSettings, north_deg: float = 90.0) -> Antenna:
        """The antenna on its mount, where true north lies at `north_deg`."""
        names = TAKES.get(settings.antenna if settings.antenna in BUILT_IN_ANTENNAS else "a pattern", [])
        key = settings.antenna, *(getattr(settings, name) for name in names if name not in _MOUNT.split())
        if key not in self._made:
            self._made[key] = self._steered(self._pattern(settings), settings)
        pattern = self._made[key]
        heading_deg = (
            settings.heading_deg if settings.azimuth_deg is None else north_deg - settings.azimuth_deg
        )
        mount = heading_deg % 360, settings.scan_deg, settings.tilt_deg
        if mount == (0, 360, 0) or isinstance(pattern, Omni):
            return pattern
        if (key, mount) not in self._made:
            self._made[key, mount] = Mounted(pattern, *mount)
        return self._made[key, mount]

    def _pattern(self, settings: AntennaSettings) -> Antenna:
        match settings.antenna:
            case "omni":
                return Omni()
            case "keyhole":
                gains_dbi = settings.main_gain_dbi, settings.side_gain_dbi
                return Keyhole(
                    settings.aperture_deg, *gains_dbi, vertical_aperture_deg=settings.vertical_aperture_deg
                )
            case "uca":
                return CircularArray(settings.elements)
            case "ula":
                return LinearArray(settings.elements)
            case "parabolic":
                shape = settings.beamwidth_deg, settings.main_gain_dbi, settings.max_attenuation_db
                return Parabolic(*shape, vertical_beamwidth_deg=settings.vertical_beamwidth_deg)
        from scenarios.readers.patterns import read_pattern

        require_file("--antenna", settings.antenna, BUILT_IN_ANTENNAS)
        if os.path.isdir(settings.antenna):
            raise InputError(
                f"--antenna {settings.antenna}: this is a folder; for a codebook, "
                "zip its patterns and give --pattern all"
            )
        return read_pattern(settings.antenna, settings, self.frequency_hz, self.heights)

    @staticmethod
    def _steered(pattern: Antenna, settings: AntennaSettings) -> Antenna:
        if settings.directions is None or isinstance(pattern, Omni | Codebook):
            return pattern
        return replace(pattern, directions=settings.directions)


def kind_of(antenna: Antenna, settings: AntennaSettings) -> str:
    """The antenna's key in `TAKES`."""
    if settings.antenna in BUILT_IN_ANTENNAS:
        return settings.antenna
    return "a codebook" if isinstance(Mounted.of(antenna).pattern, Codebook) else "a pattern"
