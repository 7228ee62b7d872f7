"""A snapshot as a finite choice: a few beams for each node, and the links that they can make.

Every antenna has the same form here. A link exists when the gain of one end's option plus the gain of the
other end's option is at least its `need_db`. All gains come from `Snapshot.gains_dbi` at the very angle
that an option reports, so the problem and `Snapshot.links` cannot disagree.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamforming import Antenna, InputError, Keyhole, Snapshot
from beamforming.angles import wrap_deg
from beamforming.antennas import EDGE_DEG
from beamforming.arrays import Bools, Floats, Ints
from beamforming.metrics import component_labels

#: A narrower interval of beams is rounding noise, such as between the bearings of collinear neighbours.
SLIVER_DEG = EDGE_DEG / 100

_GAINS_PER_STEP = 200_000


@dataclass(frozen=True, eq=False)
class Options:
    """The beams worth telling apart at one node, by rising angle. There is always at least one.

    `gains_dbi[option, column]` is the gain of `beams_deg[option]` along the link `links[column]`.
    """

    links: Ints
    beams_deg: Floats
    gains_dbi: Floats

    def __len__(self) -> int:
        return len(self.beams_deg)


def check_steering(antenna: Antenna) -> None:
    """Only the keyhole's continuous angles reduce to a finite choice."""
    if antenna.directions is None and not isinstance(antenna, Keyhole):
        raise InputError(f"the optimum for {type(antenna).__name__} needs a number of directions")


