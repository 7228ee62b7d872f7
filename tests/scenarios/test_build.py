import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from beamforming import Channel, CircularArray, InputError, InputWarning, Keyhole, LinkBudget, Omni, Parabolic
from scenarios import ScenarioSettings, build_antenna, build_scenario
from scenarios.validation import flag


def build(**settings):
    return build_scenario(ScenarioSettings(**settings))


def test_defaults():
    scenario = build()
    assert (scenario.start.antenna, scenario.start.channel) == (Keyhole(), Channel())
    assert scenario.start.budget == LinkBudget()
    assert scenario.static
    assert scenario.ids == tuple(map(str, range(30)))


def test_only_the_seed_and_the_layout_settings_move_nodes():
    positions = build().start.positions_m
    assert (build(shadowing_db=4, antenna="uca", tx_power_dbm=3).start.positions_m == positions).all()
    assert (build(seed=2).start.positions_m != positions).all()


def test_shadowing_follows_the_seed():
    assert len({build(shadowing_db=4, seed=seed).start.channel for seed in (1, 1, 2)}) == 2


@pytest.mark.parametrize(
    ("settings", "antenna"),
    [
        ({"antenna": "omni"}, Omni()),
        ({"antenna": "UCA", "elements": 6}, CircularArray(6, directions=36)),
        ({"antenna": "parabolic", "beamwidth_deg": 40, "directions": 12}, Parabolic(40, directions=12)),
        ({"aperture_deg": 45, "side_gain_dbi": -5, "directions": 8}, Keyhole(45, 10, -5, directions=8)),
    ],
)
def test_antennas(settings, antenna):
    assert build_antenna(ScenarioSettings(**settings)) == antenna


def test_a_full_dump_and_a_pickle_give_the_same_scenario(tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat,lon\na,50,8\nb,50.001,8.001")
    settings = ScenarioSettings(
        positions=tmp_path / "sites.csv", mobility="random-waypoint", shadowing_db=3, join=["b@4"]
    )
    again = ScenarioSettings(**json.loads(settings.model_dump_json()))
    assert again == settings
    first, second = build_scenario(settings), pickle.loads(pickle.dumps(build_scenario(again)))
    assert (first.snapshot(99).positions_m == second.snapshot(99).positions_m).all()
    assert (first.start.channel, first.projection) == (second.start.channel, second.projection)


def test_input_files():
    assert ScenarioSettings(antenna="uca", mobility="random-waypoint").input_files() == {}
    assert ScenarioSettings(antenna="a", mobility="m").input_files() == {"antenna": "a", "mobility": "m"}
    assert ScenarioSettings(positions=Path("p")).input_files() == {"positions": "p"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"nodes": 0}, "--nodes"),
        ({"nodes": True}, "should be a number"),
        ({"tx_power_dbm": float("nan")}, "--tx-power"),
        ({"frequency_hz": 2.4}, "--frequency"),
        ({"node": 3}, "did you mean 'nodes'"),
        ({"side_gain_dbi": 11}, "--side-gain 11 is above --main-gain"),
        ({"mobility": "random-waypoint", "min_speed_mps": 9}, "--min-speed 9 is above"),
        ({"positions": "p", "mobility": "m"}, "--positions and a --mobility trace"),
        ({"antenna": "keyhol"}, "no such file.*keyhole, omni"),
        ({"mobility": "random"}, "no such file.*random-waypoint"),
    ],
)
def test_refusals_name_the_setting(settings, message):
    with pytest.raises(InputError, match=message):
        build(**settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"elements": 4},
        {"pause_s": 1},
        {"units": "degrees"},
        {"peak_gain_dbi": 3},
        {"directions": 8, "antenna": "omni"},
        {"clusters": 2, "placement": "uniform"},
    ],
)
def test_settings_without_effect_warn(settings):
    with pytest.warns(InputWarning, match=f"{flag(next(iter(settings)))} has no effect"):
        build(**settings)


def test_a_file_decides_the_node_count(load):
    with pytest.warns(InputWarning, match="--nodes has no effect"):
        assert len(load("positions", "x,y\n1,2", nodes=9).ids) == 1


def test_the_import_is_light():
    code = "import sys, scenarios; sys.exit(bool({'scipy', 'pyproj', 'networkx'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
