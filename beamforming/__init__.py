"""The physics: antennas, channel, link budget, and the connectivity that follows from them."""

from beamforming.antennas import Antenna, Keyhole, Omni
from beamforming.channel import Channel
from beamforming.errors import InputError, InputWarning
from beamforming.metrics import Connectivity
from beamforming.snapshot import LinkBudget, Snapshot

__all__ = [
    "Antenna",
    "Channel",
    "Connectivity",
    "InputError",
    "InputWarning",
    "Keyhole",
    "LinkBudget",
    "Omni",
    "Snapshot",
]
