"""Which receivers of a frame are drowned by the signals that overlap it."""

import math
from collections.abc import Container
from itertools import compress

import numpy as np

from beamforming import Omni, Snapshot
from beamforming.arrays import Floats
from beamforming.channel import SHADOWING_CLIP
from sim.engine.settings import EngineSettings
from sim.engine.signals import FADING_CLIP_DB, Signal

_FEW_PAIRS = 200
_OUT_AND_BACK_DEG = np.array([0.0, 180.0]).reshape(2, 1, 1)


class Interference:
    """The SINR test for one set of positions. Powers are linear, and 1 is the sensitivity.

    Nothing is stored per pair. Many receivers pass even if each interferer has peak gains and the receiver
    is as near to it as a receiver can be. Only the rest need the true powers.
    """

    def __init__(self, snapshot: Snapshot, beams_deg: list[float], settings: EngineSettings) -> None:
        self._snapshot = snapshot
        self._beams_deg = beams_deg
        self.at: list[complex] = (snapshot.positions_m @ (1, 1j)).tolist()
        channel, budget = snapshot.channel, snapshot.budget
        self._budget_db = budget.tx_power_dbm - budget.sensitivity_dbm
        noise_db = settings.noise_dbm - budget.sensitivity_dbm
        cutoff_db = noise_db - settings.interference_cutoff_db
        self._noise, self._cutoff = 10 ** (noise_db / 10), 10 ** (cutoff_db / 10)
        self._sinr_db = settings.sinr_db

        fading_db = 0.0 if settings.fading == "none" else FADING_CLIP_DB
        luck_db = SHADOWING_CLIP * channel.shadowing_db + fading_db
        best_db = self._budget_db + 2 * max(snapshot.antenna.peak_dbi, 0.0) + luck_db
        at_1_m_db = best_db - float(channel.loss_db(1.0))
        self._most_at_1_m = 10 ** (max(at_1_m_db, fading_db) / 10)  # co-located nodes always hear each other
        self._power_law = -channel.exponent
        self._distance_decides = isinstance(snapshot.antenna, Omni) and luck_db == 0 and at_1_m_db >= 0
        self._range_m = channel.range_m(best_db)

        #: Senders farther apart than this cannot touch each other's receivers.
        self.reach_m = 1 + self._range_m + channel.range_m(best_db - min(cutoff_db, 0.0))

    def drowned(self, signal: Signal, margins_db: dict[int, float], others: list[Signal]) -> Container[int]:
        """The receivers whose SINR falls below the threshold at some instant of `signal`."""
        power_law, range_m, at = self._power_law, self._range_m, signal.at
        worst = 0.0
        for other in others:
            nearest_m = abs(other.at - at) - range_m
            worst += nearest_m**power_law if nearest_m > 1 else 1.0
        safe_db = self._sinr_db + 10 * math.log10(self._noise + self._most_at_1_m * worst)
        doubtful = [node for node, margin_db in margins_db.items() if margin_db < safe_db]
        if not doubtful:
            return doubtful
        if self._distance_decides and len(doubtful) * len(others) <= _FEW_PAIRS:
            return [node for node in doubtful if self._drowned_by_distance(node, margins_db[node], others)]

        powers = self._powers(others, doubtful)
        powers[powers < self._cutoff] = 0.0
        if len(others) > 1:  # the total peaks as some signal starts
            starts, ends = np.array([(other.start, other.end) for other in others]).T[:, :, None]
            powers = powers @ ((starts <= starts.T) & (ends > starts.T))
        bearable = (
            10 ** ((np.array([margins_db[node] for node in doubtful]) - self._sinr_db) / 10) - self._noise
        )
        return set(compress(doubtful, (powers.max(axis=1) > bearable).tolist()))

    def _drowned_by_distance(self, node: int, margin_db: float, others: list[Signal]) -> bool:
        """The same test for one receiver, when only distance matters. For a few, it is quicker than NumPy."""
        at, most, power_law, cutoff = self.at[node], self._most_at_1_m, self._power_law, self._cutoff
        bearable = 10 ** ((margin_db - self._sinr_db) / 10) - self._noise
        felt, total = [], 0.0
        for other in others:
            distance_m = abs(other.at - at)
            if (power := most * distance_m**power_law if distance_m > 1 else most) >= cutoff:
                if power > bearable:
                    return True
                total += power
                felt.append((other.start, other.end, power))
        return total > bearable and any(
            sum([power for start, end, power in felt if start <= tick < end]) > bearable
            for tick, _, _ in felt
        )

    def _powers(self, signals: list[Signal], nodes: list[int]) -> Floats:
        """The power of each signal (columns) at each node (rows), as the node points now."""
        snapshot, channel = self._snapshot, self._snapshot.channel
        step = np.subtract.outer([self.at[node] for node in nodes], [signal.at for signal in signals])
        distance_m = np.abs(step)
        colocated = distance_m == 0
        beams_deg: Floats = np.empty((2, *step.shape))
        beams_deg[0] = [signal.beam_deg for signal in signals]
        beams_deg[1].T[:] = [self._beams_deg[node] for node in nodes]
        out_dbi, in_dbi = snapshot.gains_dbi(
            beams_deg, np.angle(step, deg=True) + _OUT_AND_BACK_DEG, colocated
        )
        margin_db = out_dbi + in_dbi + (self._budget_db - channel.loss_db(distance_m))
        if channel.shadowing_db:
            senders = np.tile([signal.sender for signal in signals], len(nodes))
            margin_db -= channel.shadow_db(senders, np.repeat(nodes, len(signals))).reshape(step.shape)
        np.maximum(margin_db, 0.0, out=margin_db, where=colocated)
        if signals[0].fades_db is not None:
            margin_db += [[signal.fades_db[node] for signal in signals] for node in nodes]  # type: ignore[index]
        return 10 ** (margin_db / 10)
