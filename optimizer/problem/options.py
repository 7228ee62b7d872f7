"""The beams that are worth telling apart at one node."""

import numpy as np

from beamforming import Keyhole
from beamforming.angles import wrap_deg
from beamforming.antennas import EDGE_DEG
from beamforming.antennas.mounted import within
from beamforming.arrays import Floats, Ints
from optimizer.problem.links import Links

#: Edges of the main lobe that are closer than this may be in either order, once rounded.
_CLOSE_DEG = 1e-11


def candidate_beams_deg(links: Links, node: int, mine: Ints, dominated: bool) -> tuple[Floats, bool]:
    """Beams that stand for all that `node` can do to the links `mine`, and whether some may be needless.

    With `dominated`, any beam makes just the links of one of them, and without, no more than those.
    """
    mount = links.mounts[node]
    if mount.steering_deg is not None:
        return mount.steering_deg, True
    half_deg = half_aperture_deg(links, node)
    bearings_deg = np.unique(links.bearings_deg(node, mine))
    if len(bearings_deg) == 0:
        return np.array([mount.heading_deg]), False
    middles_deg, widths_deg, kinds = intervals(links, node, bearings_deg)
    peaks = (kinds == ENTERS) & (np.roll(kinds, -1) == LEAVES)
    close = widths_deg < _CLOSE_DEG
    if not dominated:
        close &= kinds != np.roll(kinds, -1)
        if mount.scan_deg == 360 and half_deg < 89 and not close.any():
            return np.sort(middles_deg[peaks]), False  # under a half turn, no peak covers another
    beams_deg = [middles_deg[np.argsort(-widths_deg, kind="stable")], np.array(mount.limits_deg) % 360]
    if close.any():
        beams_deg += _either_side_of_edges_deg(links, node, mine)
    all_deg = np.concatenate(beams_deg)
    return all_deg[within(mount.limits_deg, all_deg)], True


def half_aperture_deg(links: Links, node: int) -> float:
    """How far off the beam of a keyhole a neighbour can be, and stay in the main lobe."""
    keyhole = links.mounts[node].pattern
    assert isinstance(keyhole, Keyhole)
    return keyhole.aperture_deg / 2 + EDGE_DEG - links.snapshot.pointing_error_deg


ENTERS, LEAVES, LIMIT = range(3)


def intervals(links: Links, node: int, bearings_deg: Floats) -> tuple[Floats, Floats, Ints]:
    """Round the circle, the intervals in which a keyhole covers the same bearings and is within its scan
    or not: their middles, their widths, and what happens where each begins."""
    mount, half_deg = links.mounts[node], half_aperture_deg(links, node)
    limits_deg = mount.limits_deg if mount.scan_deg < 360 else ()
    edges_deg = wrap_deg(np.concatenate((bearings_deg - half_deg, bearings_deg + half_deg, limits_deg)))
    order = np.argsort(edges_deg, kind="stable")
    edges_deg = edges_deg[order]
    widths_deg = np.concatenate((edges_deg[1:], edges_deg[:1] + 360.0)) - edges_deg
    return wrap_deg(edges_deg + widths_deg / 2), widths_deg, np.minimum(order // len(bearings_deg), LIMIT)


def _either_side_of_edges_deg(links: Links, node: int, mine: Ints) -> list[Floats]:
    """The last beams that cover each neighbour and the first that do not, by bisection on the real gains."""
    inside_deg = np.tile(links.bearings_deg(node, mine), (2, 1))
    outside_deg = inside_deg + np.array([[-180.0], [180.0]])
    main_dbi = links.gains_dbi(node, mine, inside_deg)
    for _ in range(72):
        middle_deg = (inside_deg + outside_deg) / 2
        covers = links.gains_dbi(node, mine, wrap_deg(middle_deg)) == main_dbi
        inside_deg, outside_deg = (
            np.where(covers, middle_deg, inside_deg),
            np.where(covers, outside_deg, middle_deg),
        )
    return [wrap_deg(inside_deg).ravel(), wrap_deg(outside_deg).ravel()]


def distinct_rows(table: Ints) -> Ints:
    """The first row of each kind."""
    first: dict[bytes, int] = {}
    for index, row in enumerate(table):
        first.setdefault(row.tobytes(), index)
    return np.array(list(first.values()))


def undominated_rows(table: Ints) -> Ints:
    """The first row of each kind that no other row matches or exceeds in every column."""
    left = np.argsort(-table.sum(axis=1), kind="stable")
    kept = []
    while len(left):
        kept.append(left[0])
        left = left[(table[left] > table[left[0]]).any(axis=1)]
    return np.array(kept)
