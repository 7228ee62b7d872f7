import json
import shutil
import tomllib
from pathlib import Path

import pytest

from beamforming import InputError, Keyhole, LinearArray, LinkBudget, Mounted, Omni, Parabolic
from scenarios import ScenarioSettings, build_scenario
from scenarios.build import all_files
from tests.scenarios.support import warning

PANEL = Path(__file__).parent / "faults/panel.adf"


def test_cells_override_groups_and_groups_the_run(network):
    text = (
        "id;x;y;Tx Power (dBm);antenna;beamwidth;Gateway;heading_deg;scan\n"
        "a;0;0;27,5 dBm;;;yes;;\nb;9;0;;Parabolic;40°;0;;\nc;0;9;;;;;30;0\nd;9;9;;;;;;\ne;5;5;;omni;;TRUE;;"
    )
    groups = [{"ids": ["a", "c"], "tx-power": 5, "azimuth": 180}, "count=1,main-gain=12"]
    start = network(text, node_settings=True, group=groups, sensitivity_dbm=-70, gateway="d").start
    assert [start.budget_of(node) for node in range(5)] == [LinkBudget(p, -70) for p in (27.5, 20, 5, 20, 20)]
    assert [start.antenna_of(node) for node in range(5)] == [
        Mounted(Keyhole(), 270),
        Parabolic(40, 12),
        Mounted(Keyhole(), 30, 0),
        Keyhole(),
        Omni(),
    ]
    assert start.gateways == {0, 3, 4}


def test_run_wide_settings_reach_the_snapshot(network):
    start = network(
        antenna="ula",
        elements=4,
        azimuth_deg=30,
        scan_deg=90,
        absorption_db_per_km=15,
        margin_db=2,
        pointing_error_deg=4,
    ).start
    assert (start.antenna, start.antennas) == (Mounted(LinearArray(4), 60, 90), {})
    assert (start.channel.absorption_db_per_km, start.margin_db, start.pointing_error_deg) == (15, 2, 4)


def test_an_azimuth_counts_from_true_north_at_its_node(network):
    scenario = network("lat,lon,azimuth\n60,10,45\n60,12,45", node_settings=True)
    headings_deg = [scenario.start.antenna_of(node).heading_deg for node in (0, 1)]
    assert abs(headings_deg[0] - headings_deg[1]) > 1
    compass_deg = scenario.projection.compass_deg(scenario.start.positions_m, headings_deg)
    assert compass_deg == pytest.approx([45, 45], abs=0.01)


def test_groups_of_generated_nodes_leave_the_layout_alone(network):
    groups = [
        {"count": 3, "gateway": True, "height_m": 30},
        {"ids": 1, "antenna": "omni"},
        {"count": 1, "z": 5},
    ]
    start = network(group=groups, heights=True).start
    assert (start.gateways, start.antennas) == ({0, 2, 3}, {1: Omni()})
    assert start.heights_m[:6].tolist() == [30, 0, 30, 30, 5, 0]
    assert (start.positions_m == network().start.positions_m).all()
    settings = ScenarioSettings(group=groups)
    assert ScenarioSettings(**json.loads(settings.model_dump_json())) == settings


def test_equal_antennas_are_built_once(network):
    rows = [f"{i},0,{PANEL},{i % 3 * 90},{i}" for i in range(9)]
    text = "\n".join(["x,y,antenna,heading_deg,tx_power_dbm", *rows])
    with warning("the pattern is for 2400 MHz") as caught:
        start = network(text, node_settings=True, frequency_hz=9e8).start
    antennas = [start.antenna_of(node) for node in range(9)]
    assert (len(caught), len(set(map(id, antennas))), len({id(Mounted.of(a).pattern) for a in antennas})) == (
        1,
        3,
        1,
    )


def test_every_file_is_listed_and_can_be_read_from_a_copy(tmp_path):
    home, away = tmp_path / "home", tmp_path / "away"
    home.mkdir()
    for name in "cell.adf", "group.adf":
        shutil.copy(PANEL, home / name)
    (home / "sites.csv").write_text("id,x,y,antenna\na,0,0,cell.adf\nb,9,0,\nc,0,9,")
    (home / "links.csv").write_text("a,b\na,b")
    (home / "walls.csv").write_text("x1,y1,x2,y2\n5,-5,5,5")
    given = {
        "positions": "sites.csv",
        "links": "links.csv",
        "obstacles": "walls.csv",
        "group": "ids=b,antenna=group.adf",
    }
    settings = ScenarioSettings(**ScenarioSettings(**given).paths_under(home), node_settings=True)
    files = all_files(settings)
    assert set(map(Path, files.values())) == set(home.iterdir())
    home.rename(away)
    start = build_scenario(settings, {key: str(away / Path(path).name) for key, path in files.items()}).start
    assert [start.antenna_of(node).peak_dbi for node in range(3)] == [14, 14, 10]
    assert (len(start.losses), len(start.obstacles)) == (1, 1)


