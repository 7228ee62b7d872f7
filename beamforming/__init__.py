"""The physics: antennas, channel, link budget, and the connectivity that follows from them."""

from beamforming.antennas import Antenna, CircularArray, Keyhole, Omni, Parabolic, Tabulated
from beamforming.channel import Channel
from beamforming.errors import InputError, InputWarning
from beamforming.metrics import Connectivity
from beamforming.snapshot import LinkBudget, Snapshot

__all__ = [
    "Antenna",
    "Channel",
    "CircularArray",
    "Connectivity",
    "InputError",
    "InputWarning",
    "Keyhole",
    "LinkBudget",
    "Omni",
    "Parabolic",
    "Snapshot",
    "Tabulated",
]
