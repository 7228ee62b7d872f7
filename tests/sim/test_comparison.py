import json
import os

import pytest

from beamforming import Connectivity, Snapshot
from optimizer import OBJECTIVES
from sim import Settings, compare
from tests.sim.support import run_program, scenario_of, without_timings

SMALL = {"nodes": 8, "side_m": 400, "compare_optimum": True}


def test_a_seed_gives_the_same_result_in_any_process():
    here = without_timings(compare(Settings(**SMALL, fading="rayleigh", shadowing_db=4)))
    for hash_seed in "1", "2":
        flags = "--nodes 8 --side 400 --compare-optimum --fading rayleigh --shadowing 4 --json -"
        done = run_program(*flags.split(), env=os.environ | {"PYTHONHASHSEED": hash_seed})
        assert without_timings(json.loads(done.stdout)) == here


def test_a_protocols_result_depends_neither_on_the_others_nor_on_being_watched():
    together = compare(Settings(**SMALL), replay=True, trace=lambda event: None)["protocols"]
    for name, outcome in together.items():
        assert compare(Settings(**SMALL), [name])["protocols"] == {name: outcome}


def test_the_reported_metrics_follow_from_the_reported_nodes_and_beams():
    result = compare(Settings(**SMALL), ["omni", "mndb"])
    snapshot = Snapshot([(node["x_m"], node["y_m"]) for node in result["nodes"]])
    for outcome in result["protocols"]["mndb"], result["optimum"]:
        assert Connectivity(snapshot, outcome["beams_deg"]).summary().items() <= outcome.items()
    assert result["protocols"]["omni"]["beams_deg"] is None
    assert result["schema"] == 1


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_even_with_no_time_the_optimum_is_never_behind_a_protocol(objective):
    result = compare(Settings(**SMALL, objective=objective, gateway="0", time_limit_s=1e-6), ["rdb", "tndb"])
    for outcome in result["protocols"].values():
        assert 0 <= outcome["gap"]["low"] <= outcome["gap"]["high"]


@pytest.mark.parametrize(
    ("positions_m", "best"),
    [
        ([(5, 5)], 0),
        ([(0, 0), (499, 0)], 1),
        ([(0, 0), (500, 0)], 0),
        ([(7, 7)] * 3, 3),
        ([(0, 0), (400, 0), (800, 0)], 1),
        ([(0, 0), (100, 0), (200, 0), (300, 0)], 6),
        ([(0, 0), (400, 60), (400, -60)], 3),
    ],
    ids=["one", "two", "too far", "co-located", "long line", "short line", "across 0"],
)
def test_edge_cases_run_through_every_protocol(positions_m, best):
    result = compare(Settings(compare_optimum=True), scenario=scenario_of(positions_m))
    assert (result["optimum"]["value"], result["optimum"]["status"]) == (best, "optimal")
    assert result["protocols"]["bridge"]["connected_pairs"] == best
    assert result["protocols"]["bridge"]["gap"] == {"low": 0, "high": 0, "unit": "pairs"}


def test_a_changing_network_is_compared_at_each_sampled_instant(tmp_path):
    (trace := tmp_path / "parting.movements").write_text("0 0 0 20 0 0\n0 100 0 20 900 0\n0 0 1 20 0 1\n")
    settings = Settings(mobility=trace, fail=("2@15",), duration_s=20, samples=4, compare_optimum=True)
    result = compare(settings, ["rdb"])
    assert [(s["time_s"], s["optimum"]["value"]) for s in result["samples"]] == [
        (5, 3),
        (10, 1),
        (15, 0),
        (20, 0),
    ]
    assert result["samples"][1]["protocols"]["rdb"]["gap"]["high"] == 0
    assert [(node["x_m"], node["on"]) for node in result["nodes"]] == [(0, True), (900, True), (0, False)]


def test_beams_are_also_compass_bearings_for_positions_in_degrees(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("name,lat,lon\na,50.000,8\nb,50.004,8\n")
    optimum = compare(Settings(positions=sites, protocol="none"))["optimum"]
    assert [(bearing + 1) % 360 - 1 for bearing in optimum["beams_compass_deg"]] == pytest.approx(
        [0, 180], abs=0.01
    )
