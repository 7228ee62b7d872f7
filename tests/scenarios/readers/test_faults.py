"""Small files of the kinds that readers most easily get wrong, each with its right value."""

from pathlib import Path

import numpy as np
import pytest

from beamforming import InputError, InputWarning
from scenarios import ScenarioSettings, build_scenario
from tests.scenarios.support import distance_m, lon_lat, warning

FAULTS = Path(__file__).parents[1] / "faults"


def read(kind, name, **settings):
    return build_scenario(ScenarioSettings(**{kind: FAULTS / name}, **settings))


@pytest.mark.parametrize("name", ["split_degrees.csv", "degrees_with_blanks.csv"])
def test_minutes_and_hemispheres(name):
    assert lon_lat(read("positions", name))[0] == pytest.approx([-97.66944, 38.20847], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "settings", "nodes", "apart_m", "note"),
    [
        ("hemisphere_columns.csv", {}, 2, 278, None),
        ("utm_zones.csv", {}, 2, 298, None),
        ("state_plane.csv", {"crs": "EPSG:2263"}, 2, 304.8, None),
        ("state_plane.csv", {}, 2, 1000, "may be in feet.*--crs"),
        ("mercator.csv", {"crs": "EPSG:3857"}, 2, 402, None),
        ("us_feet.csv", {}, 2, 304.8, None),
        ("italian_header.csv", {}, 3, 245_500, None),
        ("scaled_degrees.csv", {}, 2, 168.9, "degrees × 10⁷"),
        ("no_fix.csv", {}, 5, 168.9, "lines 4, 5, 6: at 0, 0.*--skip-missing"),
        ("no_fix.csv", {"skip_missing": True}, 2, 168.9, "lines 4, 5, 6: no position"),
        ("blank_position.csv", {"skip_missing": True}, 3, 168.9, "line 4: no position"),
        ("partly_named.geojson", {}, 2, 168.9, "feature 2: no name"),
        ("sites.kml", {}, 2, 168.9, None),
        ("nested_nodes.json", {}, 2, 168.9, "item 3: no position.*--skip-missing"),
        ("wkt.csv", {}, 2, 168.9, None),
        ("static.ns2", {}, 2, 60, None),
    ],
)
def test_positions(name, settings, nodes, apart_m, note):
    with warning(note):
        scenario = read("positions", name, **settings)
    assert len(scenario.ids) == nodes
    assert distance_m(scenario) == pytest.approx(apart_m, rel=1.5e-3)


@pytest.mark.parametrize(
    ("name", "settings", "time_s", "positions_m", "note"),
    [
        ("one_sample_a_row.dat", {}, 10, [[35, 60], [75, 20]], None),
        ("one_simulator.txt", {}, 10, [[60, 90], [160, 90]], None),
        ("sumo_fcd.xml", {}, 1, [[20, 5], [0, 5]], None),
        (
            "three_d.movements",
            {"mobility_format": "bonnmotion-3d"},
            10,
            [[20, 30], [191.11, 31.11]],
            "--heights",
        ),
        ("three_d_setdest.tcl", {}, 20, [[110, 10]], "--heights"),
        ("epoch_times.movements", {}, 50, [[60, 10], [50, 60]], None),
        ("move_then_stop.tcl", {}, 99, [[10, 10]], "no node ever moves"),
        ("speed_zero.scen", {}, 5, [[110, 100], [150, 100]], "line 6: speed 0.*--speed-zero jump"),
        ("speed_zero.scen", {"speed_zero": "jump"}, 5, [[110, 100], [900, 700]], None),
        ("late_vehicle.tcl", {}, 60, [[10, 0], [25, 0]], "'1' enters at 50 s.*--presence traced"),
        ("static.ns2", {}, 0, [[10, 20], [70, 20]], "--positions"),
    ],
)
def test_traces(name, settings, time_s, positions_m, note):
    with warning(note):
        scenario = read("mobility", name, **settings)
    assert scenario.snapshot(time_s).positions_m == pytest.approx(np.array(positions_m), abs=0.01)


@pytest.mark.parametrize(
    ("name", "settings", "off"),
    [
        ("sumo_fcd.xml", {}, {0: {1}, 0.9: {1}, 1: set(), 9: set()}),
        ("sumo_fcd.xml", {"presence": "always"}, {0: set()}),
        ("late_vehicle.tcl", {"presence": "traced"}, {0: {1}, 1.9: {1}, 49: {0, 1}, 50: {0}, 99: {0}}),
    ],
)
def test_vehicles_enter_and_leave(name, settings, off):
    scenario = read("mobility", name, **settings)
    assert {time_s: scenario.snapshot(time_s).off for time_s in off} == off


@pytest.mark.parametrize(
    ("name", "settings", "peak_dbi", "within_deg"),
    [
        ("angle_attenuation.csv", {"peak_gain_dbi": 14}, 14, 5),
        ("absolute_gains.msi", {"pattern_values": "dbi"}, 12, 0.1),
        ("panel.adf", {}, 14, 0.1),
    ],
)
def test_patterns(name, settings, peak_dbi, within_deg):
    antenna = read("antenna", name, **settings).start.antenna
    assert (antenna.peak_dbi, antenna.main_lobe_deg) == (peak_dbi, pytest.approx(60, abs=within_deg))


def test_a_dish_gets_fine_steps_or_a_warning():
    dish = read("antenna", "dish.msi").start.antenna
    assert 360 / dish.directions <= 2.84 / 3
    with pytest.warns(InputWarning, match=f"--directions 36 .* 2.84° .* {dish.directions} directions"):
        assert read("antenna", "dish.msi", directions=36).start.antenna.directions == 36


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("positions", "blank_position.csv", "line 4: lat is empty; --skip-missing"),
        ("positions", "one_sample_a_row.dat", "belongs in --mobility"),
        (
            "mobility",
            "three_d.movements",
            r"'t x y' \(--mobility-format bonnmotion\).*'t x y z' .*bonnmotion-3d",
        ),
        ("antenna", "absolute_gains.msi", "--pattern-values dbi.*--pattern-values attenuation"),
        ("antenna", "sites.kml", "this is KML, which is for --positions or --obstacles"),
        ("positions", "panel.adf", "NSMA pattern, which is for --antenna"),
    ],
)
def test_refusals_lead_on(kind, name, message):
    with pytest.raises(InputError, match=message):
        read(kind, name)