class Problem:
    """The links of `snapshot` that some pair of beams makes, and each node's options.

    Links are indices into the parallel arrays `a` < `b`, `need_db` and `always` (made by every pair of
    beams). `best_dbi` holds the highest gain along each link: row 0 at `a`, row 1 at `b`.
    `check` is called between steps of the construction, and may raise to abandon it.
    """

    def __init__(self, snapshot: Snapshot, check: Callable[[], object] = lambda: None) -> None:
        self.snapshot = snapshot
        self.nodes = len(snapshot)
        antenna = snapshot.antenna
        self._steering_deg = antenna.steering_deg
        check_steering(antenna)
        if isinstance(antenna, Keyhole):
            self._half_deg = antenna.aperture_deg / 2 + EDGE_DEG

        pairs = snapshot.candidates
        bearings_deg = np.stack((pairs.bearing_ab_deg, pairs.bearing_ba_deg))
        best_dbi, worst_dbi = np.empty((2, 2, len(pairs)))
        step = max(1, _GAINS_PER_STEP // (2 * (antenna.directions or 2)))
        for first in range(0, len(pairs), step):
            check()
            part = slice(first, first + step)
            gains_dbi = self._gain_range_dbi(bearings_deg[:, part], pairs.colocated[part])
            best_dbi[:, part], worst_dbi[:, part] = gains_dbi.max(axis=0), gains_dbi.min(axis=0)

        possible = best_dbi[0] + best_dbi[1] >= pairs.need_db
        self.a: Ints = pairs.a[possible]
        self.b: Ints = pairs.b[possible]
        self.need_db: Floats = pairs.need_db[possible]
        self.always: Bools = (worst_dbi[0] + worst_dbi[1] >= pairs.need_db)[possible]
        check()
        self.best_dbi: Floats = best_dbi.compress(possible, axis=1)
        self._bearings_deg = bearings_deg.compress(possible, axis=1)
        self._colocated = pairs.colocated[possible]

        check()
        ends = np.concatenate((self.b, self.a))
        order = np.argsort(ends.astype(np.min_scalar_type(self.nodes)), kind="stable")  # short keys sort fast
        check()
        self._incident = order % max(len(self.a), 1)
        self._first = np.cumsum(np.bincount(ends + 1, minlength=self.nodes + 1))

    def components(self, links: Bools | slice = slice(None)) -> Ints:
        """Each node's component in the graph of `links`: by default, of all possible links."""
        return component_labels(self.nodes, self.a[links], self.b[links])

    def incident(self, node: int) -> Ints:
        """The links at `node`, in rising order."""
        return self._incident[self._first[node] : self._first[node + 1]]

    def options(self, node: int, *, dominated: bool = False, links: Ints | None = None) -> Options:
        """The options of `node`, computed anew on each call.

        For any beam, one option makes all the links that the beam makes, whatever the other nodes do. With
        `dominated`, one option makes exactly those links. `links` narrows both promises to some of the
        node's links. A continuous beam lies in the middle of the interval that it stands for.
        """
        links = self.incident(node) if links is None else links
        beams_deg = self._steering_deg
        if beams_deg is None:
            beams_deg = self._keyhole_beams_deg(node, links, dominated)
        gains_dbi = self._gains_dbi(node, links, beams_deg[:, None])
        if self._steering_deg is None and not dominated and self._half_deg < 89:
            return Options(links, beams_deg, gains_dbi)  # under a half turn, no local peak covers another
        strengths = self._strengths(node, links, gains_dbi)
        keep = _distinct_rows(strengths) if dominated else _undominated_rows(strengths)
        return Options(links, beams_deg[keep], gains_dbi[keep])

    def covering_option(self, node: int, options: Options, beam_deg: float) -> int:
        """The option that makes every link that `beam_deg` makes, and the fewest others.

        A beam outside the antenna's steering set may have no such option. It gets the one that loses least.
        """
        wanted = self._strengths(node, options.links, self._gains_dbi(node, options.links, beam_deg))
        excess = self._strengths(node, options.links, options.gains_dbi) - wanted
        return int(np.lexsort((excess.sum(axis=1), (excess < 0).sum(axis=1)))[0])

    def linked(self, beams_deg: Sequence[float] | Floats) -> Bools:
        """Which links exist under one beam a node."""
        at_ends_deg = np.asarray(beams_deg, dtype=float)[np.stack((self.a, self.b))]
        gains_dbi = self.snapshot.gains_dbi(at_ends_deg, self._bearings_deg, self._colocated)
        return gains_dbi[0] + gains_dbi[1] >= self.need_db

    def _end(self, node: int, links: Ints) -> Ints:
        """The row of `node` in the arrays that have one for each end."""
        return (self.b[links] == node).astype(np.intp)

    def _gains_dbi(self, node: int, links: Ints, beam_deg: float | Floats) -> Floats:
        bearings_deg = self._bearings_deg[self._end(node, links), links]
        return self.snapshot.gains_dbi(beam_deg, bearings_deg, self._colocated[links])

    def _gain_range_dbi(self, bearings_deg: Floats, colocated: Bools) -> Floats:
        """Every gain that some beam has towards each bearing, along a new first axis."""
        if self._steering_deg is None:
            beams_deg = np.stack((bearings_deg, bearings_deg + 180.0))
        else:
            beams_deg = self._steering_deg.reshape(-1, *[1] * bearings_deg.ndim)
        return self.snapshot.gains_dbi(beams_deg, bearings_deg, colocated)

    def _strengths(self, node: int, links: Ints, gains_dbi: Floats) -> Ints:
        """With how many of the far end's gains each gain makes its link. Equal counts mean equal links."""
        far_deg = self._bearings_deg[1 - self._end(node, links), links]
        strengths = np.zeros(gains_dbi.shape, dtype=np.intp)
        need_db = self.need_db[links]
        for far_dbi in self._gain_range_dbi(far_deg, self._colocated[links]):
            strengths += gains_dbi + far_dbi >= need_db
        return strengths

    def _keyhole_beams_deg(self, node: int, links: Ints, dominated: bool) -> Floats:
        """The middles of the intervals in which the main lobe covers the same neighbours.

        Without `dominated`, only the peaks: those that start as a neighbour enters and end as one leaves.
        """
        links = links[~self.always[links]]
        if len(links) == 0:
            return np.zeros(1)
        bearings_deg = self._bearings_deg[self._end(node, links), links]
        edges_deg = wrap_deg(np.concatenate((bearings_deg - self._half_deg, bearings_deg + self._half_deg)))
        order = np.argsort(edges_deg, kind="stable")
        edges_deg, enters = edges_deg[order], order < len(links)
        widths_deg = np.diff(edges_deg, append=edges_deg[0] + 360.0)
        keep = widths_deg > SLIVER_DEG if dominated else enters & ~np.roll(enters, -1)
        return np.sort(wrap_deg(edges_deg + widths_deg / 2)[keep])


def _distinct_rows(table: Ints) -> Ints:
    """The first row of each kind."""
    first: dict[bytes, int] = {}
    for index, row in enumerate(table):
        first.setdefault(row.tobytes(), index)
    return np.array(list(first.values()))


def _undominated_rows(table: Ints) -> Ints:
    """The first row of each kind that no other row matches or exceeds in every column."""
    left = np.argsort(-table.sum(axis=1), kind="stable")
    kept = []
    while len(left):
        kept.append(left[0])
        left = left[(table[left] > table[left[0]]).any(axis=1)]
    return np.sort(kept)
