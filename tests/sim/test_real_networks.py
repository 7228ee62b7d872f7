"""Unlike radios, heights, walls, link tables and gateways, from the files to every output."""

import csv
import json
import math
import re
import shutil

import networkx as nx
import pytest

from sim import Settings, compare, run_study
from sim.views.installation import installation_rows
from sim.views.study_tables import summary_table
from tests.sim.support import ROOT

pytestmark = [pytest.mark.filterwarnings("ignore:.*no vertical cut"), pytest.mark.usefixtures("quick_views")]

# The gateway is 20 m above `north`, and `lost` is behind a wall.
SITES = """\
id,x,y,z,gateway,antenna,tx_power_dbm
hub,0,0,30,yes,omni,23
north,0,150,10,,,
=west,-100,0,30,,panel.csv,
lost,0,-90,30,,,
"""
WALL = {"type": "LineString", "coordinates": [[-300, -50], [300, -50]]}


@pytest.fixture
def settings(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "sites.csv").write_text(SITES)
    gains = (f"{angle},{max(12 - min(angle, 360 - angle) / 5, -10)}" for angle in range(0, 360, 5))
    (folder / "panel.csv").write_text("\n".join(["angle_deg,gain_dbi", *gains]))
    (folder / "wall.geojson").write_text(json.dumps({"type": "Feature", "geometry": WALL, "properties": {}}))
    (folder / "links.csv").write_text("a,b,loss_db\nhub,=west,100\n")
    files = {"positions": "sites.csv", "obstacles": "wall.geojson", "links": "links.csv"}
    return Settings(
        **{name: folder / file for name, file in files.items()},
        node_settings=True,
        heights=True,
        unlisted="model",
        margin_db=2,
        objective="to-gateway",
        compare_optimum=True,
        protocol="omni,rdb",
    )


def test_the_installation_table_has_the_bearings_and_margins_of_the_link_budget(settings):
    result = compare(settings)
    rows = {(row["site"], row["link_to"]): row for row in installation_rows(result, result["optimum"])}
    distance_m = math.hypot(150, 20)
    loss_db = 30 * math.log10(4 * math.pi * distance_m * 2.4e9 / 299_792_458) - 10 * math.log10(
        4 * math.pi * 2.4e9 / 299_792_458
    )
    north, west = rows["north", "hub"], rows["=west", "hub"]
    assert north["compass_deg"] == pytest.approx(180, abs=15)
    assert (north["distance_m"], north["gateway_hops"]) == (round(distance_m, 1), 1)
    assert north["margin_db"] == pytest.approx(20 + 10 - loss_db + 81, abs=0.1)  # the weaker direction
    off_deg = abs(west["compass_deg"] - 90)
    assert west["margin_db"] == pytest.approx(20 + 12 - off_deg / 5 - 100 + 81, abs=0.1)
    assert (rows["lost", None]["compass_deg"], rows["lost", None]["gateway_hops"]) == (None, None)
    assert result["optimum"]["value"] == result["optimum"]["to_gateway"] == 2
    assert result["protocols"]["omni"]["gap"] is None  # one node has a pattern


def test_a_study_ships_every_file_and_agrees_with_a_single_run(settings, tmp_path):
    grid = {"margin_db": [2, 12]}
    study = run_study(settings, tmp_path / "s", grid=grid, workers=1)
    result = compare(settings)
    for row in study["rows"][:2]:
        own = result["protocols"][row["name"]]
        assert (row["value"], row["to_gateway"], row["gap"]) == (own["value"], own["to_gateway"], own["gap"])
    assert [point["optimum"]["to_gateway"]["mean"] for point in study["points"]] == [2, 1]
    assert "to gateway" in summary_table(study).header

    (tmp_path / "in/panel.csv").write_text("angle_deg,gain_dbi\n0,-5\n90,-20\n180,-20\n270,-20\n")
    again = run_study(settings.changed(protocol="none"), tmp_path / "s", grid=grid, workers=1)
    assert [row["value"] for row in again["rows"]] == [1, 0]


def test_exports_carry_each_nodes_radio_and_each_links_margin(settings, cli, tmp_path):
    (tmp_path / "run.json").write_text(settings.model_dump_json())
    assert "That value holds" in cli("--config run.json --out out").out
    graph = nx.read_graphml(tmp_path / "out/networks/optimum.graphml")
    assert graph.nodes["hub"].items() >= {"gateway": True, "tx_power_dbm": 23, "z_m": 30}.items()
    assert [graph.nodes[name]["main_lobe_deg"] for name in ("hub", "north")] == [360, 30]
    assert graph.edges["hub", "north"]["distance_m"] == pytest.approx(math.hypot(150, 20))
    with (tmp_path / "out/installation.csv").open(newline="") as file:
        rows = {(row["site"], row["link_to"]): row for row in csv.DictReader(file)}
    margin_db = graph.edges["hub", "=west"]["margin_db"]
    assert 0 <= margin_db - float(rows["'=west", "hub"]["margin_db"]) + 1e-6 < 0.1 + 1e-6
    omni = nx.read_graphml(tmp_path / "out/networks/omni.graphml")
    assert list(omni.edges) == []  # with the pattern, the link to the west would keep its margin


def test_a_radio_that_all_nodes_share_is_reported_in_place_of_the_settings(cli):
    done = cli("--nodes 2 --group count=2,tx-power=5,main-gain=17 --protocol rdb --duration 0.1")
    assert done.out.startswith("2 nodes, 5 dBm, antennas of 17 dBi")


def test_the_planning_page_shows_what_its_commands_give(cli, tmp_path):
    page = (ROOT / "docs/planning.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples/valley", tmp_path / "examples/valley")
    for name in "sites.csv", "plan.toml":
        assert (ROOT / "examples/valley" / name).read_text().partition("\n")[2] in page
    command, shown = re.search(r"\$ beamgap (.*?)\n(.*?)```", page, re.DOTALL).groups()
    assert cli(command).out.partition("proven in")[0] == shown.partition("proven in")[0]
    with (tmp_path / "plan/installation.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]) in page
    assert min(float(row["margin_db"]) for row in rows if row["link_to"]) >= 6
