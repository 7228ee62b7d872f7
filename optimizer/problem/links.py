"""The links that some pair of beams makes.

All gains come from `Snapshot.gains_dbi`, at the very angle that is reported and under the snapshot's
pointing error, so nothing built on this can disagree with `Snapshot.links`.
"""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from beamforming import Mounted, Snapshot
from beamforming.angles import wrap_deg
from beamforming.antennas.mounted import within
from beamforming.arrays import Bools, Floats, Ints
from beamforming.metrics import component_labels

#: Called every few milliseconds, and may raise to abandon the work. A search passes the steps since.
Tick = Callable[..., object]

_GAINS_PER_STEP = 200_000


class Links:
    """Links are indices into the parallel arrays `a` < `b`, `need_db` and `always` (made by all beams)."""

    def __init__(self, snapshot: Snapshot, tick: Tick = lambda steps=0: None) -> None:
        self.snapshot, self.nodes, self.tick = snapshot, len(snapshot), tick
        self._read_mounts()
        self._take(slice(None))
        possible, always = np.empty((2, len(self.a)), dtype=bool)
        for links, at_a, at_b in self._gain_ranges_dbi(np.arange(len(self.a))):
            possible[links] = at_a.max(axis=0) + at_b.max(axis=0) >= self.need_db[links]
            always[links] = at_a.min(axis=0) + at_b.min(axis=0) >= self.need_db[links]
        if not possible.all():
            self._take(possible)
        self.always: Bools = always[possible]
        tick()
        ends = np.concatenate((self.b, self.a))
        order = np.argsort(ends.astype(np.min_scalar_type(self.nodes)), kind="stable")  # short keys sort fast
        tick()
        self._incident = order % max(len(self.a), 1)
        self.degrees: Ints = np.bincount(ends, minlength=self.nodes)
        self._first = np.append(0, self.degrees.cumsum())

    def components(self, links: Bools | Ints | slice = slice(None)) -> Ints:
        """Each node's component in the graph of `links`: by default, of all possible links."""
        return component_labels(self.nodes, self.a[links], self.b[links])

    def incident(self, node: int) -> Ints:
        """The links at `node`, in rising order."""
        return self._incident[self._first[node] : self._first[node + 1]]

    def few(self, nodes: Ints, each: int, random: Random) -> Bools:
        """Each node's easiest links, and as many again at random so that clusters can still be joined."""
        chosen = np.zeros(len(self.a), dtype=bool)
        for node in nodes[self.degrees[nodes] > 0].tolist():
            self.tick()
            links = self.incident(node)
            chosen[links[np.argsort(self.need_db[links], kind="stable")[:each]]] = True
            chosen[random.choices(links, k=each)] = True
        return chosen

    def bearings_deg(self, node: int | Ints, links: Ints) -> Floats:
        """Along `links`, from their end `node`."""
        pairs = self._pairs
        return np.where(self.a[links] == node, pairs.bearing_ab_deg[links], pairs.bearing_ba_deg[links])

    def gains_dbi(self, node: int | Ints, links: Ints, beam_deg: float | Floats) -> Floats:
        """Along `links`, at their end `node`. The beams broadcast."""
        snapshot, elevation_deg = self.snapshot, self._pairs.elevation_ab_deg
        if elevation_deg is not None:
            elevation_deg = np.where(self.a[links] == node, 1, -1) * elevation_deg[links]
        along = self.bearings_deg(node, links), self._pairs.colocated[links], node, elevation_deg
        return snapshot.gains_dbi(beam_deg, *along, snapshot.pointing_error_deg)

    def thresholds_dbi(self, links: Ints) -> Floats:
        """By end (`a`, then `b`), step and link: the gain that takes that end up the step, or else infinity.

        Both ends of a link have the same number of steps. It exists when they have climbed more than that
        number between them.
        """
        parts = []
        for some, *ranges_dbi in self._gain_ranges_dbi(links):
            levels_dbi = np.sort(ranges_dbi, axis=1)
            partners = np.zeros(levels_dbi.shape, dtype=np.intp)
            for far_dbi in levels_dbi[::-1].swapaxes(0, 1):
                partners += levels_dbi + far_dbi[:, None] >= self.need_db[some]
            rises = np.diff(partners, axis=1, prepend=0) > 0
            parts.append(np.sort(np.where(rises, levels_dbi, np.inf), axis=1))
        thresholds_dbi = np.concatenate(parts, axis=2) if parts else np.zeros((2, 1, 0))
        return thresholds_dbi[:, : max(np.isfinite(thresholds_dbi).any(axis=(0, 2)).sum(), 1)]

    def _take(self, rows: Bools | slice) -> None:
        self._pairs = pairs = self.snapshot.candidates[rows]
        self.a, self.b, self.need_db = pairs.a, pairs.b, pairs.need_db

    def _read_mounts(self) -> None:
        """`mounts` by node; their steering sets as columns, filled up by repeating; and their scans."""
        snapshot = self.snapshot
        distinct = {id(each): Mounted.of(each) for each in map(snapshot.antenna_of, range(self.nodes))}
        column = {key: index for index, key in enumerate(distinct)}
        self._column = np.array([column[id(snapshot.antenna_of(node))] for node in range(self.nodes)])
        mounts = list(distinct.values())
        self.mounts = [mounts[index] for index in self._column.tolist()]
        self._continuous = np.array([mount.steering_deg is None for mount in mounts])
        self._limits_deg = np.array([mount.limits_deg for mount in mounts]).T
        sets_deg = [np.array(m.limits_deg) if m.steering_deg is None else m.steering_deg for m in mounts]
        rows = max(
            2 + 2 * (m.scan_deg < 360) if m.steering_deg is None else len(m.steering_deg) for m in mounts
        )
        self._steering_deg = np.array([np.resize(beams_deg, rows) for beams_deg in sets_deg]).T

    def _gain_ranges_dbi(self, links: Ints) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Some links at a time, with every gain that some beam gives along each, at `a` and at `b`."""
        step = max(1, _GAINS_PER_STEP // (2 * len(self._steering_deg)))
        for first in range(0, len(links), step):
            self.tick()
            some = links[first : first + step]
            yield some, self.gain_range_dbi(self.a[some], some), self.gain_range_dbi(self.b[some], some)

    def gain_range_dbi(self, nodes: Ints, links: Ints) -> Floats:
        """Every gain that some beam gives along each link at its end in `nodes`, down the rows.

        A keyhole has both of its gains when it faces the neighbour, faces away, or is at a limit.
        """
        columns = self._column[nodes]
        beams_deg = self._steering_deg[:, columns]
        if self._continuous.any():
            aimed_deg = wrap_deg(self.bearings_deg(nodes, links) + np.array([[0.0], [180.0]]))
            allowed = self._continuous[columns] & within(self._limits_deg[:, columns], aimed_deg)
            np.copyto(beams_deg[:2], aimed_deg, where=allowed)
        return self.gains_dbi(nodes, links, beams_deg)
