from dataclasses import replace
from random import Random

import numpy as np
import pytest

from beamforming import Connectivity, Snapshot
from optimizer import OBJECTIVES
from optimizer.find.annealer import Annealer
from optimizer.find.greedy import greedy
from optimizer.find.moves import anneal, new_walk
from optimizer.problem import Links, Problem
from tests.optimizer.networks import ANTENNAS, random_network


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
@pytest.mark.parametrize(("antenna", "nodes"), [("keyhole", 70), ("narrow", 140), ("array", 16), ("wide", 2)])
def test_the_counts_kept_move_by_move_are_the_real_ones(objective, antenna, nodes):
    snapshot = replace(random_network(nodes, ANTENNAS[antenna], nodes), gateways={0, nodes - 1})
    problem = Problem(Links(replace(snapshot, positions_m=snapshot.positions_m * nodes**0.5 / 3)))
    snapshot, walk = problem.source.snapshot, new_walk(problem, np.zeros(nodes, dtype=int))
    taste = Annealer(problem, objective, 2, Random(0))._taste
    for temperature in 100.0, 1.0, 0.01:
        anneal(walk, taste, 1500, temperature, 1)
        now, best = (
            Connectivity(snapshot, problem.beams_for(states - problem.tables.first_state[:-1]))
            for states in (walk.state, walk.best_state)
        )
        pairs, reached, links, components = walk.graph.counts
        assert links == now.links
        if objective.name != "degree":
            assert (pairs, reached - 2) == (now.connected_pairs, now.to_gateway)
            assert components == now.components + len(snapshot.off)
        value = objective.sign * objective.measure(best, 2) + 2 * (objective.name == "to-gateway")
        assert walk.record.tolist() == [best.connected_pairs * objective.pairs_first, value]


def test_both_heuristics_join_two_clusters_by_turning_two_nodes_at_once():
    snapshot = Snapshot([(0, 0), (0, 50), (0, 100), (400, 0), (400, 50), (400, 100)])
    problem = Problem(Links(snapshot))
    annealer = Annealer(problem, OBJECTIVES["path-probability"], 1, Random(0))
    *_, annealed = annealer.runs(lambda: problem.choice_for([90] * 6), 1)
    for choice in annealed, greedy(problem):
        assert Connectivity(snapshot, problem.beams_for(choice)).connected_pairs == 15
