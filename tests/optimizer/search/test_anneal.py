from random import Random

import pytest

from beamforming import Connectivity, Snapshot
from optimizer.search.anneal import Annealer, greedy
from tests.optimizer.search.networks import ANTENNAS, idle, pairs_of, random_network, whole_part


def real_pairs(snapshot, part, choice):
    beams_deg = [beams[option] for beams, option in zip(part.beams_deg, choice, strict=True)]
    return Connectivity(snapshot, beams_deg).connected_pairs


@pytest.mark.parametrize("antenna", ANTENNAS.values(), ids=ANTENNAS)
@pytest.mark.parametrize("seed", range(4))
def test_each_record_has_the_pairs_that_it_claims(antenna, seed):
    snapshot = random_network(seed, antenna, nodes=16)
    part = whole_part(snapshot)
    records = list(Annealer(part, Random(seed), idle).walk(part.start, 500))
    claimed = [pairs for pairs, _ in records]
    assert claimed == [real_pairs(snapshot, part, choice) for _, choice in records]
    assert claimed == [pairs_of(part.sizes(choice)) for _, choice in records]
    assert claimed == sorted(set(claimed))
    assert claimed[0] >= Connectivity(snapshot, [0] * 16).connected_pairs


def test_both_heuristics_join_two_clusters_by_turning_two_nodes_at_once():
    snapshot = Snapshot([(0, 0), (0, 50), (0, 100), (400, 0), (400, 50), (400, 100)])
    part = whole_part(snapshot)
    *_, (pairs, _) = Annealer(part, Random(0), idle).walk(part.start, 2000)
    assert pairs == real_pairs(snapshot, part, greedy(part, idle)) == 15
