"""The pairs in range, with the snapshot's losses and bearings, and the gains along them."""

import math

import numpy as np

from beamforming import Snapshot
from beamforming.arrays import Bools, Floats, Ints
from beamforming.compiled import compiled, inner
from beamforming.machine import OWN, gain_dbi, wrapped_deg
from sim.engine.air.state import LINK, Air, Record, Records

#: The gains of a user's own antennas are kept for each beam's next visit, up to about this many bytes.
_MOST_KEPT_BYTES = 16_000_000
_BYTES_PER_BEAM = 200


def links_of(snapshot: Snapshot, nodes: Records, slack_db: float) -> Records:
    """The ends of the pairs that any gains bring within `slack_db` of being heard. `nodes` get their rows.

    A node's row has the nodes above it and then those below it, each in order.
    """
    to_0_dbi = max(-float(snapshot.radios.peak_dbi.min()), 0.0)  # an antenna may be worse than quasi-omni
    pairs = snapshot.pairs(slack_db + 2 * to_0_dbi, one_way=True)
    links = np.zeros(2 * len(pairs), LINK)
    up_deg = np.full(len(pairs), math.nan) if pairs.elevation_ab_deg is None else pairs.elevation_ab_deg
    _lay_out(
        nodes,
        links,
        pairs.a,
        pairs.b,
        pairs.loss_db,
        pairs.bearing_ab_deg,
        pairs.bearing_ba_deg,
        up_deg,
        pairs.colocated,
    )
    return links


@compiled
def _lay_out(
    nodes: Records,
    links: Records,
    a: Ints,
    b: Ints,
    loss_db: Floats,
    ab_deg: Floats,
    ba_deg: Floats,
    up_deg: Floats,
    colocated: Bools,
) -> None:
    for node in range(len(nodes)):
        nodes[node].first = nodes[node].last = nodes[node].in_range = 0
        nodes[node].gains_for_deg = math.nan
    for pair in range(len(a)):
        nodes[a[pair]].first += 1
        nodes[b[pair]].last += 1
    used = 0
    for node in range(len(nodes)):  # both begin where the two halves of the row meet, and move outwards
        own = nodes[node]
        middle = used + own.first
        used = middle + own.last
        own.first = own.last = middle
    for pair in range(len(a) - 1, -1, -1):
        nodes[a[pair]].first -= 1
    for pair in range(len(a)):
        low, high = nodes[a[pair]], nodes[b[pair]]
        if pair == 0 or a[pair] != a[pair - 1]:
            here = low.first
        there = high.last
        high.last += 1
        peak_dbi = 0.0 if colocated[pair] else low.peak_dbi + high.peak_dbi
        for back in range(2):
            link, own, other = (links[there], high, low) if back else (links[here], low, high)
            link.other, link.twin = (a[pair], here) if back else (b[pair], there)
            link.need_db = loss_db[pair] - (own.tx_power_dbm - other.sensitivity_dbm)
            link.bearing_deg = math.nan if colocated[pair] else ba_deg[pair] if back else ab_deg[pair]
            link.elevation_deg = -up_deg[pair] if back else up_deg[pair]
            own.in_range += link.need_db <= peak_dbi
        here += 1


@inner
def find_link(links: Records, own: Record, node: int, other: int) -> int:
    """The place of the link to `other` from `node`, whose record is `own`; or -1 if they are out of range."""
    low, high = own.first, own.last
    while low < high:
        middle = (low + high) >> 1
        found = links[middle].other
        if found == other:
            return middle
        if (found < other) == ((found < node) == (other < node)):
            low = middle + 1
        else:
            high = middle
    return -1


@inner
def mounted_dbi(
    numbers: Floats, node: Record, beam_deg: float, bearing_deg: float, elevation_deg: float
) -> float:
    """`Snapshot.gains_dbi` for a node with a built-in pattern."""
    if math.isnan(bearing_deg):
        return 0.0
    if node.heading_deg:
        beam_deg, bearing_deg = (
            wrapped_deg(beam_deg - node.heading_deg),
            wrapped_deg(bearing_deg - node.heading_deg),
        )
    return gain_dbi(numbers, node.pattern, beam_deg, bearing_deg, elevation_deg + node.tilt_deg)


@inner
def link_dbi(numbers: Floats, node: Record, link: Record) -> float:
    """The gain of `node`'s beam along one of its links."""
    if node.gains_for_deg == node.beam_deg:
        return link.gain_dbi
    return mounted_dbi(numbers, node, node.beam_deg, link.bearing_deg, link.elevation_deg)


class OwnGains:
    """Writes the gains of users' own antennas into their links, where machine code takes them as they are."""

    def __init__(self, snapshot: Snapshot, air: Air) -> None:
        self._snapshot, self._nodes, self._links = snapshot, air.nodes, air.links
        self._gains_dbi, self._gains_for_deg = air.links["gain_dbi"], air.nodes["gains_for_deg"]
        self._kept: dict[tuple[int, float], tuple[slice, Floats]] = {}
        self._kept_bytes = 0
        owners = np.repeat(np.arange(len(air.nodes)), air.nodes["last"] - air.nodes["first"])
        is_own = air.nodes["pattern"] == OWN
        rows = np.flatnonzero(is_own[owners])
        self._gains_dbi[rows] = self._along(rows, owners[rows], air.nodes["beam_deg"][owners[rows]])
        self._gains_for_deg[is_own] = air.nodes["beam_deg"][is_own]

    def turn(self, node: int, beam_deg: float) -> None:
        if (found := self._kept.get((node, beam_deg))) is None:
            row = slice(self._nodes["first"][node], self._nodes["last"][node])
            found = row, self._along(row, node, beam_deg)
            if self._kept_bytes < _MOST_KEPT_BYTES:
                self._kept[node, beam_deg] = found
                self._kept_bytes += found[1].nbytes + _BYTES_PER_BEAM
        self._gains_dbi[found[0]], self._gains_for_deg[node] = found[1], beam_deg

    def _along(self, rows: slice | Ints, node: int | Ints, beam_deg: float | Floats) -> Floats:
        bearing_deg = self._links["bearing_deg"][rows]
        colocated = np.isnan(bearing_deg)
        up_deg = None if self._snapshot.heights_m is None else self._links["elevation_deg"][rows]
        return self._snapshot.gains_dbi(
            beam_deg, np.where(colocated, 0.0, bearing_deg), colocated, node, up_deg
        )
