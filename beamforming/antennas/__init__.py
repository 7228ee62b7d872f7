"""Antenna patterns, and how they are mounted. The same pattern sends and receives."""

from beamforming.antennas.base import Antenna
from beamforming.antennas.measured import Codebook, Tabulated
from beamforming.antennas.mounted import Mounted
from beamforming.antennas.phased import CircularArray, LinearArray
from beamforming.antennas.sectors import EDGE_DEG, Keyhole, Omni, Parabolic

__all__ = [
    "EDGE_DEG",
    "Antenna",
    "CircularArray",
    "Codebook",
    "Keyhole",
    "LinearArray",
    "Mounted",
    "Omni",
    "Parabolic",
    "Tabulated",
]
