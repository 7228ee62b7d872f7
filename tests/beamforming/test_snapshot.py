import math
from itertools import combinations

import numpy as np
import pytest

from beamforming import Channel, CircularArray, InputError, Keyhole, Omni, Parabolic, Snapshot, Tabulated

ANTENNAS = [Omni(), Keyhole(), Keyhole(200, 3, -3), Parabolic(), CircularArray(), Tabulated((0, 90), (9, -9))]


def plain_links(snapshot, beams):
    for a, b in combinations(sorted(set(range(len(snapshot))) - snapshot.off), 2):
        dx, dy = snapshot.positions_m[b] - snapshot.positions_m[a]
        bearing = math.degrees(math.atan2(dy, dx))
        gains = snapshot.antenna.gain_dbi(beams[a], bearing) + snapshot.antenna.gain_dbi(
            beams[b], bearing + 180
        )
        loss = 20 * math.log10(4 * math.pi * 2.4e9 / 299_792_458) + 30 * math.log10(
            max(math.hypot(dx, dy), 1)
        )
        if 20 + gains - loss - snapshot.channel.shadow_db(np.array([a]), np.array([b]))[0] >= -81:
            yield [a, b]


@pytest.mark.parametrize("shadowing_db", [0, 8])
@pytest.mark.parametrize("antenna", ANTENNAS, ids=repr)
@pytest.mark.parametrize("nodes", [40, 50])  # without and with a k-d tree
def test_links_match_a_plain_calculation_of_all_pairs(antenna, shadowing_db, nodes):
    rng = np.random.default_rng(5)
    snapshot = Snapshot(
        rng.uniform(0, 600, (nodes, 2)), antenna, Channel(shadowing_db=shadowing_db), off={3, 17}
    )
    beams = rng.uniform(0, 360, nodes)
    expected = list(plain_links(snapshot, beams))
    assert expected
    assert snapshot.links(beams).tolist() == expected


@pytest.mark.parametrize(("beams", "range_m"), [((180, 0), 23.170), ((0, 0), 107.547), ((0, 180), 499.191)])
def test_links_end_at_the_range(beams, range_m):
    assert len(Snapshot([[0, 0], [range_m - 0.001, 0]]).links(beams)) == 1
    assert len(Snapshot([[0, 0], [range_m + 0.001, 0]]).links(beams)) == 0


def test_colocated_nodes_are_always_linked():
    snapshot = Snapshot([[5, 5], [5, 5], [5, 6]], Keyhole(30, -90, -100), Channel(1e13, shadowing_db=9))
    assert snapshot.links([10, 77, 270]).tolist() == [[0, 1]]


def test_one_node_or_none_working_has_no_links():
    assert Snapshot([[0, 0]]).links([0]).shape == (0, 2)
    assert Snapshot([[0, 0], [1, 0]], off={0, 1}).links([0, 0]).shape == (0, 2)


def test_a_margin_adds_the_pairs_just_out_of_reach():
    snapshot = Snapshot([[0, 0], [600, 0]])
    assert (len(snapshot.candidates), len(snapshot.pairs(2)), len(snapshot.pairs(3))) == (0, 0, 1)


def test_positions_are_a_frozen_copy():
    positions = np.zeros((1, 2))
    snapshot = Snapshot(positions)
    positions[0, 0] = 1
    assert not snapshot.positions_m.any()
    assert not snapshot.positions_m.flags.writeable


@pytest.mark.parametrize(
    "make",
    [
        lambda: Snapshot([]),
        lambda: Snapshot([[0, 0, 0]]),
        lambda: Snapshot([[0, np.nan]]),
        lambda: Snapshot([[0, 0]], off={1}),
        lambda: Snapshot([[0, 0]]).links([0, 0]),
        lambda: Snapshot([[0, 0]]).links([np.inf]),
    ],
)
def test_bad_input_is_refused(make):
    with pytest.raises(InputError):
        make()
