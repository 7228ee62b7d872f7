"""The nodes' radios, which may all differ, as arrays over the nodes."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from beamforming.antennas import Antenna, Mounted
from beamforming.antennas.mounted import on_mount
from beamforming.arrays import Floats, Ints
from beamforming.errors import InputError


@dataclass(frozen=True)
class LinkBudget:
    """A frame needs at least the receiver's sensitivity, eq. (4). A link needs that both ways."""

    tx_power_dbm: float = 20.0
    sensitivity_dbm: float = -81.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.tx_power_dbm) and math.isfinite(self.sensitivity_dbm)):
            raise InputError(f"the power and the sensitivity must be finite: {self}")


class Radios:
    """`tx_power_dbm`, `sensitivity_dbm` and `peak_dbi` by node, and the gains of many nodes in one call.

    Nodes with equal patterns share an entry of `patterns`, however they are mounted. `kind` is its index.
    """

    def __init__(
        self,
        nodes: int,
        antenna: Antenna,
        antennas: Mapping[int, Antenna],
        budget: LinkBudget,
        budgets: Mapping[int, LinkBudget],
    ) -> None:
        self.tx_power_dbm = np.full(nodes, float(budget.tx_power_dbm))
        self.sensitivity_dbm = np.full(nodes, float(budget.sensitivity_dbm))
        for node, own in budgets.items():
            self.tx_power_dbm[node], self.sensitivity_dbm[node] = own.tx_power_dbm, own.sensitivity_dbm

        self.patterns: list[Antenna] = []
        self.kind = np.zeros(nodes, dtype=np.intp)
        self.heading_deg, self.tilt_deg = np.zeros((2, nodes))
        kinds: dict[Hashable, int] = {}
        others: list[tuple[slice | int, Antenna]] = [(slice(None), antenna)] * (len(antennas) < nodes)
        for where, pattern in others + list(antennas.items()):
            self.heading_deg[where] = self.tilt_deg[where] = 0.0
            if isinstance(pattern, Mounted):
                self.heading_deg[where], self.tilt_deg[where] = pattern.heading_deg, pattern.tilt_deg
                pattern = pattern.pattern
            self.kind[where] = kinds.setdefault(pattern if pattern.built_in else id(pattern), len(kinds))
            self.patterns += [pattern] * (len(kinds) - len(self.patterns))
        self._mounted = bool(self.heading_deg.any() or self.tilt_deg.any())
        self.peak_dbi = np.array([pattern.checked_peak_dbi for pattern in self.patterns])[self.kind]

    def budget_db(self, sender: int | Ints, receiver: int | Ints) -> Floats:
        """The most loss, less both gains, that a frame from each sender to each receiver can bear."""
        return self.tx_power_dbm[sender] - self.sensitivity_dbm[receiver]

    def gains_dbi(
        self,
        node: int | Ints,
        beam_deg: float | Floats,
        bearing_deg: Floats,
        elevation_deg: Floats | None,
        error_deg: float,
    ) -> Floats:
        """`Antenna.least_gain_dbi` of each node's own antenna. Arguments broadcast."""
        angles_deg = beam_deg, bearing_deg, elevation_deg
        if self._mounted:
            angles_deg = on_mount(self.heading_deg[node], self.tilt_deg[node], *angles_deg)
        kinds = self.kind[node] if len(self.patterns) > 1 else 0
        if not isinstance(kinds, np.ndarray):
            return _gains_dbi(self.patterns[kinds], *angles_deg, error_deg=error_deg)
        spread, *spread_deg = np.broadcast_arrays(kinds, *(each for each in angles_deg if each is not None))
        gains_dbi = np.empty(spread.shape)
        for kind in np.unique(kinds).tolist():
            own = spread == kind
            own_deg = (each[own] for each in spread_deg)
            gains_dbi[own] = _gains_dbi(self.patterns[kind], *own_deg, error_deg=error_deg)
        return gains_dbi


def _gains_dbi(
    pattern: Antenna,
    beam_deg: float | Floats,
    bearing_deg: Floats,
    elevation_deg: Floats | None = None,
    *,
    error_deg: float,
) -> Floats:
    gains_dbi = pattern.least_gain_dbi(beam_deg, bearing_deg, elevation_deg, error_deg)
    if not pattern.built_in:
        pattern.check_gains(gains_dbi)
    return gains_dbi
