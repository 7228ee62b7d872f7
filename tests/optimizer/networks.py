"""Small random networks of every kind, and their component sizes under all beams."""

import numpy as np
from shapely import box

from beamforming import (
    Channel,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    LinkBudget,
    Mounted,
    Obstacle,
    Omni,
    PairLosses,
    Parabolic,
    Snapshot,
    Tabulated,
)

ANTENNAS = {
    "keyhole": Keyhole(),
    "narrow": Keyhole(7.3, 12, -3),
    "wide": Keyhole(101, 9, -12),
    "over-half": Keyhole(200, 8, -20),
    "stepped-keyhole": Keyhole(50, directions=5),
    "array": CircularArray(directions=5),
    "parabolic": Parabolic(directions=4),
    "tabulated": Tabulated((0, 40, 130, 200, 310), (11, -2, 4, -15, -6), directions=5),
}


def random_network(seed, antenna, nodes=7):
    """By seed: scattered or on a lattice (collinear, co-located), shadowed or not, all on or one off."""
    rng = np.random.default_rng(seed)
    side_m = Channel().range_m(101 + 2 * antenna.peak_dbi) * rng.uniform(0.8, 1.8)
    positions_m = (
        rng.random((nodes, 2)) * side_m if seed % 3 else rng.integers(4, size=(nodes, 2)) * side_m / 4
    )
    channel = Channel(shadowing_db=6.0 * (seed % 2), shadowing_seed=seed)
    return Snapshot(positions_m, antenna, channel, off=frozenset([1] if seed % 7 == 0 else []))


def mixed_network(seed, nodes=5):
    """Each node with its own antenna, mount and budget, among buildings; by seed with heights and margins."""
    rng = np.random.default_rng(seed)
    book = Codebook([Tabulated(np.arange(0, 360, 45), rng.uniform(-12, 14, 8)) for _ in range(3)])
    patterns = [
        book,
        Omni(),
        LinearArray(4, directions=6),
        Keyhole(60, vertical_aperture_deg=20),
        *ANTENNAS.values(),
    ]
    antennas = [patterns[index] for index in rng.integers(len(patterns), size=nodes)]
    scans_deg = [360 if each is book else rng.choice([360, 360, 200, 70, 0]) for each in antennas]
    corners_m = rng.uniform(0, 250, (2, 2))
    return Snapshot(
        rng.uniform(0, 250, (nodes, 2)),
        antennas=dict(enumerate(map(Mounted, antennas, rng.uniform(0, 360, nodes), scans_deg))),
        budgets={node: LinkBudget(rng.uniform(18, 30), rng.uniform(-90, -78)) for node in range(nodes)},
        heights_m=rng.uniform(0, 40, nodes) if seed % 2 else None,
        gateways={0, seed % 3},
        obstacles=[Obstacle(box(*at, *at + 40), rng.choice([9, np.inf]), 20) for at in corners_m],
        losses=PairLosses({(0, nodes - 1): rng.uniform(90, 120)}, {(1, 2): -5}, "model"),
        margin_db=seed % 5 // 3 * 2,
        pointing_error_deg=seed % 7 // 4 * 3,
    )


def all_sizes(snapshot):
    """Component sizes, largest first, of enough configurations that every other has a subgraph of one.

    Any keyhole can turn, losing nobody, until a neighbour lies on its first edge. So those beams suffice.
    """
    nodes, pairs = len(snapshot), snapshot.candidates
    gains = []
    for node in range(nodes):
        mine = (pairs.a == node) | (pairs.b == node)
        towards = np.where(pairs.a == node, pairs.bearing_ab_deg, pairs.bearing_ba_deg)
        beams = snapshot.antenna.steering_deg
        if beams is None:
            beams = towards[mine] + snapshot.antenna.aperture_deg / 2 if mine.any() else np.zeros(1)
        gains.append(snapshot.gains_dbi(beams[:, None], towards, pairs.colocated))

    picks = np.indices([len(rows) for rows in gains], sparse=True)
    codes = np.zeros([len(rows) for rows in gains], dtype=np.int64)
    for link, (a, b) in enumerate(zip(pairs.a, pairs.b, strict=True)):
        codes |= (gains[a][picks[a], link] + gains[b][picks[b], link] >= pairs.need_db[link]) << link
    codes = np.unique(codes)

    reach = np.tile(np.eye(nodes, dtype=bool), (len(codes), 1, 1))
    reach[:, pairs.a, pairs.b] = reach[:, pairs.b, pairs.a] = codes[:, None] >> np.arange(len(pairs)) & 1
    for via in range(nodes):
        reach |= reach[:, :, via, None] & reach[:, None, via]
    first_of_component = reach.argmax(axis=2) == np.arange(nodes)
    sizes = np.unique(np.sort(reach.sum(axis=2) * first_of_component, axis=1), axis=0)
    return {tuple(size for size in row[::-1] if size) for row in sizes.tolist()}


def pairs_of(sizes):
    return sum(size * (size - 1) // 2 for size in sizes)


def splits(nodes, largest=None):
    """Every way to write `nodes` as a sum, largest first."""
    if nodes == 0:
        yield ()
    for first in range(1, min(nodes, largest or nodes) + 1):
        for rest in splits(nodes - first, first):
            yield first, *rest
