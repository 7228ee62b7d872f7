import json
import math
from dataclasses import replace

import pytest
from scipy.stats import ttest_rel

from beamforming import Connectivity, Keyhole, LinkBudget, Omni
from optimizer import solve
from scenarios import build_scenario
from sim import Bridge, EngineSettings, Network, Rdb, Settings, compare
from sim.protocols.bridge.planner import make_plan
from sim.protocols.bridge.records import make_record
from tests.sim.support import REACH_M, ROOT, scenario_of

CASES = [json.loads(line) for line in (ROOT / "tests/reference/clustered.jsonl").read_text().splitlines()]


def pairs(network):
    return network.connectivity().connected_pairs


@pytest.mark.parametrize(("frame_loss", "share"), [(0, 0.9), (0.3, 0.8)])
def test_it_settles_near_the_reference_optima(frame_loss, share):
    reached = best = 0
    for case in [case for case in CASES if len(case["positions_m"]) == 30][1 :: 50 if frame_loss else 25]:
        scenario = scenario_of(case["positions_m"], budget=LinkBudget(case["tx_power_dbm"]))
        network = Network(scenario, Bridge, settings=EngineSettings(frame_loss=frame_loss))
        network.run()
        assert network.counts()["settled"]
        reached, best = reached + pairs(network), best + case["pairs_best"]
    assert share * best <= reached <= best


def test_it_turns_two_distant_nodes_to_each_other_and_then_stays_still():
    network = Network(scenario_of([(0, 0), (300, 390)]), Bridge)
    network.run(600)
    assert pairs(network) == 1
    assert network.counts()["convergence_s"] < 12


def test_with_every_frame_lost_it_does_no_better_than_rdb():
    def deaf(protocol, scenario):
        network = Network(scenario, protocol, settings=EngineSettings(frame_loss=1))
        network.run()
        return network

    layouts = [build_scenario(Settings(nodes=6, seed=seed, side_m=300)) for seed in range(5)]
    bridge, rdb = ([pairs(deaf(protocol, layout)) for layout in layouts] for protocol in (Bridge, Rdb))
    assert ttest_rel(bridge, rdb, alternative="greater").pvalue > 0.05
    # Stronger still: its beams then owe nothing to where the nodes are.
    assert deaf(Bridge, layouts[0]).beams_deg == deaf(Bridge, replace(layouts[1], seed=0)).beams_deg


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_repairs_the_network_when_the_worst_node_fails(seed):
    network = Network(build_scenario(Settings(nodes=16, seed=seed, side_m=600)), Bridge)
    network.run(20)

    def pairs_without(node):
        snapshot = replace(network.snapshot(), off=frozenset({node}))
        return Connectivity(snapshot, network.beams_deg).connected_pairs

    network.switch_off(min(range(16), key=pairs_without))
    broken = pairs(network)
    network.run(60)
    assert broken < 0.85 * solve(network.snapshot()).value <= pairs(network)
    assert network.counts()["convergence_s"] < 50


def test_a_node_that_is_switched_on_later_is_taken_in():
    network = Network(build_scenario(Settings(nodes=8, side_m=100, cluster_sigma_m=40)), Bridge)
    network.switch_off(5)
    network.run(20)
    network.switch_on(5)
    network.run(40)
    assert pairs(network) == 28


def test_it_tries_once_more_when_a_planned_link_never_comes_up(monkeypatch):
    def spoilt_at_first(*arguments):
        plans.append(orders := make_plan(*arguments))
        return [each._replace(beam=0) if each.node == 1 and len(plans) == 1 else each for each in orders]

    plans = []
    monkeypatch.setattr("sim.protocols.bridge.node.make_plan", spoilt_at_first)
    network = Network(scenario_of([(0, 0), (400, 60), (400, -60)]), Bridge)
    network.run(12)
    assert pairs(network) == 1
    network.run()
    assert (pairs(network), network.counts()["settled"]) == (3, True)


def test_it_judges_a_fading_link_by_its_mean():
    # The third node is 3 dB out of reach, and one probe in seven gets through to it.
    positions_m = [(0, 0), (0.8 * REACH_M, 0), (0.8 * REACH_M, REACH_M * 10**0.1)]
    network = Network(scenario_of(positions_m), Bridge, settings=EngineSettings(fading="rayleigh"))
    network.run()
    neighbours = network.protocols[1].neighbours
    assert neighbours.margin_db(neighbours[0], 0.0) == pytest.approx(-30 * math.log10(0.8) - 1, abs=1.5)
    assert network.connectivity().edges.tolist() == [[0, 1]]
    assert network.counts()["settled"]


def test_margin_db_keeps_it_off_weak_links():
    chain = scenario_of([(0, 0), (0.8 * REACH_M, 0), (-10, 0)], antennas={0: Omni(), 1: Keyhole(30, 20)})
    records = {}
    for margin_db in 0, 30:
        network = Network(chain, Bridge, {"margin_db": margin_db})
        network.run(12)
        node = network.protocols[0]
        record = make_record(node.radio, node.neighbours, 0.0, margin_db, ())
        records[margin_db] = sorted(sighting.neighbour for sighting in record.sightings)
    assert records == {0: [1, 2], 30: [2]}


@pytest.mark.parametrize(
    "engine", [{"bit_rate_bps": 1e5}, {"bit_rate_bps": 1e9}, {"steering_time_s": 2e-3}, {"drift_ppm": 200}]
)
def test_it_sets_its_pace_by_its_own_radio(engine):
    network = Network(scenario_of([(0, 0), (400, 60), (400, -60)]), Bridge, settings=EngineSettings(**engine))
    network.run(90)
    assert (pairs(network), network.counts()["settled"]) == (3, True)


def test_the_parameters_of_the_first_release_still_work():
    params = {"passes": 2, "probe_period_s": 1.0, "meeting_s": 0.05, "patience": 100, "effort": 600}
    params |= {"expiry_periods": 20, "margin_db": 0, "refresh_s": None, "beacon_period_s": 0.1}
    network = Network(scenario_of([(0, 0), (400, 60), (400, -60)]), Bridge, params)
    network.run()
    assert (pairs(network), network.counts()["settled"]) == (3, True)


def test_it_works_with_an_array():
    result = compare(Settings(nodes=12, side_m=500, antenna="uca", compare_optimum=True), ["bridge"])
    assert result["protocols"]["bridge"]["gap"]["high"] < 0.2
