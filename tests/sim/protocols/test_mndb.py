"""MNDB and TNDB against a calculation on the graph, which shares no code with the simulator."""

import math

import numpy as np
import pytest

from scenarios import build_scenario
from sim import EngineSettings, Mndb, Network, Settings, Tndb, compare
from tests.sim.support import IN_STEP


def neighbours(positions, beams, a):
    def aims(u, v):
        dx, dy = positions[v] - positions[u]
        return math.cos(math.atan2(dy, dx) - math.radians(beams[u])) >= math.cos(math.radians(15))

    ranges_m = 23.170, 107.547, 499.191
    others = (b for b in range(len(beams)) if b != a)
    return {b for b in others if math.dist(positions[a], positions[b]) <= ranges_m[aims(a, b) + aims(b, a)]}


def graph_level(positions, beams, hops, rounds, step_deg):
    beams = list(beams)

    def score(node, beam):
        trial = [*beams[:node], beam, *beams[node + 1 :]]
        near = neighbours(positions, trial, node)
        if hops == 2:
            near = near.union(*(neighbours(positions, trial, other) for other in near))
        return len(near - {node})

    for node in list(range(len(beams))) * rounds:
        options = [(beams[node] + turn) % 360 for turn in range(0, 360, step_deg)]
        beams[node] = max(options, key=lambda beam: score(node, beam))
    return beams


@pytest.mark.parametrize(("protocol", "hops"), [(Mndb, 1), (Tndb, 2)])
@pytest.mark.parametrize(("seed", "step_deg"), [(1, 10), (2, 20), (3, 30)])
def test_one_sweeper_at_a_time_chooses_the_graph_level_beams(protocol, hops, seed, step_deg):
    scenario = build_scenario(Settings(nodes=14, seed=seed, side_m=500))
    params = {"take_turns": True, "slots": 14, "rounds": 2, "sweep_step_deg": step_deg}
    network = Network(scenario, protocol, params, EngineSettings(collisions=False, **IN_STEP))
    first = network.beams_deg
    network.run()
    expected = graph_level(scenario.start.positions_m, first, hops, 2, step_deg)
    assert network.beams_deg == pytest.approx(expected, abs=1e-9)
    assert np.count_nonzero(np.subtract(expected, first)) >= 7
    assert network.counts()["settled"]


@pytest.mark.parametrize("name", ["mndb", "tndb"])
def test_a_dwell_shorter_than_the_beacon_period_degrades_it(name):
    def mean(dwell_s):
        runs = [compare(Settings(seed=seed, dwell_s=dwell_s), [name]) for seed in range(6)]
        return np.mean([run["protocols"][name]["links"] for run in runs])

    assert mean(0.01) < 0.85 * mean(0.15)


def test_it_keeps_sweeping_only_when_the_network_changes():
    still, moving = (
        compare(Settings(nodes=10, duration_s=150, mobility=mobility), ["mndb"])["protocols"]["mndb"]
        for mobility in (None, "random-waypoint")
    )
    assert still["convergence_s"] < 75 < 125 < moving["convergence_s"]
