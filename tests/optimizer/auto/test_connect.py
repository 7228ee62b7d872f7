import math
from contextlib import suppress
from itertools import count
from random import Random

import numpy as np
import pytest

from beamforming import LinkBudget, Snapshot
from optimizer.auto import connect
from optimizer.problem import Links
from optimizer.tracker import OutOfTime, Tracker
from tests.optimizer.brute_force import reference
from tests.optimizer.networks import ANTENNAS, all_sizes, pairs_of, random_network

CLUSTERED = {case["name"]: case for case in reference("clustered")}
SPARSE = CLUSTERED["n30-p16-s32"]


def search(snapshot, *, ticks=math.inf, error=OutOfTime, start=None, tracker=None):
    """The tracker after a search that `error` ends at the given tick."""
    tracker = tracker or Tracker(
        snapshot, bound=math.comb(len(snapshot), 2), time_limit_s=math.inf, beams_deg=start
    )
    counter = count()

    def tick(steps=0):
        if next(counter) >= ticks:
            raise error

    tracker.tick = tick
    with suppress(error):
        links = Links(snapshot)
        links.tick = tick
        connect.close(links, tracker, Random(0), 0)
    return tracker


def assert_matches(cases):
    for case in cases:
        tracker = search(case["snapshot"])
        assert tracker.closed
        assert case["pairs_best"] <= tracker.value <= case["pairs_bound"], case["name"]


def test_the_clustered_reference():
    assert_matches(CLUSTERED.values())


def test_the_clustered_reference_by_proof_alone(no_heuristics):
    assert_matches(case for case in CLUSTERED.values() if len(case["snapshot"]) <= 50)


def test_the_exhaustive_reference_by_proof_alone(no_heuristics):
    for case in reference("exhaustive"):
        assert search(case["snapshot"]).bound == case["pairs"], case["name"]


@pytest.mark.parametrize("antenna", ANTENNAS.values(), ids=ANTENNAS)
def test_a_first_try_with_few_links_loses_nothing(monkeypatch, antenna):
    monkeypatch.setattr(connect, "DENSE_DEGREE", 0)
    monkeypatch.setattr(connect, "FEW_LINKS", 1)
    for seed in range(100, 105):
        snapshot = random_network(seed, antenna)
        assert search(snapshot).bound == max(map(pairs_of, all_sizes(snapshot)))


def test_far_parts_add_up():
    cases = [case for case in CLUSTERED.values() if case["tx_power_dbm"] == 16][:6]
    positions_m = np.vstack([case["snapshot"].positions_m + 1e4 * i for i, case in enumerate(cases)])
    shuffled_m = np.random.default_rng(0).permutation(positions_m)
    assert search(Snapshot(shuffled_m, budget=LinkBudget(16))).bound == sum(c["pairs_best"] for c in cases)


@pytest.mark.parametrize("error", [OutOfTime, KeyboardInterrupt])
def test_both_sides_close_in_wherever_the_search_stops(error):
    stops = [search(SPARSE["snapshot"], ticks=0, error=error)]
    while not stops[-1].closed:
        stops.append(search(SPARSE["snapshot"], ticks=40 * len(stops), error=error))
    values, bounds = [stop.value for stop in stops], [stop.bound for stop in stops]
    assert values == sorted(values)
    assert bounds == sorted(bounds, reverse=True)
    assert values[0] < values[-1] == SPARSE["pairs_best"] < bounds[-2] < bounds[0] == 435
    assert search(SPARSE["snapshot"], tracker=stops[-2]).bound == SPARSE["pairs_best"]


def test_an_optimal_start_is_kept():
    tracker = search(SPARSE["snapshot"], start=SPARSE["beams_deg"])
    assert tracker.closed
    assert tracker.beams_deg == tuple(SPARSE["beams_deg"])


def test_the_same_beams_every_time(no_heuristics):
    assert search(SPARSE["snapshot"]).beams_deg == search(SPARSE["snapshot"]).beams_deg
