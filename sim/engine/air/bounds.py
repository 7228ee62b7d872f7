"""What machine code may take for granted about a snapshot, wherever its nodes stand and point.

Where the channel is `plain`, distance gives the loss of any pair. Otherwise every pair that can interfere is
`listed` with its loss or, in a large network, the loss by distance less `luck_db` is a bound.

No gain passes `most_dbi`, and a frame is decoded only within `range_m`. Each antenna has its main lobe within
an angle of the beam, whose cosine is `lobe_cosine`. A signal passes the cut-off only within `felt_m[k]`, if k
of the two ends face the other with that lobe. A user's own channel and a table of losses owe nothing to
distance, so there all these distances are infinite.
"""

import math

import numpy as np

from beamforming import Antenna, Keyhole, Omni, Parabolic, Snapshot
from beamforming.antennas.base import PEAK_ROUNDING_DB
from beamforming.channel import SHADOWING_CLIP
from sim.engine.air.state import LOSS, Record, Records

#: The most nodes for which the pairs that can interfere are listed: at the start, and after each move.
_MOST_NODES_LISTED = 1000
_MOST_MOVING_NODES_LISTED = 100

_ROUNDING_DEG = 0.01


def set_bounds(common: Record, snapshot: Snapshot) -> None:
    channel, radios = snapshot.channel, snapshot.radios
    common["flat"] = snapshot.heights_m is None
    common["directional"] = any(type(pattern) is not Omni for pattern in radios.patterns)
    common["most_dbi"] = most_dbi = max(radios.peak_dbi.max(), 0.0) + PEAK_ROUNDING_DB
    half_deg, side_dbi = np.max([_main_lobe(pattern) for pattern in radios.patterns], axis=0)
    common["lobe_cosine"] = math.cos(math.radians(min(half_deg + _ROUNDING_DEG, 180)))
    common["range_m"] = common["felt_m"] = common["luck_db"] = math.inf
    if not (channel.built_in and snapshot.losses is None):
        return
    for name in "at_1_m_db", "exponent", "absorption_db_per_km":
        common[name] = getattr(channel, name)
    common["luck_db"] = luck_db = SHADOWING_CLIP * channel.shadowing_db
    common["plain"] = not (luck_db or snapshot.obstacles)

    def reach_m(gains_dbi: float, least_dbm: float) -> float:
        most_dbm = radios.tx_power_dbm.max() + gains_dbi + luck_db + common["most_fading_db"]
        return 1 + channel.range_m(float(most_dbm - least_dbm))

    common["range_m"] = reach_m(2 * most_dbi, radios.sensitivity_dbm.min())
    common["felt_m"] = [reach_m(k * most_dbi + (2 - k) * side_dbi, common["cutoff_dbm"]) for k in range(3)]


def _main_lobe(pattern: Antenna) -> tuple[float, float]:
    """An angle from the beam, and the most gain beyond it."""
    if type(pattern) is Keyhole:
        return pattern.aperture_deg / 2, pattern.side_dbi
    if type(pattern) is Parabolic:
        most_db = pattern.max_attenuation_db
        return pattern.beamwidth_deg * math.sqrt(most_db / 12), pattern.main_dbi - most_db
    return 0.0, pattern.peak_dbi + PEAK_ROUNDING_DB


def listed_losses(common: Record, snapshot: Snapshot) -> Records:
    """The losses of all pairs that can pass the cut-off, where they are needed and not too many."""
    only_table = snapshot.losses is not None and snapshot.losses.unlisted == "blocked"
    few = len(snapshot) <= (_MOST_MOVING_NODES_LISTED if common["moved"] else _MOST_NODES_LISTED)
    common["listed"] = not common["plain"] and (only_table or few)
    if not common["listed"]:
        return np.zeros(0, LOSS)
    radios = snapshot.radios
    below_db = radios.sensitivity_dbm.max() - common["cutoff_dbm"] + common["most_fading_db"]
    pairs = snapshot.pairs(below_db + 2 * max(-radios.peak_dbi.min(), 0.0), one_way=True)
    losses = np.empty(len(pairs), LOSS)
    losses["pair"], losses["loss_db"] = pairs.a * len(snapshot) + pairs.b, pairs.loss_db
    return losses
