"""The physics: antennas, channel, link budget, and the connectivity that follows from them."""

from beamforming.antennas import (
    Antenna,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    Mounted,
    Omni,
    Parabolic,
    Tabulated,
)
from beamforming.channel import Channel
from beamforming.errors import InputError, InputWarning
from beamforming.losses import PairLosses
from beamforming.metrics import Connectivity
from beamforming.obstacles import Obstacle
from beamforming.radios import LinkBudget
from beamforming.snapshot import Snapshot

__all__ = [
    "Antenna",
    "Channel",
    "CircularArray",
    "Codebook",
    "Connectivity",
    "InputError",
    "InputWarning",
    "Keyhole",
    "LinearArray",
    "LinkBudget",
    "Mounted",
    "Obstacle",
    "Omni",
    "PairLosses",
    "Parabolic",
    "Snapshot",
    "Tabulated",
]
