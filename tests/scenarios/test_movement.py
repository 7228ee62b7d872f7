import numpy as np
import pytest
from scipy import stats

from beamforming import InputError, InputWarning
from scenarios import ScenarioSettings, build_scenario


def walk(**settings):
    return build_scenario(ScenarioSettings(mobility="random-waypoint", **settings))


def test_random_waypoint_is_the_same_in_any_order_of_queries():
    times = np.random.default_rng(0).uniform(0, 20_000, 30)
    shuffled, ordered = walk().movement, walk().movement
    expected = {time: ordered.positions_m(time) for time in sorted(times)}
    assert all((shuffled.positions_m(time) == expected[time]).all() for time in times)
    assert (shuffled.positions_m(0) == build_scenario(ScenarioSettings()).start.positions_m).all()
    assert shuffled.end_s is None


def test_random_waypoint_keeps_to_its_speeds_pauses_and_square():
    movement = walk(placement="uniform", side_m=100, min_speed_mps=2, max_speed_mps=2, pause_s=10).movement
    path = np.array([movement.positions_m(time) for time in np.arange(0, 1000, 0.5)])
    speeds = np.linalg.norm(np.diff(path, axis=0), axis=2) / 0.5
    assert 0 <= path.min() < 5 < 95 < path.max() <= 100
    assert speeds.max() == pytest.approx(2)
    leg_s = 0.5214 * 100 / 2  # the mean distance between two points of a square, over the speed
    assert speeds.mean() == pytest.approx(2 * leg_s / (leg_s + 10), rel=0.03)


def test_speeds_are_uniform():
    movement = walk(nodes=2000, min_speed_mps=1, max_speed_mps=5).movement
    speeds = np.linalg.norm(movement.positions_m(0.01) - movement.positions_m(0), axis=1) / 0.01
    assert stats.kstest(speeds, "uniform", args=(1, 4)).pvalue > 0.01


@pytest.mark.parametrize("corner", [(500, 700), (520, 740)])
def test_a_layout_from_a_file_walks_within_its_bounds(load, corner):
    scenario = load("positions", "x y\n500 700\n{} {}".format(*corner), mobility="random-waypoint")
    positions = scenario.snapshot(60).positions_m
    assert ((positions >= (500, 700)) & (positions <= corner)).all()


def test_nodes_fail_and_join():
    scenario = build_scenario(ScenarioSettings(fail=["1@10", "2@30", "3@0"], join=["2@5", "1@20", "4@0"]))
    off = [scenario.snapshot(time).off for time in (0, 5, 10, 20, 30)]
    assert off == [{2, 3}, {3}, {1, 3}, {3}, {2, 3}]
    assert scenario.start.off == {2, 3}
    assert [switch.time_s for switch in scenario.switches] == [5, 10, 20, 30]


def test_an_id_may_hold_an_at_sign(load):
    assert load("positions", "id,x,y\nap@roof,1,2", fail="ap@roof@2.5").switches == ((2.5, 0, False),)


def test_failing_twice_warns():
    with pytest.warns(InputWarning, match="--fail 1@9 has no effect"):
        assert len(build_scenario(ScenarioSettings(fail=["1@5", "1@9"])).switches) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fail": ["7"]}, "--fail.*ID@SECONDS"),
        ({"join": ["7@nan"]}, "--join.*ID@SECONDS"),
        ({"fail": ["7@-1"]}, "ID@SECONDS"),
        ({"fail": ["30@1"]}, "no node has the id '30'"),
        ({"fail": ["1@1"], "join": ["1@1.0"]}, "both name node '1'"),
    ],
)
def test_bad_schedules(settings, message):
    with pytest.raises(InputError, match=message):
        build_scenario(ScenarioSettings(**settings))
