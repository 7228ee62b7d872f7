"""Who hears whom as the antennas point now, kept up to date turn by turn."""

from dataclasses import replace

import numpy as np

from beamforming import Snapshot
from beamforming.arrays import Floats

#: The gains of a node's beams are kept for its next visit, until they fill about this many bytes.
_MOST_KEPT_BYTES = 16_000_000
_BYTES_PER_BEAM = 200


class LinkTable:
    """`margins_db[a][b]` is how far above its sensitivity b hears a, by the snapshot's budget.

    It lists the pairs whose margin is at least `-slack_db` either way, whether their nodes are on or off.
    While the table is `mutual`, the two ways are equal. `in_range[a]` counts the nodes that peak gains would
    let hear a. Nodes in `quasi_omni` listen at 0 dBi.
    """

    def __init__(
        self, snapshot: Snapshot, beams_deg: list[float], quasi_omni: set[int], slack_db: float
    ) -> None:
        self._snapshot = snapshot = replace(snapshot, off=frozenset()) if snapshot.off else snapshot
        self._quasi_omni = quasi_omni
        self._least_db = -slack_db
        radios = snapshot.radios
        to_0_dbi = max(-float(radios.peak_dbi.min()), 0.0)  # an antenna may be worse than quasi-omni
        pairs = snapshot.pairs(slack_db + 2 * to_0_dbi, one_way=True)
        count, nodes = len(pairs), len(snapshot)

        # Each pair has two entries, one for the frames of each end. Entries are grouped by their own node.
        own = np.concatenate((pairs.a, pairs.b))
        order = np.argsort(own, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(2 * count)
        own = own[order]
        starts = np.searchsorted(own, np.arange(nodes + 1)).tolist()
        self._rows = list(map(slice, starts, starts[1:]))
        self._other = np.concatenate((pairs.b, pairs.a))[order]
        self._twin = np.concatenate((place[count:], place[:count]))[order]
        self._bearing_deg = np.concatenate((pairs.bearing_ab_deg, pairs.bearing_ba_deg))[order]
        self._elevation_deg = None
        if (up_deg := pairs.elevation_ab_deg) is not None:
            self._elevation_deg = np.concatenate((up_deg, -up_deg))[order]
        self._colocated = np.concatenate((pairs.colocated,) * 2)[order]
        self._need_db = np.concatenate((pairs.loss_db,) * 2)[order] - radios.budget_db(own, self._other)
        self._send_dbi = self._hear_dbi = snapshot.gains_dbi(
            np.array(beams_deg)[own], self._bearing_deg, self._colocated, own, self._elevation_deg
        )
        self._kept: list[dict[float, Floats]] = [{} for _ in range(nodes)]
        self._kept_bytes = 0
        self._entries: dict[int, dict[int, int]] = {}
        self.mutual = not quasi_omni and np.array_equal(self._need_db, self._need_db[self._twin])
        if not self.mutual:
            self._hear_dbi = np.where(np.isin(own, list(quasi_omni)), 0.0, self._send_dbi)

        peak_dbi = np.where(self._colocated, 0.0, radios.peak_dbi[own] + radios.peak_dbi[self._other])
        self.in_range: list[int] = np.bincount(own[self._need_db <= peak_dbi], minlength=nodes).tolist()
        self.margins_db: list[dict[int, float]] = [{} for _ in range(nodes)]
        margin_db = self._send_dbi + self._hear_dbi[self._twin] - self._need_db
        heard = np.maximum(margin_db, margin_db[self._twin]) >= self._least_db
        for a, b, margin in zip(*(x[heard].tolist() for x in (own, self._other, margin_db)), strict=True):
            self.margins_db[a][b] = margin

    def turn(self, node: int, beam_deg: float) -> None:
        """Take the node's new beam, or its change to or from quasi-omni."""
        if self.mutual and self._quasi_omni:
            self.mutual, self._hear_dbi = False, self._send_dbi.copy()
        row, margins_db = self._rows[node], self.margins_db
        twin = self._twin[row]
        self._send_dbi[row] = gain_dbi = self._gains_dbi(node, beam_deg)
        out_db = gain_dbi + self._hear_dbi[twin] - self._need_db[row]
        if self.mutual:
            heard = (out_db >= self._least_db).nonzero()[0]
            outs_db = ins_db = out_db[heard].tolist()
        else:
            self._hear_dbi[row] = own_dbi = 0.0 if node in self._quasi_omni else gain_dbi
            in_db = self._send_dbi[twin] + own_dbi - self._need_db[twin]
            heard = (np.maximum(out_db, in_db) >= self._least_db).nonzero()[0]
            outs_db, ins_db = out_db[heard].tolist(), in_db[heard].tolist()
        for other in margins_db[node]:
            del margins_db[other][node]
        margins_db[node] = own = {}
        for other, out, back in zip(self._other[row][heard].tolist(), outs_db, ins_db, strict=False):
            own[other], margins_db[other][node] = out, back

    def margins_of(self, node: int, omni: bool, cut_db: float) -> dict[int, float]:
        """The margins of at least `-slack_db` for a frame `cut_db` below full power, at 0 dBi if `omni`."""
        if omni:
            row = self._rows[node]
            margin_db = self._hear_dbi[self._twin[row]] - self._need_db[row] - cut_db
            heard = margin_db >= self._least_db
            return dict(zip(self._other[row][heard].tolist(), margin_db[heard].tolist(), strict=True))
        if self.mutual and not cut_db:
            return self.margins_db[node].copy()
        least_db, full_db = self._least_db, self.margins_db[node]
        return {other: margin - cut_db for other, margin in full_db.items() if margin - cut_db >= least_db}

    def margin_db(self, sender: int, receiver: int, omni: bool) -> float | None:
        """The margin of one frame at full power, if the pair is near enough to be in the table."""
        if not omni:
            return self.margins_db[sender].get(receiver)
        if sender not in self._entries:
            row = self._rows[sender]
            self._entries[sender] = dict(
                zip(self._other[row].tolist(), range(row.start, row.stop), strict=True)
            )
        entry = self._entries[sender].get(receiver)
        return None if entry is None else float(self._hear_dbi[self._twin[entry]] - self._need_db[entry])

    def _gains_dbi(self, node: int, beam_deg: float) -> Floats:
        if (gain_dbi := self._kept[node].get(beam_deg)) is None:
            row = self._rows[node]
            up_deg = None if self._elevation_deg is None else self._elevation_deg[row]
            gain_dbi = self._snapshot.gains_dbi(
                beam_deg, self._bearing_deg[row], self._colocated[row], node, up_deg
            )
            if self._kept_bytes < _MOST_KEPT_BYTES:
                self._kept[node][beam_deg] = gain_dbi
                self._kept_bytes += gain_dbi.nbytes + _BYTES_PER_BEAM
        return gain_dbi
