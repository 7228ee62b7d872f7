"""Who hears whom as the antennas point now, kept up to date turn by turn."""

from dataclasses import replace

import numpy as np

from beamforming import Snapshot


class LinkTable:
    """`margins_db[a][b]` is how far above the sensitivity a and b hear each other, by the snapshot's budget.

    It lists the pairs whose margin is at least `-slack_db`, whether their nodes are on or off. `in_range[a]`
    counts the nodes that the right beams would link to a.
    """

    def __init__(self, snapshot: Snapshot, beams_deg: list[float], slack_db: float) -> None:
        self._snapshot = replace(snapshot, off=frozenset())
        self._least_db = -slack_db
        pairs = self._snapshot.pairs(slack_db)
        count, nodes = len(pairs), len(snapshot)

        # Each pair has two entries, one for each end. Entries are grouped by their own node.
        own = np.concatenate((pairs.a, pairs.b))
        order = np.argsort(own, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(2 * count)
        own = own[order]
        self._starts = np.searchsorted(own, np.arange(nodes + 1)).tolist()
        self._other = np.concatenate((pairs.b, pairs.a))[order]
        self._twin = np.roll(place, count)[order]
        self._bearing_deg = np.concatenate((pairs.bearing_ab_deg, pairs.bearing_ba_deg))[order]
        self._need_db = np.tile(pairs.need_db, 2)[order]
        self._colocated = np.tile(pairs.colocated, 2)[order]
        self._gain_dbi = snapshot.gains_dbi(np.array(beams_deg)[own], self._bearing_deg, self._colocated)

        reachable = self._colocated | (self._need_db <= 2 * snapshot.antenna.peak_dbi)
        self.in_range: list[int] = np.bincount(own[reachable], minlength=nodes).tolist()
        self.margins_db: list[dict[int, float]] = [{} for _ in range(nodes)]
        margin_db = self._gain_dbi + self._gain_dbi[self._twin] - self._need_db
        heard = margin_db >= self._least_db
        for a, b, margin in zip(*(x[heard].tolist() for x in (own, self._other, margin_db)), strict=True):
            self.margins_db[a][b] = margin

    def turn(self, node: int, beam_deg: float) -> None:
        row = slice(self._starts[node], self._starts[node + 1])
        gain_dbi = self._snapshot.gains_dbi(beam_deg, self._bearing_deg[row], self._colocated[row])
        self._gain_dbi[row] = gain_dbi
        margin_db = gain_dbi + self._gain_dbi[self._twin[row]] - self._need_db[row]
        heard = margin_db >= self._least_db
        margins_db = self.margins_db
        for other in margins_db[node]:
            del margins_db[other][node]
        margins_db[node] = dict(zip(self._other[row][heard].tolist(), margin_db[heard].tolist(), strict=True))
        for other, margin in margins_db[node].items():
            margins_db[other][node] = margin
