import json
from dataclasses import replace

import pytest

from beamforming import InputError, InputWarning
from scenarios.scenario import Switch
from sim import Protocol, Settings, compare
from sim.over_time import over_time_data
from tests.sim.support import IN_STEP, scenario_of

#: Two nodes that link only if they face each other, and a far one whose failure makes the network change.
PAIR = replace(scenario_of([(0, 0), (300, 0), (9000, 0)]), switches=(Switch(1, 2, False),))


def follow(away, **settings):
    """The run of a pair that faces away during each (from, until) of `away`."""

    class Timetabled(Protocol):
        def run(self):
            radio = self.radio
            yield radio.steer(180 * radio.id)
            for from_s, until_s in away:
                yield radio.sleep(from_s - radio.now_s)
                radio.steer(90)
                yield radio.sleep(until_s - radio.now_s)
                radio.steer(180 * radio.id)

    own = Settings(compare_optimum=True, duration_s=40, samples=2, **IN_STEP, **settings)
    return compare(own, [Timetabled], scenario=PAIR)["protocols"]["Timetabled"]


def test_the_share_and_the_outage_count_from_the_warm_up():
    run = follow([(1, 19), (24, 28), (32, 34)], warm_up_s=20, share_samples=10)
    assert run["over_time"] == {"share": {"low": 0.7, "high": 0.7}, "longest_outage_s": {"low": 4, "high": 4}}
    assert run["gap"]["high"] == 0


def test_a_timetable_cannot_line_up_with_the_instants():
    # It is on its beam for a fifth of the time, round the start, the middle and the end of every span.
    run = follow([(half / 2 + 0.05, half / 2 + 0.45) for half in range(80)], share_samples=40)
    assert run["gap"]["high"] == 0
    assert run["over_time"]["share"]["low"] == pytest.approx(0.2, abs=0.19)


def test_unproven_optima_give_intervals():
    optima = {"span_s": 2.0, "best": [10, 10, 4, 0], "bound": [10, 20, 16, 0]}
    assert over_time_data([4, 6, 6, 0], optima, False, False)["over_time"] == {
        "share": {"low": pytest.approx((0.4 + 0.3 + 0.375 + 1) / 4), "high": pytest.approx(0.75)},
        "longest_outage_s": {"low": 2, "high": 6},
    }
    assert over_time_data([4, 6, 6, 0], optima, True, False) == {}
    with pytest.raises(AssertionError, match="ahead of the bound"):
        over_time_data([11, 6, 6, 0], optima, False, False)


def test_a_warm_up_needs_time_after_it_and_a_changing_network():
    with pytest.raises(InputError, match="--warm-up 40 leaves nothing"):
        follow([], warm_up_s=40)
    with pytest.warns(InputWarning, match="--warm-up has no effect"):
        compare(Settings(nodes=2, protocol="rdb", warm_up_s=1))


def test_a_study_agrees_with_a_run(cli, no_workers):
    line = (
        "--nodes 6 --side 300 --protocol mndb --mobility random-waypoint --fail 1@3 --duration 9 --warm-up 2"
    )
    line += " --share-samples 7 --samples 2 --compare-optimum --objective min-links --traffic 2 --json -"
    alone, study = cli(line), cli(f"{line} --runs 1 --workers 1")
    run, (row, optimum) = json.loads(alone.out)["protocols"]["mndb"], json.loads(study.out)["rows"]
    assert 0 < run["over_time"]["share"]["low"] < 1
    assert row["over_time"] == run["over_time"]
    assert optimum["traffic"]["offered"] == row["traffic"]["offered"] == run["traffic"]["offered"]
    assert "levels" not in row | optimum
    assert "mean share" in alone.err
    assert "longest outage" in study.err
