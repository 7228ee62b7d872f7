"""bridge while nodes move, fail and join."""

from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from scenarios.scenario import Switch
from sim import Bridge, EngineSettings, Network, Settings, compare
from tests.sim.support import REACH_M, scenario_of

TRIANGLE = [(0, 0), (400, 60), (400, -60)]


def share_of_time(network, pairs, from_s, until_s):
    held = []
    for time_s in np.linspace(from_s, until_s, 101):
        network.run(time_s)
        held.append(network.connectivity().connected_pairs == pairs)
    return fmean(held)


class Orbit:
    """One node circles another, at 2° a second."""

    end_s = None

    def positions_m(self, time_s):
        angle = np.radians(2 * time_s)
        return np.array([(0, 0), (400 * np.cos(angle), 400 * np.sin(angle))])


@pytest.mark.parametrize("compass", [True, False])
def test_it_follows_a_neighbour_right_round_with_only_a_rounds_absence(compass):
    scenario = replace(scenario_of(Orbit().positions_m(0)), movement=Orbit())
    network = Network(scenario, Bridge, settings=EngineSettings(compass=compass))
    assert 0.85 < share_of_time(network, 1, 20, 200) < 0.93  # it holds for 3 s in 3.37


@pytest.mark.parametrize("joiner", [0, 3])
@pytest.mark.parametrize("join_s", [20.0, 21.7])
def test_a_node_that_joins_behind_every_held_beam_is_connected_within_30_s(joiner, join_s):
    positions_m = [(0, 0), (60, 20), (60, -20)]
    positions_m.insert(joiner, (-0.97 * REACH_M, 0))
    scenario = scenario_of(positions_m, off=frozenset({joiner}))
    network = Network(replace(scenario, switches=(Switch(join_s, joiner, True),)), Bridge)
    assert share_of_time(network, 6, join_s + 30, join_s + 40) > 0.8


def test_another_node_takes_over_when_the_leader_fails():
    scenario = scenario_of([(200, 300), *TRIANGLE])
    network = Network(replace(scenario, switches=(Switch(20.0, 0, False),)), Bridge)
    assert share_of_time(network, 3, 45, 55) > 0.8
    assert {node.tree.route.leader for node in network.protocols.values()} == {1}


@pytest.mark.parametrize(("speeds_mps", "least"), [((0.5, 1.5), 0.7), ((3, 7), 0.4)])
def test_it_holds_most_of_the_optimum_under_random_waypoint(speeds_mps, least):
    settings = Settings(nodes=12, side_m=700, mobility="random-waypoint", compare_optimum=True, samples=1)
    settings = settings.changed(min_speed_mps=speeds_mps[0], max_speed_mps=speeds_mps[1])
    result = compare(settings.changed(warm_up_s=20, duration_s=60, share_samples=30), ["bridge"])
    assert result["protocols"]["bridge"]["over_time"]["share"]["low"] > least
