"""Unlike radios, heights, walls, given losses and margins, against plain calculations."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, box

from beamforming import (
    Antenna,
    Channel,
    Connectivity,
    InputError,
    Keyhole,
    LinkBudget,
    Mounted,
    Obstacle,
    Omni,
    PairLosses,
    Parabolic,
    Snapshot,
)

AT_1_M_DB = 20 * math.log10(4 * math.pi * 2.4e9 / 299_792_458)


def loss_db(snapshot, a=0, b=1):
    return float(snapshot.paths(np.array([a]), np.array([b])).loss_db[0])


@given(st.integers(0, 10**6))
def test_links_need_both_directions_of_each_nodes_own_budget(seed):
    rng = np.random.default_rng(seed)
    at, beams = rng.uniform(0, (400, 400, 150), (12, 3)), rng.uniform(0, 360, 12)
    power, sensitivity = rng.uniform(10, 30, 12), rng.uniform(-95, -75, 12)
    aperture, vertical, tilt = rng.uniform(30, 300, 12), rng.uniform(10, 90, 12), rng.uniform(-9, 9, 12)
    antennas = [
        Mounted(Keyhole(aperture[i], vertical_aperture_deg=vertical[i]), 30 * i, tilt_deg=tilt[i])
        for i in range(12)
    ]
    snapshot = Snapshot(
        at[:, :2],
        channel=Channel(absorption_db_per_km=15),
        antennas=dict(enumerate(antennas)),
        budgets=dict(enumerate(map(LinkBudget, power, sensitivity))),
        heights_m=at[:, 2],
        margin_db=2,
        pointing_error_deg=4,
    )

    def margin(a, b, error):
        gains = 0
        for i, j in (a, b), (b, a):
            dx, dy, dz = at[j] - at[i]
            off = abs((math.degrees(math.atan2(dy, dx)) - beams[i] + 180) % 360 - 180)
            up = math.degrees(math.atan2(dz, math.hypot(dx, dy))) + tilt[i]
            gains += 10 if off + error <= aperture[i] / 2 and abs(up) <= vertical[i] / 2 else -10
        metres = math.dist(at[a], at[b])
        loss = AT_1_M_DB + 30 * math.log10(metres) + 0.015 * metres
        return gains - loss + min(power[a] - sensitivity[b], power[b] - sensitivity[a])

    expected = [[a, b] for a, b in combinations(range(12), 2) if margin(a, b, 4) >= 2]
    assert snapshot.links(beams).tolist() == expected
    assert snapshot.link_margins_db(beams) == pytest.approx([margin(a, b, 0) for a, b in expected])


def test_one_way_pairs_ignore_the_weaker_direction_and_the_margin():
    snapshot = Snapshot([(0, 0), (900, 0)], budgets={0: LinkBudget(30)}, margin_db=50)
    assert (len(snapshot.pairs()), len(snapshot.pairs(one_way=True))) == (0, 1)


@pytest.mark.parametrize("absorption", [0, 1e-9, 15, 4000])
def test_the_range_undoes_the_loss(absorption):
    channel = Channel(60e9, 2, absorption_db_per_km=absorption)
    assert [channel.range_m(float(channel.loss_db(d))) for d in (1, 80, 5e4)] == pytest.approx([1, 80, 5e4])


def test_given_losses_replace_or_add_and_reach_any_distance():
    wall = Obstacle(LineString([(50, -500), (50, 500)]), loss_db=7)
    losses = PairLosses({(1, 0): 90}, {(0, 2): 3, (0, 1): 1})
    snapshot = Snapshot([(0, 0), (9e4, 0), (100, 0), (0, 0)], Omni(), obstacles=[wall], losses=losses)
    assert loss_db(snapshot, 0, 1) == loss_db(snapshot, 1, 0) == 91
    assert loss_db(snapshot, 0, 2) == pytest.approx(AT_1_M_DB + 60 + 7 + 3)
    assert loss_db(snapshot, 0, 3) == math.inf
    assert snapshot.links([0] * 4).tolist() == [[0, 1]]


def test_unlisted_pairs_can_keep_the_model():
    losses = PairLosses({(0, 1): 90, (0, 2): math.inf}, unlisted="model")
    snapshot = Snapshot([(0, 0), (9e4, 0), (10, 0), (0, 0)], Omni(), losses=losses)
    assert snapshot.links([0] * 4).tolist() == [[0, 1], [0, 3], [2, 3]]


@pytest.mark.parametrize(
    ("heights_m", "met"),
    [
        (None, True),
        ((0, 0), True),
        ((21, 21), False),
        ((0, 49), True),
        ((0, 51), False),
        ((51, 0), False),
        ((20, 99), False),
    ],
)
def test_a_ray_passes_over_a_building_only_if_it_clears_all_of_it(heights_m, met):
    building = Obstacle(box(40, -5, 60, 5), loss_db=12, height_m=20)
    ends = [(0, 0), (100, 0)]
    plain, built = (Snapshot(ends, heights_m=heights_m, obstacles=some) for some in ([], [building] * 2))
    assert loss_db(built) - loss_db(plain) == pytest.approx(24 * met)


def test_nodes_above_each_other_have_a_distance_but_no_bearing():
    assert len(Snapshot([(0, 0), (0, 0)], heights_m=[0, 107]).links([0, 0])) == 1
    assert len(Snapshot([(0, 0), (0, 0)], heights_m=[0, 108]).links([0, 0])) == 0


def test_nodes_that_reach_a_working_gateway():
    line = [(0, 0), (100, 0), (200, 0), (900, 0), (1000, 0), (2000, 0), (2100, 0)]
    network = Connectivity(Snapshot(line, Omni(), off={5}, gateways={0, 1, 5}), [0] * 7)
    assert network.to_gateway == network.summary()["to_gateway"] == 1
    assert "to_gateway" not in Connectivity(Snapshot(line), [0] * 7).summary()


def test_a_channel_of_ones_own_is_not_cut_off_at_the_built_in_range():
    class Duct(Channel):
        def loss_db(self, distance_m):
            return np.where(np.asarray(distance_m) > 5000, 60.0, 200.0)

    assert Snapshot([(0, 0), (50, 0), (5020, 0)], Omni(), Duct()).links([0] * 3).tolist() == [[0, 2]]


def test_an_antenna_that_passes_its_peak_is_refused():
    @dataclass(frozen=True)
    class Modest(Antenna):
        peak_dbi = 0.0

        def gain_dbi(self, beam_deg, bearing_deg):
            return Parabolic(main_dbi=25).gain_dbi(beam_deg, bearing_deg)

    with pytest.raises(InputError, match="Modest has a gain of 25 dBi, but its peak_dbi is 0"):
        Snapshot([(0, 0), (900, 0)], Modest()).links([0, 180])


@pytest.mark.parametrize(
    "make",
    [
        lambda: Snapshot([(0, 0)], heights_m=[1, 2]),
        lambda: Snapshot([(0, 0)], antennas={1: Omni()}),
        lambda: Snapshot([(0, 0)], antennas=[Omni()]),
        lambda: Snapshot([(0, 0)], budgets={0: 20}),
        lambda: Snapshot([(0, 0)], gateways={"a"}),
        lambda: Snapshot([(0, 0)], obstacles=[box(0, 0, 1, 1)]),
        lambda: Snapshot([(0, 0)], losses=PairLosses({(0, 1): 3})),
        lambda: Snapshot([(0, 0)], margin_db=-1),
        lambda: Snapshot([(0, 0)], pointing_error_deg=math.nan),
        lambda: PairLosses({(0, 1): 3, (1, 0): 4}),
        lambda: PairLosses({(1, 1): 3}),
        lambda: PairLosses({(0, 1): math.nan}),
        lambda: Obstacle([(0, 0), (1, 1)]),
        lambda: Obstacle(box(0, 0, 1, 1), loss_db=-1),
    ],
)
def test_bad_input_is_refused(make):
    with pytest.raises(InputError):
        make()
