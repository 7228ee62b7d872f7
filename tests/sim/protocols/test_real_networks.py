"""The built-in protocols among unlike radios, and with no compass."""

import numpy as np
import pytest

from beamforming import Codebook, Keyhole, LinkBudget, Mounted, Omni, Parabolic, Tabulated
from scenarios import build_scenario
from sim import Bridge, EngineSettings, Mndb, Network, Settings, Tndb
from tests.sim.support import scenario_of

UNEVEN = Codebook([Tabulated((peak - 9, peak, peak + 9), (-20, 14, -20)) for peak in (10, 20, 180, 300)])


def test_bridge_links_every_kind_of_antenna():
    # Each link of this star needs its leaf to aim at the mast.
    leaves = [Keyhole(10, 14), Mounted(Keyhole(), 300, 90), Mounted(UNEVEN, 340), Mounted(Parabolic(), 90, 0)]
    positions_m = [(0, 0), (300, 0), (0, 300), (-300, 0), (0, -300)]
    antennas = dict(enumerate([Keyhole(360, 6), *leaves]))
    network = Network(scenario_of(positions_m, antennas=antennas), Bridge)
    network.run()
    assert len({node.timetable.search_s for node in network.protocols.values()}) == 1
    assert (network.connectivity().connected_pairs, network.counts()["settled"]) == (10, True)


def test_bridge_is_not_unsettled_by_a_network_that_it_hears_but_cannot_answer():
    loud = dict.fromkeys((2, 3), LinkBudget(40))
    scenario = scenario_of([(0, 0), (80, 0), (0, 300), (80, 300)], antenna=Omni(), budgets=loud)
    network = Network(scenario, Bridge, None, EngineSettings(start_spread_s=0.1))
    network.run(30)
    nodes = network.protocols.values()
    assert {node.radio.id: node.tree.route.leader for node in nodes} == {0: 0, 1: 0, 2: 2, 3: 2}
    assert all(node.order for node in nodes)


@pytest.mark.parametrize("protocol", [Mndb, Tndb])
def test_a_sweep_finds_the_one_beam_of_a_codebook_or_a_scan_that_hears(protocol):
    antennas = {0: Omni(), 1: UNEVEN, 2: Mounted(Keyhole(), 330, 100)}
    network = Network(scenario_of([(0, 0), (250, 0), (0, 200)], antennas=antennas), protocol)
    network.run()
    assert network.connectivity().edges.tolist() == [[0, 1], [0, 2]]


def test_bridge_joins_two_dishes_on_their_396_directions():
    angles_deg = np.arange(0, 360, 0.2)
    dish = Tabulated(angles_deg, Parabolic(2.8, 35, 55).gain_dbi(0.0, angles_deg))
    mounts = {0: Mounted(dish, 0, 60), 1: Mounted(dish, 180, 60)}
    network = Network(scenario_of([(0, 0), (14_000, 3_500)], antennas=mounts), Bridge)
    network.run()
    assert (dish.directions, network.connectivity().links) == (396, 1)


@pytest.mark.parametrize(("protocol", "params"), [(Mndb, {"rounds": 2}), (Tndb, {"rounds": 2}), (Bridge, {})])
def test_no_protocol_of_the_default_line_up_needs_the_compass(protocol, params):
    pairs = {True: 0, False: 0}
    for seed in range(3):
        scenario = build_scenario(Settings(nodes=6, side_m=400, clusters=2, cluster_sigma_m=60, seed=seed))
        for compass in pairs:
            network = Network(scenario, protocol, params, EngineSettings(compass=compass))
            network.run()
            pairs[compass] += network.connectivity().connected_pairs
    assert pairs[False] >= 0.9 * pairs[True] > 15


def test_bridge_gathers_a_masts_crowd_of_hidden_neighbours():
    ring = [(300 * np.cos(k * 0.5), 300 * np.sin(k * 0.5)) for k in range(12)]
    scenario = scenario_of([(0, 0), *ring], antenna=Keyhole(60, 8), antennas={0: Keyhole(360, 6)})
    network = Network(scenario, Bridge, None, EngineSettings(start_spread_s=0.1))
    network.run()
    assert (network.connectivity().components, network.counts()["settled"]) == (1, True)
