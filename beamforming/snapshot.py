"""A network at one instant, and the one link budget that turns its beams into links."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Integral

import numpy as np

from beamforming.angles import bearing_deg
from beamforming.antennas import Antenna, Keyhole
from beamforming.arrays import Bools, Floats, Ints
from beamforming.channel import SHADOWING_CLIP, Channel
from beamforming.errors import InputError
from beamforming.losses import PairLosses
from beamforming.obstacles import Obstacle, Obstacles
from beamforming.pairs import Pairs, Paths, all_pairs, near_pairs, refuse_too_many
from beamforming.radios import LinkBudget, Radios

_ROUNDING_DB = 1e-6

#: Among so few, trying every pair is quicker than a k-d tree, which is also slow to import.
_FEW_NODES = 40


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Positions, radios and the channel between them, at one instant.

    Nodes are the row indices of `positions_m`. Those in `off` keep their index, but have no links and are
    left out of the metrics. `antennas` and `budgets` give some nodes their own, in place of `antenna` and
    `budget`. With `heights_m`, distances are 3-D and vertical patterns count.

    A link counts only if it keeps `margin_db` in both directions, with both antennas turned by anything up
    to `pointing_error_deg`. These two are a planner's demands, and no part of the physics.
    """

    positions_m: Floats
    antenna: Antenna = Keyhole()  # noqa: RUF009 (all three defaults are frozen)
    channel: Channel = Channel()  # noqa: RUF009
    budget: LinkBudget = LinkBudget()  # noqa: RUF009
    off: frozenset[int] = frozenset()
    _: KW_ONLY
    antennas: Mapping[int, Antenna] = field(default_factory=dict)
    budgets: Mapping[int, LinkBudget] = field(default_factory=dict)
    heights_m: Floats | None = None
    gateways: frozenset[int] = frozenset()
    obstacles: Sequence[Obstacle] = ()
    losses: PairLosses | None = None
    margin_db: float = 0.0
    pointing_error_deg: float = 0.0

    def __post_init__(self) -> None:
        positions_m = _frozen(self.positions_m)
        if positions_m.ndim != 2 or positions_m.shape[1] != 2 or len(positions_m) == 0:
            raise InputError(f"positions must be one or more (x, y) rows, not of shape {positions_m.shape}")
        if not np.isfinite(positions_m).all():
            raise InputError("positions must be finite")
        nodes = len(positions_m)
        heights_m = None if self.heights_m is None else _frozen(self.heights_m)
        if heights_m is not None and not (heights_m.shape == (nodes,) and np.isfinite(heights_m).all()):
            raise InputError(f"heights_m must hold one finite height for each of the {nodes} nodes")
        for name, kind in ("antennas", Antenna), ("budgets", LinkBudget):
            own = getattr(self, name)
            if not (isinstance(own, Mapping) and all(isinstance(each, kind) for each in own.values())):
                raise InputError(f"{name} must map node indices to their own {kind.__name__}")
        for name, copy in ("off", frozenset), ("gateways", frozenset), ("antennas", dict), ("budgets", dict):
            object.__setattr__(self, name, copy(getattr(self, name)))
            if wrong := [
                n for n in getattr(self, name) if not (isinstance(n, Integral) and 0 <= int(n) < nodes)
            ]:
                raise InputError(f"{name} must hold node indices below {nodes}, not {wrong}")
        if self.losses is not None and not (
            isinstance(self.losses, PairLosses) and self.losses.listed[1].max(initial=0) < nodes
        ):
            raise InputError(f"losses must be PairLosses of node indices below {nodes}")
        if not (0 <= self.margin_db < math.inf and 0 <= self.pointing_error_deg <= 180):
            raise InputError(
                "the margin must be at least 0 dB, and the pointing error from 0° to 180°, "
                f"not {self.margin_db} dB and {self.pointing_error_deg}°"
            )
        object.__setattr__(self, "positions_m", positions_m)
        object.__setattr__(self, "heights_m", heights_m)
        object.__setattr__(self, "obstacles", Obstacles.of(self.obstacles))

    def __len__(self) -> int:
        return len(self.positions_m)

    def antenna_of(self, node: int) -> Antenna:
        return self.antennas.get(node, self.antenna)

    def budget_of(self, node: int) -> LinkBudget:
        return self.budgets.get(node, self.budget)

    @cached_property
    def radios(self) -> Radios:
        return Radios(len(self), self.antenna, self.antennas, self.budget, self.budgets)

    def paths(self, a: Ints, b: Ints) -> Paths:
        """The loss and the directions between the nodes `a[i]` and `b[i]`, in any order, on or off.

        Nodes at one point have no ray between them, so unless `losses` says otherwise they always have the
        budget for a link.
        """
        step_m = self.positions_m.take(b, axis=0) - self.positions_m.take(a, axis=0)
        distance_m = np.hypot(step_m[:, 0], step_m[:, 1])
        colocated = distance_m == 0
        elevation_deg = None
        if self.heights_m is not None:
            rise_m = self.heights_m[b] - self.heights_m[a]
            elevation_deg, distance_m = (
                np.degrees(np.arctan2(rise_m, distance_m)),
                np.hypot(distance_m, rise_m),
            )
        low, high = np.minimum(a, b), np.maximum(a, b)
        loss_db = self.channel.loss_db(distance_m) + self.channel.shadow_db(low, high)
        if colocated.any():
            same = distance_m == 0
            loss_db[same] = np.minimum(loss_db[same], self._budget_db(a[same], b[same]))
        modelled = distance_m > 0
        if self.losses is not None:
            given, whole_db, extra_db = self.losses.look_up(low, high)
            loss_db = np.where(given, whole_db, loss_db) + extra_db
            modelled &= ~given & (extra_db < math.inf)
        if self.obstacles:
            ends = np.column_stack((low[modelled], high[modelled]))
            heights_m = None if self.heights_m is None else self.heights_m[ends]
            loss_db[modelled] += Obstacles.of(self.obstacles).loss_db(self.positions_m[ends], heights_m)
        return Paths(loss_db, bearing_deg(step_m), bearing_deg(-step_m), elevation_deg, colocated)

    def gains_dbi(
        self,
        beam_deg: float | Floats,
        bearing_deg: Floats,
        colocated: Bools,
        node: int | Ints | None = None,
        elevation_deg: Floats | None = None,
        error_deg: float = 0.0,
    ) -> Floats:
        """The gain at one end of some paths, at worst under a pointing error. Arguments broadcast.

        `node` may be left out if all nodes have one antenna, and `elevation_deg` if they have no heights.
        """
        if (node is None and self.antennas) or (elevation_deg is None) != (self.heights_m is None):
            raise InputError(
                "gains need a node if antennas differ, and an elevation just if there are heights"
            )
        node = 0 if node is None else node
        return np.where(
            colocated, 0.0, self.radios.gains_dbi(node, beam_deg, bearing_deg, elevation_deg, error_deg)
        )

    @cached_property
    def candidates(self) -> Pairs:
        """Every pair that peak gains at both ends would link."""
        return self.pairs()

    def pairs(self, margin_db: float = 0.0, *, one_way: bool = False) -> Pairs:
        """The pairs of working nodes that peak gains bring within `margin_db` of a link.

        With `one_way`, of being heard in either direction, whatever margin a link has to keep.
        """
        radios, slack_db = self.radios, margin_db + _ROUNDING_DB
        parts, count = [], 0
        for a, b in self._pairs_to_try(slack_db):
            paths = self.paths(a, b)
            if not (self.channel.built_in or (paths.loss_db > -math.inf).all()):
                raise InputError(f"{type(self.channel).__name__} gives a loss that is not a number")
            budgets_db = radios.budget_db(a, b), radios.budget_db(b, a)
            need_db = paths.loss_db - np.minimum(*budgets_db) + self.margin_db
            least_db = paths.loss_db - np.maximum(*budgets_db) if one_way else need_db
            keep = (
                least_db <= np.where(paths.colocated, 0.0, radios.peak_dbi[a] + radios.peak_dbi[b]) + slack_db
            )
            pairs = Pairs(**vars(paths), a=a, b=b, need_db=need_db)
            parts.append(pairs if keep.all() else pairs[np.flatnonzero(keep)])
            refuse_too_many(count := count + len(parts[-1]), len(self))
        return parts[0] if len(parts) == 1 else Pairs.joined(parts)

    def links(self, beams_deg: Sequence[float] | Floats) -> Ints:
        """The links that exist under one beam a node, as sorted (a, b) rows with a < b."""
        linked = self.linked(beams_deg)
        return np.column_stack((linked.a, linked.b))

    def linked(self, beams_deg: Sequence[float] | Floats) -> Pairs:
        """Those of `candidates` that are links. The last answer is kept, as a result asks several times."""
        beams = np.array(beams_deg, dtype=float)
        if beams.shape != (len(self),) or not np.isfinite(beams).all():
            raise InputError(f"expected one finite beam for each of {len(self)} nodes, not {beams_deg!r}")
        last_beams, linked = vars(self).get("_last", (None, None))
        if not np.array_equal(beams, last_beams):
            pairs = self.candidates
            linked = pairs[self.total_gains_dbi(pairs, beams, self.pointing_error_deg) >= pairs.need_db]
            vars(self)["_last"] = beams, linked
        return linked

    def link_margins_db(self, beams_deg: Sequence[float] | Floats) -> Floats:
        """For each of `links`, how far its weaker direction is above the sensitivity, with exact pointing."""
        linked = self.linked(beams_deg)
        return (
            self.total_gains_dbi(linked, np.asarray(beams_deg, dtype=float)) - linked.need_db + self.margin_db
        )

    def total_gains_dbi(self, pairs: Pairs, beams_deg: Floats, error_deg: float = 0.0) -> Floats:
        """The gains at both ends of each pair, added, at worst under a pointing error."""
        at_a, at_b = (
            self.gains_dbi(beams_deg[node], towards_deg, pairs.colocated, node, elevation_deg, error_deg)
            for node, towards_deg, elevation_deg in pairs.ends()
        )
        return at_a + at_b

    def _budget_db(self, a: Ints, b: Ints) -> Floats:
        """That of the weaker direction."""
        return np.minimum(self.radios.budget_db(a, b), self.radios.budget_db(b, a))

    def _pairs_to_try(self, slack_db: float) -> Iterator[tuple[Ints, Ints]]:
        """In order and in batches, pairs of working nodes among which are all that could hear each other."""
        working = np.delete(np.arange(len(self)), list(self.off))
        listed = None if self.losses is None else self.losses.listed
        if self.losses is not None and self.losses.unlisted == "blocked":
            return near_pairs(self.positions_m, working, None, listed)
        if len(working) <= _FEW_NODES or not self.channel.built_in:
            return all_pairs(working)
        radios = self.radios
        most_db = (radios.tx_power_dbm + radios.peak_dbi).max() + (
            radios.peak_dbi - radios.sensitivity_dbm
        ).max()
        reach_m = self.channel.range_m(most_db + slack_db + SHADOWING_CLIP * self.channel.shadowing_db)
        return near_pairs(self.positions_m, working, reach_m, listed)


def _frozen(values: Floats) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array
