"""How many of the possible links the nodes have heard, and when."""

import numpy as np

from beamforming import Antenna, Keyhole, Mounted, Parabolic, Snapshot
from beamforming.angles import offset_deg
from beamforming.antennas.base import nearest
from beamforming.arrays import Floats, Ints
from beamforming.pairs import Pairs
from sim.engine.timeline import TICKS_PER_S

_PERCENTS = 50, 90, 99


def discovery(snapshot: Snapshot, heard_pairs: Ints, heard_ticks: Ints) -> dict[str, float | None]:
    """The share of the linkable ordered pairs among `heard_pairs`, and when it passed marks.

    A pair is sender × nodes + receiver, and has the tick of its first frame. With no linkable pair there is
    nothing to find: the share is 1 from the start.
    """
    pairs = linkable(snapshot)
    ordered = np.append(pairs.a, pairs.b) * len(snapshot) + np.append(pairs.b, pairs.a)
    heard = np.sort(heard_ticks[np.isin(heard_pairs, ordered, assume_unique=True)]).tolist()
    total = 2 * len(pairs)
    result: dict[str, float | None] = {"share": len(heard) / total if total else 1.0}
    for percent in _PERCENTS:
        needed = -(-percent * total // 100)
        tick = 0 if not needed else heard[needed - 1] if needed <= len(heard) else None
        result[f"time_{percent}_s"] = None if tick is None else tick / TICKS_PER_S
    return result


def linkable(snapshot: Snapshot) -> Pairs:
    """The pairs that some beams of their two antennas link. A mount or coarse steering may allow none."""
    pairs = snapshot.candidates
    linked = _best_total_dbi(snapshot, pairs, every_beam=False) >= pairs.need_db
    rest = pairs[~linked]
    linked[~linked] = _best_total_dbi(snapshot, rest, every_beam=True) >= rest.need_db
    return pairs[linked]


def _best_total_dbi(snapshot: Snapshot, pairs: Pairs, every_beam: bool) -> Floats:
    """The sum of each pair's gains on the beams nearest to its bearings, or else on its best beams."""
    total_dbi = np.zeros(len(pairs))
    first_with: dict[int, int] = {}
    owner = np.array([first_with.setdefault(id(snapshot.antenna_of(n)), n) for n in range(len(snapshot))])
    for nodes, bearing_deg, elevation_deg in pairs.ends():
        order = np.argsort(owner[nodes], kind="stable")
        owners, starts = np.unique(owner[nodes[order]], return_index=True)
        for node, rows in zip(owners.tolist(), np.split(order, starts)[1:], strict=True):  # one antenna each
            antenna = snapshot.antenna_of(node)
            towards_deg, colocated = bearing_deg[rows], pairs.colocated[rows]
            up_deg = None if elevation_deg is None else elevation_deg[rows]
            best_dbi = np.full(len(rows), -np.inf)
            for beam_deg in _beams_to_try(antenna, towards_deg, every_beam):
                error_deg = snapshot.pointing_error_deg
                gain_dbi = snapshot.gains_dbi(beam_deg, towards_deg, colocated, node, up_deg, error_deg)
                np.maximum(best_dbi, gain_dbi, out=best_dbi)
            total_dbi[rows] += best_dbi
    return total_dbi


def _beams_to_try(antenna: Antenna, towards_deg: Floats, every_beam: bool) -> list[Floats]:
    if (beams_deg := antenna.steering_deg) is not None:
        return list(beams_deg) if every_beam else [beams_deg[nearest(beams_deg, towards_deg)]]
    mount = Mounted.of(antenna)
    turn_deg, most_deg = offset_deg(towards_deg - mount.heading_deg), mount.scan_deg / 2
    asides_deg = range(360 if every_beam and not isinstance(mount.pattern, (Keyhole, Parabolic)) else 1)
    return [
        mount.heading_deg + np.clip(offset_deg(turn_deg + aside), -most_deg, most_deg) for aside in asides_deg
    ]
