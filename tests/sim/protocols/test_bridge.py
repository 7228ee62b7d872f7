import json
from dataclasses import replace

import pytest
from scipy.stats import ttest_rel

from beamforming import Connectivity, LinkBudget
from optimizer import solve
from scenarios import build_scenario
from sim import Bridge, EngineSettings, Network, Rdb, Settings, compare
from tests.sim.support import ROOT, scenario_of

CASES = [json.loads(line) for line in (ROOT / "tests/reference/clustered.jsonl").read_text().splitlines()]


def pairs(network):
    return network.connectivity().connected_pairs


@pytest.mark.parametrize(("frame_loss", "share"), [(0, 0.9), (0.3, 0.8)])
def test_it_settles_near_the_reference_optima(frame_loss, share):
    reached = best = 0
    for case in [case for case in CASES if len(case["positions_m"]) == 30][1::25]:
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
    assert network.counts()["convergence_s"] < 40


def test_with_every_frame_lost_it_does_no_better_than_rdb():
    def deaf(protocol, scenario):
        network = Network(scenario, protocol, settings=EngineSettings(frame_loss=1))
        network.run()
        return network

    layouts = [build_scenario(Settings(nodes=10, seed=seed, side_m=300)) for seed in range(8)]
    bridge, rdb = ([pairs(deaf(protocol, layout)) for layout in layouts] for protocol in (Bridge, Rdb))
    assert ttest_rel(bridge, rdb, alternative="greater").pvalue > 0.05
    # Stronger still: its beams then owe nothing to where the nodes are.
    assert deaf(Bridge, layouts[0]).beams_deg == deaf(Bridge, replace(layouts[1], seed=0)).beams_deg


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_repairs_the_network_when_the_worst_node_fails(seed):
    network = Network(build_scenario(Settings(nodes=16, seed=seed, side_m=600)), Bridge)
    network.run(50)

    def pairs_without(node):
        snapshot = replace(network.snapshot(), off=frozenset({node}))
        return Connectivity(snapshot, network.beams_deg).connected_pairs

    network.switch_off(min(range(16), key=pairs_without))
    broken = pairs(network)
    network.run(100)
    assert broken < 0.85 * solve(network.snapshot()).value <= pairs(network)
    assert network.counts()["convergence_s"] < 75


def test_a_node_that_joins_later_is_taken_in():
    settings = Settings(nodes=8, side_m=100, cluster_sigma_m=40, join=("5@50",), compare_optimum=True)
    bridge = compare(settings, ["bridge"])["protocols"]["bridge"]
    assert (bridge["connected_pairs"], bridge["settled"]) == (28, True)


def test_it_works_with_an_array():
    result = compare(Settings(nodes=12, side_m=500, antenna="uca", compare_optimum=True), ["bridge"])
    assert result["protocols"]["bridge"]["gap"]["high"] < 0.2
