"""Which receivers of a frame are drowned by the signals that overlap it."""

import math

import numpy as np

from beamforming import Omni, Snapshot
from beamforming.angles import bearing_deg
from beamforming.channel import SHADOWING_CLIP
from sim.engine.settings import EngineSettings
from sim.engine.transmission import FADING_CLIP_DB, Signal, Transmission


class Interference:
    """The SINR test for one set of positions. Powers are linear, and 1 is the sensitivity.

    Nothing is stored per pair. Most receivers pass even if every interferer has peak gains, which distance
    alone decides; patterns, shadowing and fading are evaluated only for the rest.
    """

    def __init__(self, snapshot: Snapshot, beams_deg: list[float], settings: EngineSettings) -> None:
        self._snapshot = snapshot
        self._beams_deg = beams_deg
        self.at: list[complex] = (snapshot.positions_m @ (1, 1j)).tolist()
        channel, budget = snapshot.channel, snapshot.budget
        self._budget_db = budget.tx_power_dbm - budget.sensitivity_dbm
        noise_db = settings.noise_dbm - budget.sensitivity_dbm
        self._noise = 10 ** (noise_db / 10)
        self._cutoff = 10 ** ((noise_db - settings.interference_cutoff_db) / 10)
        self._sinr_db = settings.sinr_db

        fading_db = 0.0 if settings.fading == "none" else FADING_CLIP_DB
        luck_db = SHADOWING_CLIP * channel.shadowing_db + fading_db
        best_db = self._budget_db + 2 * max(snapshot.antenna.peak_dbi, 0.0) + luck_db
        at_1_m_db = best_db - float(channel.loss_db(1.0))
        self._most_at_1_m = 10 ** (max(at_1_m_db, fading_db) / 10)  # co-located nodes always hear each other
        self._bound_is_exact = isinstance(snapshot.antenna, Omni) and luck_db == 0 and at_1_m_db >= 0

        #: Senders farther apart than this cannot touch each other's receivers.
        self.reach_m = channel.range_m(best_db) + channel.range_m(
            best_db - min(noise_db - settings.interference_cutoff_db, 0.0)
        )

    def drowned(self, frame: Transmission) -> list[int]:
        """The receivers whose SINR falls below the threshold at some instant of `frame`."""
        others = frame.overlaps
        most, power_law, cutoff = self._most_at_1_m, -self._snapshot.channel.exponent, self._cutoff
        doubtful = {}
        bounds = []
        for node, margin_db in frame.margins_db.items():
            at = self.at[node]
            bearable = 10 ** ((margin_db - self._sinr_db) / 10) - self._noise
            row = []
            for other in others:
                distance_m = abs(other.at - at)
                row.append(most * distance_m**power_law if distance_m > 1 else most)
            if sum(row) > bearable:
                doubtful[node] = bearable
                bounds.append(row)
        if not doubtful:
            return []
        rows = bounds if self._bound_is_exact else self.powers(others, list(doubtful))
        return [
            node
            for (node, bearable), row in zip(doubtful.items(), rows, strict=True)
            if sum(row) > bearable and _peak(others, row, cutoff) > max(bearable, 0.0)
        ]

    def powers(self, signals: list[Signal], nodes: list[int]) -> list[list[float]]:
        """The power of each signal (columns) at each node (rows), as the node points now."""
        snapshot, channel = self._snapshot, self._snapshot.channel
        step = np.array([[self.at[node] - signal.at for signal in signals] for node in nodes])
        distance_m = np.abs(step)
        colocated = distance_m == 0
        out_deg = bearing_deg(step[..., None].view(float))
        gain_dbi = snapshot.gains_dbi(np.array([signal.beam_deg for signal in signals]), out_deg, colocated)
        beams_deg = np.array([[self._beams_deg[node]] for node in nodes])
        gain_dbi += snapshot.gains_dbi(beams_deg, out_deg + 180.0, colocated)
        margin_db = gain_dbi + (self._budget_db - channel.loss_db(distance_m))
        if channel.shadowing_db:
            senders = np.tile([signal.sender for signal in signals], len(nodes))
            margin_db -= channel.shadow_db(senders, np.repeat(nodes, len(signals))).reshape(step.shape)
        np.maximum(margin_db, 0.0, out=margin_db, where=colocated)
        for column, signal in enumerate(signals):
            if signal.fades_db is not None:
                margin_db[:, column] += [signal.fades_db[node] for node in nodes]
        return (10 ** (margin_db / 10)).tolist()


def _peak(signals: list[Signal], powers: list[float], cutoff: float) -> float:
    """The highest total power at any instant. `signals` are in order of their start."""
    peak = 0.0
    ongoing: list[tuple[int, float]] = []
    for signal, power in zip(signals, powers, strict=True):
        if power >= cutoff:
            ongoing = [entry for entry in ongoing if entry[0] > signal.start]
            ongoing.append((signal.end, power))
            peak = max(peak, math.fsum([power for _, power in ongoing]))
    return peak
