"""Which receivers of a frame are drowned by the signals that overlap it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from math import floor

import numpy as np

from beamforming import Snapshot
from beamforming.arrays import Floats, Ints
from sim.engine.reach import Reach
from sim.engine.settings import EngineSettings
from sim.engine.signals import Signal

_FEW_PAIRS = 200

#: Up to this many nodes, the paths from each interferer are kept until the nodes move. Where distance
#: decides, they are needed too seldom to repay a long row.
_MOST_NODES_KEPT = 1500
_MOST_OMNI_NODES_KEPT = 300

#: A node, and the most interference in mW under which it still decodes the frame.
_Receiver = tuple[int, float]


class Interference:
    """The SINR test. Powers are in mW, and every loss and gain comes from the snapshot.

    Many receivers pass even if each interferer is as strong as its distance allows. Only the rest need the
    true powers. `beams_deg` and `quasi_omni` are the medium's, and say how each node listens now.
    """

    def __init__(
        self, snapshot: Snapshot, beams_deg: list[float], quasi_omni: set[int], settings: EngineSettings
    ) -> None:
        self._beams_deg, self._quasi_omni = beams_deg, quasi_omni
        cutoff_dbm = settings.noise_dbm - settings.interference_cutoff_db
        self.reach = Reach(snapshot, settings.most_fading_db, cutoff_dbm)
        self._noise_mw, self._cutoff_mw = 10 ** (settings.noise_dbm / 10), 10 ** (cutoff_dbm / 10)
        #: The most noise and interference that each node bears in a frame with no margin.
        self._bears_dbm: list[float] = (snapshot.radios.sensitivity_dbm - settings.sinr_db).tolist()
        self._least_borne_dbm = min(self._bears_dbm)
        self._kept: Floats | None
        self.move(snapshot)
        if (nodes := len(snapshot)) <= (_MOST_OMNI_NODES_KEPT if self.reach.decides else _MOST_NODES_KEPT):
            self._kept = np.empty((nodes, nodes, 4 + (snapshot.heights_m is not None)))
        self._kept_senders: set[int] = set()

    def move(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.at: list[complex] = (snapshot.positions_m @ (1, 1j)).tolist()
        self._kept = None

    def drowned(self, signal: Signal, others: list[Signal]) -> set[int]:
        """The receivers whose SINR falls below the threshold at some instant of `signal`."""
        reach, bears_dbm, noise_mw = self.reach, self._bears_dbm, self._noise_mw
        spots = [other.at for other in others]
        safe_db = 10 * math.log10(noise_mw + reach.most_total_mw(signal.at, spots)) - self._least_borne_dbm
        doubtful = [
            (node, 10.0 ** ((bears_dbm[node] + margin_db) * 0.1) - noise_mw)
            for node, margin_db in signal.margins_db.items()
            if margin_db < safe_db
        ]
        drowned: set[int] = set()
        if doubtful and reach.decides and len(doubtful) * len(others) <= _FEW_PAIRS:
            doubtful = self._sift_by_distance(doubtful, others, spots, drowned)
        if doubtful:
            nodes, bearable_mw = zip(*doubtful, strict=True)
            powers_mw = self._powers_mw(others, nodes)
            powers_mw[powers_mw < self._cutoff_mw] = 0.0
            passed = (powers_mw.sum(axis=1) > bearable_mw).tolist()
            if len(others) > 1 and any(passed):  # they may not all overlap; the total peaks as one starts
                starts, ends = np.array([[each.start for each in others], [each.end for each in others]])
                at_once = (starts[:, None] <= starts) & (ends[:, None] > starts)
                passed = ((powers_mw @ at_once).max(axis=1) > bearable_mw).tolist()
            drowned.update(compress(nodes, passed))
        return drowned

    def _sift_by_distance(
        self, receivers: list[_Receiver], others: list[Signal], spots: list[complex], drowned: set[int]
    ) -> list[_Receiver]:
        """Add to `drowned` by the table of distances, and return the few receivers that it leaves in doubt.

        Each power lies between two entries of the table. For a few pairs, this is much quicker than NumPy.
        """
        table_mw, steps_per_m, tabled_m = self.reach.table_mw, self.reach.steps_per_m, self.reach.tabled_m
        doubtful, places = [], self.at
        for receiver in receivers:
            node, bearable_mw = receiver
            at, total_mw = places[node], 0.0
            for spot in spots:
                distance_m = abs(spot - at)
                total_mw += table_mw[step := floor(distance_m * steps_per_m) if distance_m < tabled_m else -2]
                if total_mw > bearable_mw:
                    break
            else:
                continue
            if table_mw[step + 1] > bearable_mw and not others[spots.index(spot)].cut_db:
                drowned.add(node)
                continue
            least, most = [], []
            for other in others:
                distance_m = abs(other.at - at)
                if table_mw[step := floor(distance_m * steps_per_m) if distance_m < tabled_m else -2]:
                    least.append((other.start, other.end, 0.0 if other.cut_db else table_mw[step + 1]))
                    most.append((other.start, other.end, table_mw[step]))
            if _ever_above(least, bearable_mw):
                drowned.add(node)
            elif _ever_above(most, bearable_mw):
                doubtful.append(receiver)
        return doubtful

    def _powers_mw(self, signals: list[Signal], nodes: Sequence[int]) -> Floats:
        """The power of each signal (columns) at each node (rows), as the node listens now."""
        ends = np.empty((2, len(nodes), len(signals)), dtype=np.intp)
        ends[0], ends[1].T[:] = [signal.sender for signal in signals], nodes
        beams_deg: Floats = np.empty(ends.shape)
        beams_deg[0] = [signal.beam_deg for signal in signals]
        beams_deg[1].T[:] = [self._beams_deg[node] for node in nodes]
        paths = self._paths(signals, ends)
        up_deg = np.stack((paths[4], -paths[4])) if len(paths) > 4 else None
        gains_dbi = self._snapshot.gains_dbi(beams_deg, paths[1:3], paths[3] > 0, ends, up_deg)
        for column, signal in enumerate(signals):
            if signal.omni:
                gains_dbi[0, :, column] = 0.0
            if signal.cut_db:
                gains_dbi[0, :, column] -= signal.cut_db
        if self._quasi_omni:
            gains_dbi[1, [node in self._quasi_omni for node in nodes]] = 0.0
        power_dbm = gains_dbi[0] + gains_dbi[1] + paths[0]
        if signals[0].fades_db is not None:
            power_dbm += [[signal.fades_db[node] for signal in signals] for node in nodes]  # type: ignore[index]
        return 10 ** (power_dbm / 10)

    def _paths(self, signals: list[Signal], ends: Ints) -> Floats:
        """`_path_columns` from `ends[0]` to `ends[1]`, each sender standing where its signal began."""
        snapshot, (senders, nodes) = self._snapshot, ends
        if self._kept is not None:
            for signal in signals:
                if (sender := signal.sender) not in self._kept_senders:
                    everyone = np.arange(len(snapshot))
                    self._kept[sender] = _path_columns(snapshot, np.full_like(everyone, sender), everyone).T
                    self._kept_senders.add(sender)
            return self._kept[senders, nodes].transpose(2, 0, 1)
        paths = _path_columns(snapshot, senders.ravel(), nodes.ravel()).reshape(-1, *senders.shape)
        for column, signal in enumerate(signals):
            if signal.at != self.at[signal.sender]:
                positions_m = snapshot.positions_m.copy()
                positions_m[signal.sender] = signal.at.real, signal.at.imag
                then = replace(snapshot, positions_m=positions_m)
                paths[:, :, column] = _path_columns(then, senders[:, column], nodes[:, column])
        return paths


def _path_columns(snapshot: Snapshot, senders: Ints, receivers: Ints) -> Floats:
    """The power in dBm at 0 dBi, the bearings out and back, co-location, and any elevation."""
    paths = snapshot.paths(senders, receivers)
    power_dbm = snapshot.radios.tx_power_dbm[senders] - paths.loss_db
    flat = power_dbm, paths.bearing_ab_deg, paths.bearing_ba_deg, paths.colocated
    return np.array(flat if paths.elevation_ab_deg is None else (*flat, paths.elevation_ab_deg))


def _ever_above(powers: list[tuple[int, int, float]], limit_mw: float) -> bool:
    """Whether signals, as (start, end, power in mW), add up to more than `limit_mw` as any of them starts."""
    for tick, _, _ in powers:
        total_mw = 0.0
        for start, end, power_mw in powers:
            if start <= tick < end:
                total_mw += power_mw
        if total_mw > limit_mw:
            return True
    return False
