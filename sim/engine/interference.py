"""Which receivers of a frame are drowned by the signals that overlap it."""

import math

import numpy as np

from beamforming import Omni, Snapshot
from beamforming.arrays import Floats
from beamforming.channel import SHADOWING_CLIP
from sim.engine.settings import EngineSettings
from sim.engine.signals import FADING_CLIP_DB, Signal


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

    def drowned(self, signal: Signal, margins_db: dict[int, float], others: list[Signal]) -> list[int]:
        """The receivers whose SINR falls below the threshold at some instant of `signal`."""
        most, power_law, range_m, at = self._most_at_1_m, self._power_law, self._range_m, signal.at
        worst = 0.0
        for other in others:
            nearest_m = abs(other.at - at) - range_m
            worst += nearest_m**power_law if nearest_m > 1 else 1.0
        safe_db = self._sinr_db + 10 * math.log10(self._noise + most * worst)
        doubtful = [node for node, margin_db in margins_db.items() if margin_db < safe_db]
        if not doubtful:
            return doubtful

        rows = (
            self._by_distance(others, doubtful) if self._distance_decides else self._powers(others, doubtful)
        )
        drowned = []
        for node, powers in zip(doubtful, rows, strict=True):
            bearable = 10 ** ((margins_db[node] - self._sinr_db) / 10) - self._noise
            if sum(powers) > bearable and self._peak(others, powers, bearable) > bearable:
                drowned.append(node)
        return drowned

    def _peak(self, signals: list[Signal], powers: list[float], enough: float) -> float:
        """The highest total power at any instant, or any total above `enough`."""
        if (strongest := max(powers)) > enough and strongest >= self._cutoff:
            return strongest
        felt = [
            (s.start, s.end, power) for s, power in zip(signals, powers, strict=True) if power >= self._cutoff
        ]
        totals = [sum([power for start, end, power in felt if start <= tick < end]) for tick, _, _ in felt]
        return max(totals, default=0.0)

    def _by_distance(self, signals: list[Signal], nodes: list[int]) -> list[list[float]]:
        """What `_powers` gives when nothing but distance matters, in a fraction of the time."""
        most, power_law, rows = self._most_at_1_m, self._power_law, []
        for node in nodes:
            at, row = self.at[node], []
            for signal in signals:
                distance_m = abs(signal.at - at)
                row.append(most * distance_m**power_law if distance_m > 1 else most)
            rows.append(row)
        return rows

    def _powers(self, signals: list[Signal], nodes: list[int]) -> list[list[float]]:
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
        return (10 ** (margin_db / 10)).tolist()


_OUT_AND_BACK_DEG = np.array([0.0, 180.0]).reshape(2, 1, 1)
