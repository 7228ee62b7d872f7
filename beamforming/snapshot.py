"""A network at one instant, and the one link budget that turns its beams into links."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamforming.angles import bearing_deg
from beamforming.antennas import Antenna, Keyhole
from beamforming.arrays import Bools, Floats, Ints
from beamforming.channel import SHADOWING_CLIP, Channel
from beamforming.errors import InputError

#: The most pairs in range. Each takes some hundreds of bytes in the simulator and in the optimizer.
MAX_PAIRS = 20_000_000


@dataclass(frozen=True)
class LinkBudget:
    """A link exists when the received power is at least the sensitivity, eq. (4)."""

    tx_power_dbm: float = 20.0
    sensitivity_dbm: float = -81.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.tx_power_dbm) and math.isfinite(self.sensitivity_dbm)):
            raise InputError(f"the power and the sensitivity must be finite: {self}")


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of nodes `a` < `b`, sorted, as parallel arrays.

    A pair is linked when `gain_a + gain_b >= need_db`, evaluated in just that form, and the received power
    is the sensitivity plus the excess. A co-located pair has no bearings: both its gains count as 0 dBi
    (see `Snapshot.gains_dbi`), and its need is never above 0 dB.
    """

    a: Ints
    b: Ints
    bearing_ab_deg: Floats
    bearing_ba_deg: Floats
    need_db: Floats
    colocated: Bools

    def __len__(self) -> int:
        return len(self.a)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Positions, antenna, channel and link budget at one instant.

    Nodes are the row indices of `positions_m`. Those in `off` keep their index, but have no links and are
    left out of the metrics.
    """

    positions_m: Floats
    antenna: Antenna = Keyhole()  # noqa: RUF009 (all three defaults are frozen)
    channel: Channel = Channel()  # noqa: RUF009
    budget: LinkBudget = LinkBudget()
    off: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        positions_m = np.array(self.positions_m, dtype=float)
        if positions_m.ndim != 2 or positions_m.shape[1] != 2 or len(positions_m) == 0:
            raise InputError(f"positions must be one or more (x, y) rows, not of shape {positions_m.shape}")
        if not np.isfinite(positions_m).all():
            raise InputError("positions must be finite")
        if not all(0 <= node < len(positions_m) for node in self.off):
            raise InputError(f"off must hold node indices below {len(positions_m)}, not {sorted(self.off)}")
        positions_m.flags.writeable = False
        object.__setattr__(self, "positions_m", positions_m)
        object.__setattr__(self, "off", frozenset(self.off))

    def __len__(self) -> int:
        return len(self.positions_m)

    @cached_property
    def candidates(self) -> Pairs:
        """Every pair that the antenna's peak gain at both ends would link."""
        return self.pairs()

    def pairs(self, margin_db: float = 0.0) -> Pairs:
        """The pairs of working nodes that peak gains bring within `margin_db` of a link."""
        from scipy.spatial import KDTree

        budget_db = self.budget.tx_power_dbm - self.budget.sensitivity_dbm
        most_db = 2 * self.antenna.peak_dbi + margin_db + 1e-6  # the excess is against rounding
        reach_m = self.channel.range_m(budget_db + most_db + SHADOWING_CLIP * self.channel.shadowing_db)
        working = np.setdiff1d(np.arange(len(self)), list(self.off))
        tree = KDTree(self.positions_m[working])
        if math.comb(len(working), 2) > MAX_PAIRS and tree.count_neighbors(tree, reach_m) > 2 * MAX_PAIRS:
            raise InputError(
                f"over {MAX_PAIRS:,} pairs of these {len(working):,} nodes may be in range, the limit; "
                "spread the nodes out, or lower the power or the shadowing"
            )
        near = working[tree.query_pairs(reach_m, output_type="ndarray")]
        a, b = np.divmod(np.sort(near[:, 0] * len(self) + near[:, 1]), len(self))
        step_m = self.positions_m[b] - self.positions_m[a]
        distance_m = np.hypot(step_m[:, 0], step_m[:, 1])
        need_db = self.channel.loss_db(distance_m) + self.channel.shadow_db(a, b) - budget_db
        colocated = distance_m == 0
        need_db[colocated] = np.minimum(need_db[colocated], 0.0)
        keep = colocated | (need_db <= most_db)
        step_m = step_m[keep]
        return Pairs(
            a[keep], b[keep], bearing_deg(step_m), bearing_deg(-step_m), need_db[keep], colocated[keep]
        )

    def gains_dbi(self, beam_deg: float | Floats, bearing_deg: Floats, colocated: Bools) -> Floats:
        """The gain at one end of some pairs. Arguments broadcast."""
        return np.where(colocated, 0.0, self.antenna.gain_dbi(beam_deg, bearing_deg))

    def links(self, beams_deg: Sequence[float] | Floats) -> Ints:
        """The links that exist under one beam a node, as sorted (a, b) rows with a < b."""
        beams = np.asarray(beams_deg, dtype=float)
        if beams.shape != (len(self),) or not np.isfinite(beams).all():
            raise InputError(f"expected one finite beam for each of {len(self)} nodes, not {beams_deg!r}")
        pairs = self.candidates
        gain_a = self.gains_dbi(beams[pairs.a], pairs.bearing_ab_deg, pairs.colocated)
        gain_b = self.gains_dbi(beams[pairs.b], pairs.bearing_ba_deg, pairs.colocated)
        linked = gain_a + gain_b >= pairs.need_db
        return np.column_stack((pairs.a[linked], pairs.b[linked]))
