"""The returned beams bear the pointing error that is reported, and as much as the optimum allows."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import Connectivity, Keyhole, Omni, Parabolic, Snapshot
from optimizer import OBJECTIVES, objective_value, solve
from tests.optimizer.brute_force import FIELDS, reference
from tests.optimizer.networks import mixed_network
from tests.optimizer.test_exactness import polar


@pytest.mark.parametrize("objective", FIELDS)
def test_no_errors_within_the_slack_make_the_value_worse(objective):
    rng, goal = np.random.default_rng(0), OBJECTIVES[objective]
    for case in reference("exhaustive")[::3]:
        optimum = solve(case["snapshot"], objective)
        assert optimum.slack_deg > 0
        for signs in rng.choice([-1, -1, 0.4, 1, 1], (20, 7)):
            network = Connectivity(case["snapshot"], optimum.beams_deg + signs * optimum.slack_deg)
            assert goal.sign * (objective_value(network, objective) - optimum.value) >= 0
            assert not goal.pairs_first or network.connected_pairs == case["pairs"]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["path-probability", "to-gateway", "degree", "k-connected"]))
def test_the_slack_is_the_largest_pointing_error_that_keeps_the_value(seed, objective):
    snapshot = mixed_network(seed)
    optimum = solve(snapshot, objective)

    def value(error_deg):
        return objective_value(
            Connectivity(replace(snapshot, pointing_error_deg=error_deg), optimum.beams_deg), objective
        )

    assert optimum.slack_deg >= snapshot.pointing_error_deg
    assert value(optimum.slack_deg) == optimum.value
    assert optimum.slack_deg == 180 or value(optimum.slack_deg + 0.01) < optimum.value


@pytest.mark.parametrize("objective", FIELDS)
def test_a_start_on_the_edge_of_the_optimum_is_centred(objective):
    optimum = solve(Snapshot(polar((490, 10))), objective, starts=[[24.999, 175.1]])
    assert (optimum.slack_deg, optimum.beams_deg) == (15, pytest.approx((10, 190)))
    assert optimum.slack_seconds > 0


@pytest.mark.parametrize("objective", ["path-probability", "to-gateway"])
def test_a_tight_way_to_connect_gives_way_to_a_roomy_one(objective):
    """The start has node 0 cover both others by a hair. Node 1 sees them only 12° apart, with 9° to spare."""
    far_m = 200 * np.sin(np.radians(180 - 29.9 - 12)) / np.sin(np.radians(12))
    snapshot = Snapshot(np.array(polar((far_m, 0), (200, 29.9))) * 0.7, gateways={0})
    tight = [14.95, 190, 209.9]
    optimum = solve(snapshot, objective, starts=[tight])
    assert objective_value(Connectivity(snapshot, tight), objective) == optimum.value
    assert optimum.slack_deg == pytest.approx(9, abs=0.011)


def test_sturdy_beams_can_be_left_out():
    optimum = solve(Snapshot(polar((490, 10))), starts=[[24.5, 190]], sturdy=False)
    assert (optimum.beams_deg, optimum.slack_deg) == ((24.5, 190), 0.5)


def test_a_finite_steering_set_takes_its_best_direction():
    optimum = solve(Snapshot(polar((300, 40)), Parabolic()), starts=[[20, 240]])
    assert optimum.beams_deg == (40, 220)


def test_pointing_that_does_not_matter_has_all_the_slack():
    assert solve(Snapshot([(0, 0), (50, 0)], Omni())).slack_deg == 180
    assert solve(Snapshot([(0, 0), (900, 0)], Keyhole())).slack_deg == 180