@pytest.mark.parametrize(
    ("columns", "cells", "options", "message"),
    [
        (
            "tx_power_dbm,gateway",
            "3,yes",
            {"node_settings": False},
            "'tx_power_dbm', 'gateway' ignored; --node-settings",
        ),
        ("gain_dbi,gateway", "20,no", {}, "'gain_dbi' is no setting.*'main_gain_dbi'"),
        ("margin_db,gateway", "3,no", {}, "'margin_db' is no setting"),
        ("tx_power_mw,gateway", "100,no", {}, "'tx_power_mw' is no setting.*'tx_power_dbm'"),
        ("note", "tall", {}, "--node-settings has no effect"),
        ("beamwidth_deg", "9", {}, "line 2: beamwidth_deg has no effect with --antenna keyhole"),
        ("tilt_deg", "9", {}, "line 2: tilt_deg has no effect without --heights"),
        ("antenna,heading_deg", "omni,9", {}, "heading_deg has no effect with --antenna omni"),
        ("aperture_deg", "9", {"aperture_deg": 8}, "--aperture has no effect when every node has its own"),
        ("antenna,directions", "parabolic,8", {}, "line 2: --directions 8 steers a beam of 60°"),
        ("antenna", "parabolic", {"beamwidth_deg": 40, "directions": 27}, None),
        ("gateway", "no", {"unlisted": "model"}, "--unlisted has no effect without --links"),
        ("gateway", "no", {"group": "count=1,height=3"}, "height_m has no effect without --heights"),
    ],
)
def test_what_is_given_and_unused_is_named(network, columns, cells, options, message):
    with warning(message):
        start = network(f"x,y,{columns}\n0,0,{cells}", **{"node_settings": True} | options).start
    assert (start.budget_of(0), start.gateways) == (LinkBudget(), set())


@pytest.mark.parametrize(
    ("columns", "cells", "options", "message"),
    [
        ("aperture_deg", "400", {}, "line 2: aperture_deg = 400"),
        ("tx_power_dbm", "1 W", {}, "line 2: tx_power_dbm is '1 W'"),
        ("gateway", "10.0.0.1", {}, "line 2: gateway"),
        ("antenna", "dish", {}, "line 2: --antenna .*dish: no such file"),
        ("side_gain_dbi", "11", {}, "line 2: --side-gain 11 is above"),
        ("heading_deg,azimuth_deg", "0,10", {}, "line 2: .*both say how"),
        ("scan,scan_deg", "10,20", {}, "one setting"),
        ("gateway", "no", {"gateway": "7"}, "--gateway: no node has the id '7'"),
        ("gateway", "no", {"group": "count=2"}, "group 1: count is 2, but only 1"),
        ("gateway", "no", {"group": "gateway=yes"}, "either a count or ids"),
        ("gateway", "no", {"group": {"count": 1, "nodes": 3}}, "count is given twice"),
        ("gateway", "no", {"group": {"count": 1, "tx_powr": 3}}, "did you mean 'tx_power_dbm'"),
        ("gateway", "no", {"group": "three"}, "such as count=3"),
    ],
)
def test_refusals_name_the_cause(network, columns, cells, options, message):
    with pytest.raises(InputError, match=message):
        network(f"x,y,{columns}\n0,0,{cells}", node_settings=True, **options)


def test_the_street_mesh_example_reads_without_a_warning():
    examples = Path(__file__).parents[2] / "examples"
    values = tomllib.loads((examples / "street-mesh.toml").read_text(encoding="utf-8"))
    values = {name: value for name, value in values.items() if name in ScenarioSettings.model_fields}
    start = build_scenario(
        ScenarioSettings(**values | ScenarioSettings(**values).paths_under(examples))
    ).start
    assert (len(start.antenna_of(2).steering_deg), start.gateways, len(start.obstacles)) == (13, {0, 1}, 5)
