import csv
import io
import json
import os
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

from beamforming import Keyhole
from sim import Settings, compare, draw_network
from sim.views.run_figures import networks_figure
from sim.views.style import render
from tests.sim.support import ROOT, scenario_of

NAMES = ["<script>alert(1)</script>", "$x$", "=1+1", "$\\frac$"]


@pytest.fixture(scope="module")
def browser():
    names = filter(None, [os.environ.get("BEAMGAP_BROWSER"), "chromium", "chromium-browser", "google-chrome"])
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on PATH or in BEAMGAP_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def open_page(browser):
    """Opens a file, and fails on any console error, dialog or request for anything else."""
    page, problems = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or problems.append(request.url))

    def load(path):
        page.goto(path.as_uri())
        return page

    yield load
    page.close()
    assert not problems


@pytest.fixture
def named_run(cli, tmp_path):
    rows = [f"{name},{90 * index},{index**2}" for index, name in enumerate(NAMES)]
    (tmp_path / "sites.csv").write_text("\n".join(["id,x,y", *rows]))
    assert cli("--positions sites.csv --protocol omni,mndb --compare-optimum --out out").status == 0
    return tmp_path / "out"


def test_the_maps_show_each_links_load(cli, tmp_path, open_page, quick_views):
    (tmp_path / "row.csv").write_text("id,x,y\na,0,0\nb,100,0\nc,200,0\n")
    line = "--positions row.csv --protocol omni --gateway a --traffic 5 --traffic-to gateway --out out"
    assert "oracle" in cli(line).out
    result = json.loads((tmp_path / "out/result.json").read_text())
    loads = [count / 30 for _, _, count in result["protocols"]["omni"]["traffic"]["link_loads"]]
    links = open_page(tmp_path / "out/report.html").locator("#own .link").all()
    assert [link.text_content() for link in links] == [
        f"{ends}: {load:.3g} packets a second" for ends, load in zip(("a – b", "b – c"), loads, strict=True)
    ]
    near, far = (float(link.get_attribute("stroke-width")) for link in links)
    assert near / far == pytest.approx(2, abs=0.4)


def beams(page):
    return page.eval_on_selector_all("#replay .beam", "all => all.map(beam => beam.getAttribute('d'))")


def test_the_slider_and_play_move_the_beams_and_names_stay_text(named_run, open_page):
    page = open_page(named_run / "report.html")
    at_start = beams(page)
    page.locator("#time").fill(page.get_attribute("#time", "max"))
    assert len(at_start) == 4
    assert beams(page) != at_start
    page.click("#play")
    page.wait_for_function("() => time.value > 2 && time.value < 200")
    page.click("#play")

    assert page.locator("#node option").all_text_contents() == NAMES
    page.click("#replay circle[data-node='1']")
    assert page.input_value("#node") == "$x$"
    assert NAMES[0] in page.text_content("#heard")
    assert page.locator("script").count() == 2
    page.select_option("#protocol", "omni")
    assert beams(page) == []


def test_the_default_report_is_small_and_shows_the_missed_links(cli, tmp_path, open_page):
    cli("--compare-optimum --out out")
    assert (tmp_path / "out/report.html").stat().st_size < 2_000_000
    result = json.loads((tmp_path / "out/result.json").read_text())
    missed = [edge for edge in result["optimum"]["edges"] if edge not in result["protocols"]["mndb"]["edges"]]
    assert open_page(tmp_path / "out/report.html").locator("#own .missed").count() == len(missed) > 0


@pytest.mark.parametrize(
    "flags",
    [
        "--protocol none",
        "--nodes 1 --protocol rdb",
        "--protocol mndb --mobility random-waypoint --fail 1@3 --duration 5 --compare-optimum",
        "--protocol rdb --runs 2 --vary antenna=keyhole,uca --compare-optimum",
    ],
)
def test_every_kind_of_report_opens_cleanly(cli, tmp_path, open_page, flags, no_workers):
    assert cli(f"--nodes 5 --out out {flags}").status == 0
    assert "path prob" in open_page(tmp_path / "out/report.html").text_content("table")


