"""What distance alone says about a signal's power, by the snapshot's own channel."""

import math
from array import array

import numpy as np

from beamforming import Omni, Snapshot
from beamforming.arrays import Floats
from beamforming.channel import SHADOWING_CLIP

_STEPS = 8192
_RANGES_TABLED = 16


class Reach:
    """Bounds that hold wherever the nodes stand, for any beams, with fading of up to `fading_db`.

    A user's own channel and a table of losses owe nothing to distance. There, `bounded` is false and the
    ranges are infinite. Powers under `cutoff_dbm` do not count.
    """

    def __init__(self, snapshot: Snapshot, fading_db: float, cutoff_dbm: float) -> None:
        self._channel = channel = snapshot.channel
        radios = snapshot.radios
        self.bounded = channel.built_in and snapshot.losses is None
        #: How far a frame can be decoded, and how far apart two senders can touch each other's receivers.
        self.range_m = self.apart_m = math.inf
        #: The most power in mW at each step of `1 / steps_per_m`. The last two hold beyond `tabled_m`.
        self.table_mw = array("d")
        self.steps_per_m = self.tabled_m = 0.0
        #: Whether distance is all that matters, so that each next entry bounds the power from below.
        self.decides = False
        self._fades = fading_db > 0
        if not self.bounded:
            return

        luck_db = SHADOWING_CLIP * channel.shadowing_db + fading_db
        best_dbm = float(radios.tx_power_dbm.max() + 2 * max(radios.peak_dbi.max(), 0.0)) + luck_db
        faintest_dbm, at_1_m_db = float(radios.sensitivity_dbm.min()), float(channel.loss_db(1.0))
        self.range_m = channel.range_m(best_dbm - faintest_dbm)
        felt_m = channel.range_m(best_dbm - min(cutoff_dbm, faintest_dbm))
        self.apart_m = 1 + self.range_m + felt_m
        # Nodes at one point hear each other, however weak their radios are.
        spread_db = float(np.ptp(radios.tx_power_dbm))
        at_one_point_dbm = float(radios.sensitivity_dbm.max()) + spread_db + fading_db
        self._best_dbm = max(best_dbm, at_one_point_dbm + at_1_m_db)

        plain = not (luck_db or spread_db or snapshot.obstacles) and snapshot.heights_m is None
        all_omni = all(type(pattern) is Omni for pattern in radios.patterns)
        self.decides = plain and all_omni and self._best_dbm == best_dbm
        self.tabled_m = min(1 + felt_m, _RANGES_TABLED * (1 + self.range_m))
        self.steps_per_m = _STEPS / self.tabled_m
        powers_mw = self._most_mw(np.arange(_STEPS + 1) / self.steps_per_m)
        powers_mw[powers_mw < 10 ** (cutoff_dbm / 10)] = 0.0
        self.table_mw.extend([*powers_mw.tolist(), powers_mw[-1], 0.0])

    def most_total_mw(self, sender: complex, others: list[complex]) -> float:
        """A bound on what nodes at `others` add up to, anywhere in range of one at `sender`."""
        if not self.bounded:
            return math.inf
        if self._fades:  # fades are drawn for the receivers left in doubt, so the table must not blur who is
            return sum(self._most_mw(np.abs(np.array(others) - sender) - self.range_m).tolist())
        total_mw, range_m, table_mw = 0.0, self.range_m, self.table_mw
        for other in others:
            if (nearest_m := abs(other - sender) - range_m) < 1:
                return math.inf
            total_mw += table_mw[
                math.floor(nearest_m * self.steps_per_m) if nearest_m < self.tabled_m else -2
            ]
        return total_mw

    def _most_mw(self, distance_m: Floats) -> Floats:
        """The most power that a node can get from one at least this far away."""
        return 10 ** ((self._best_dbm - self._channel.loss_db(distance_m)) / 10)