def test_a_changing_network_reads_on_a_phone(cli, tmp_path, open_page, quick_views):
    changes = "--mobility random-waypoint --fail 1@3 --fail 2@99 --join 3@5 --duration 7 --share-samples 5"
    cli(f"--nodes 5 --protocol rdb,mndb --compare-optimum --samples 2 --out out {changes}")
    page = open_page(tmp_path / "out/report.html")
    assert "random waypoint at 0.5 to 1.5 m/s, 1 failure, 1 join" in page.text_content("h1")
    assert "A hollow node is off" in page.text_content("body")
    assert page.text_content("#chart .failure") == "1: failure at 3 s"
    assert page.text_content("#chart .join") == "3: join at 5 s"

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.querySelectorAll('#chart .tick').length < 8")
    assert page.locator("#chart .tick").all_text_contents() == ["0 s", "2 s", "4 s", "6 s"]
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    headers = [page.locator(f"th:text-is('{name}')") for name in ("gap", "mean share")]
    for box in (each.bounding_box() for each in headers + page.locator("#chart text, #own text").all()):
        assert 0 <= box["x"] < box["x"] + box["width"] <= 390
        assert box["height"] >= 11


def test_a_planners_report_shows_the_surroundings_and_what_to_install(cli, tmp_path, open_page, quick_views):
    cli("--protocol rdb --compare-optimum --out out --config", ROOT / "examples/valley/plan.toml")
    page = open_page(tmp_path / "out/report.html")
    assert [page.locator(f"#best .{mark}").count() for mark in ("obstacle", "gateway", "north")] == [2, 1, 1]
    assert "School" in page.locator("#best .name").all_text_contents()
    assert "Top Farm" in page.text_content("#installation")
    assert "reach a gateway" in page.text_content("#chart")

    def middle(selector):
        box = page.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2

    page.select_option("#find", "School")
    assert middle("#best .gateway") == pytest.approx(middle("#best"), abs=1)
    page.hover("#best")
    page.mouse.down()
    page.mouse.move(middle("#best") + 50, page.locator("#best").bounding_box()["y"] + 60)
    assert middle("#own .gateway") == pytest.approx(middle("#own") + 50, abs=2)

    page.set_viewport_size({"width": 390, "height": 800})
    for name in "to gateway", "bearing (°)", "link to":
        box = page.locator(f"th:text-is('{name}')").bounding_box()
        assert box["x"] + box["width"] <= 390


def test_a_map_has_each_nodes_own_beamwidth_and_only_the_names_that_fit():
    positions_m = [(0, 0), (900, 0), *[(450, 300)] * 20]
    scenario = scenario_of(positions_m, antennas={1: Keyhole(90)}, gateways={21})
    result = compare(Settings(protocol="rdb", duration_s=0.1), scenario=scenario)
    figure = Figure()
    ax = draw_network(result, ax=figure.add_subplot())
    spans_deg = []
    for node in 0, 1:
        arc_m = ax.collections[0].get_paths()[node].vertices - positions_m[node]
        first, *_, last = np.angle([point for point in arc_m @ [1, 1j] if abs(point) > 1], deg=True)
        spans_deg.append((last - first) % 360)
    assert spans_deg == pytest.approx([30, 90])
    figure.savefig(file := io.BytesIO(), format="svg")
    named = {name for name in range(22) if f"<!-- {name} -->".encode() in file.getvalue()}
    assert {1, 21} <= named
    assert len(named) <= 6


def test_names_stay_text_in_csv(quick_views, named_run):
    with (named_run / "nodes.csv").open(newline="") as file:
        assert [row["id"] for row in csv.DictReader(file)][:4] == [*NAMES[:2], "'=1+1", NAMES[3]]


def test_names_stay_text_in_figures():
    result = compare(Settings(protocol="rdb"), scenario=scenario_of([(0, 0), (50, 0)]))
    result["nodes"][0]["id"] = "$x$"
    assert b'xlink:href="#DejaVuSans-' in (svg := render(lambda: networks_figure(result), ["svg"])["svg"])
    assert b"<!-- $x$ -->" in svg
    assert b"Oblique" not in svg  # the italic of mathematics
