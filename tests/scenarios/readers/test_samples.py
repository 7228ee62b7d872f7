import json
import pickle
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import InputError
from scenarios.scenario import Switch
from scenarios.schedule import while_present
from tests.scenarios.support import lon_lat, warning, workbook

SAMPLES = [(3, 0, 10, 40), (4, 0, 90, 40), (3, 1, 30, 60), (4, 1, 70, 20)]


def rows(header, form, times=("0.0", "10.0")):
    return "\n".join(
        [header, *(form.format(n=n, t=times[t], x=x, y=y, i=x + y * 7) for n, t, x, y in SAMPLES)]
    )


def fcd(*steps):
    vehicles = [
        "".join(f'<vehicle id="{name}" x="{t}" y="9"/>' for name in step) for t, step in enumerate(steps)
    ]
    return (
        "<fcd-export>"
        + "".join(f'<timestep time="{t}">{v}</timestep>' for t, v in enumerate(vehicles))
        + "</fcd-export>"
    )


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (rows("", "{n} {t} {x} {y}"), {}),
        (rows("", "{t},{n},{x},{y}"), {}),
        (rows("", "{n} {t} {x} {y}", (0, 10)), {"mobility_format": "node-time"}),
        (rows("0 10 0 100 0 100", "{t} {n} {x} {y}", (0, 10)), {}),
        (rows("", "{x} {y} 5 {n} {t}"), {"x_column": 1, "y_column": 2, "id_column": 4, "time_column": 5}),
        (rows("id,vehicle_id,speed,x,y,Time (s)", "{i},{n},1,{x},{y},{t}"), {}),
        (rows("node;name;t_ms;x;y", "{n};uav{n};{t};{x},0;{y}", (0, 10_000)), {}),
        (rows("id,timestamp,x,y", "{n},{t},{x},{y}", (1_700_000_000, 1_700_000_010)), {}),
        (rows("id,timestamp,x,y", "{n},{t},{x},{y}", (1_700_000_000_500, 1_700_000_010_500)), {}),
        (
            rows(
                "# Exported: today\nid,time,x,y",
                "{n},{t},{x},{y}",
                ("01/02/2024 9:59:55", "01/02/2024 10:00:05"),
            ),
            {},
        ),
        (rows("id,time,x,y", "{n},{t},{x},{y}", (45443.5, 45443.5 + 1 / 8640)), {"time_unit": "d"}),
        (rows("id,time,x,y", "{n},{t},{x},{y}", (0, 10_000_000)), {"time_unit": "us"}),
        (rows("id,time,x,y", "{n},{t},{x},{y}", ("2024-05-31T23:59:55Z", "2024-06-01 02:00:05+02:00")), {}),
        (rows("id,date,time,x,y", "{n},{t},{x},{y}", ("2024/05/31,23:59:55", "2024/06/01,0:00:05")), {}),
        (json.dumps([{"drone": n, "t": 10 * t, "pos": {"x": x, "y": y}} for n, t, x, y in SAMPLES]), {}),
        (
            workbook(
                Log=[
                    ["id", "time", "x", "y"],
                    *([n, datetime(2024, 1, 1, 0, 0, 10 * t), x, y] for n, t, x, y in SAMPLES),
                ]
            ),
            {},
        ),
    ],
    ids=range(16),
)
def test_one_movement_in_every_form(load, content, options):
    scenario = load("mobility", content, **options)
    assert (scenario.ids, scenario.movement.end_s, scenario.switches) == (("3", "4"), 10, ())
    assert scenario.snapshot(5).positions_m.tolist() == [[20, 50], [80, 30]]


def test_a_drone_log_in_degrees_with_heights(load):
    text = "TimeUS,Lat,Lng,Alt\n0,0,0,0\n2000000,47.31,8.51,10\n4000000,47.31,8.512,30"
    with warning("line 2: no position"):
        scenario = load("mobility", text, heights=True, skip_missing=True, id_column="none")
    scenario = pickle.loads(pickle.dumps(scenario))
    assert lon_lat(scenario, 3)[0] == pytest.approx([8.511, 47.31])
    assert [scenario.snapshot(time_s).heights_m[0] for time_s in (0, 3, 9)] == [10, 20, 30]


@pytest.mark.parametrize(
    "text",
    [
        "#3D\n0 0 0 0 10 30 0 40",
        '$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 0 "$node_(0) setdest 30 0 40 5"',
        "0 0.0 0 0 0\n0 10.0 30 0 40\n1 0.0 9 9 9",
    ],
)
def test_three_dimensions(load, text):
    snapshot = load("mobility", text, heights=True, presence="always").snapshot(5)
    assert (*snapshot.positions_m[0], snapshot.heights_m[0]) == (15, 0, 20)


def test_vehicles_leave_return_and_fail(load):
    scenario = load("mobility", fcd("a", "ab", "b", "", "ab", "ab"), fail="b@1.5", join="b@3")
    assert scenario.start.off == {1}
    assert scenario.switches == ((1, 1, True), (1.5, 1, False), (2, 0, False), (4, 0, True), (4, 1, True))


@settings(max_examples=40, derandomize=True)
@given(st.sets(st.integers(0, 9)), st.sets(st.integers(1, 9)), st.booleans())
def test_a_node_works_while_it_is_both_on_and_present(edges, flips, starts_on):
    edges, flips = [*sorted(edges), np.inf], sorted(flips)
    spans = list(zip(edges[::2], edges[1::2], strict=False))
    scheduled = tuple(Switch(time_s, 0, starts_on == bool(i % 2)) for i, time_s in enumerate(flips))
    off, switches = while_present(frozenset() if starts_on else frozenset({0}), scheduled, {0: spans})
    for time_s in range(11):
        on = starts_on ^ bool(sum(flip <= time_s for flip in flips) % 2)
        works = [0 not in off, *(switch.on for switch in switches if switch.time_s <= time_s)][-1]
        assert works == (on and any(start <= time_s < end for start, end in spans))


def test_a_late_trace_counts_from_its_start(load):
    with warning("first sample, which is at 21600 s"):
        assert load("mobility", fcd("a", "ab").replace('time="', 'time="2160')).switches == ((1, 1, True),)


def test_a_comment_on_the_form_is_no_header(load):
    assert load("mobility", "# t x y\n0 1 1 5 2 2\n0 3 3 5 4 4").snapshot(5).positions_m.tolist() == [
        [2, 2],
        [4, 4],
    ]


def test_a_late_node_in_a_table_draws_a_warning(load):
    text = "id,t,x,y\na,0,0,0\na,1,1,0\na,2,2,0\na,3,3,0\nb,2,9,9\nb,3,9,8"
    with warning("'b' enters at 2 s.*--presence traced"):
        assert not load("mobility", text).start.off
    assert load("mobility", text, presence="traced").switches == ((2, 1, True),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("", "{n} {t} {x} {y}", (0, 10)), "--mobility-format node-time.*--mobility-format time-node"),
        (rows("", "{n} {t} {x} {y} {i} 1"), "--mobility-format bonnmotion.*node-time"),
        ("0 1 1\n1 2 2\n2 3 3", "3 values a line and no header"),
        (rows("id,time,x,y", "{n},{t},{x},{y}", (5e7, 6e7)), "--time-unit"),
        (rows("id,time,x,y", "{n},{t},{x},{y}", ("01/02/2024 10:00", "")), "line 4: the time is missing"),
        (
            rows("id,time,x,y", "{n},{t},{x},{y}", ("01/02/2024 10:00", "02/02/2024 10:00")),
            "line 2.*either way round",
        ),
        (rows("id,time,x,y", "{n},{t},{x},{y}", (45443.5, 45443.501)), "--time-unit s or --time-unit d"),
        (rows("id,time,x,y", "{n},{t},{x},{y}", ("23:59:55", "00:00:05")), "midnight"),
        (rows("id,time,x,y", "{i},{t},{x},{y}"), "no 'id' has two rows"),
        (rows("id,time,x,y", "1,{t},{x},{y}"), "line 3: node '1' is elsewhere.*--id-column"),
        ("t,who,x,y\n0,a,0,0\n1,b,90,0\n9,a,5,5\n10,b,90,5", "one for each 'who' ..-id-column 2"),
        (rows("who when u v", "{n} {t} {x} {y}"), "among 'who'.*--x-column"),
        ("1,2008-02-02 15:36:08,116.5,39.9\n1,2008-02-02 15:46:08,116.6,39.9", "no header"),
        ("id,x,y\na,1,2", "no times.*--positions"),
        (fcd("a").replace('x="0"', 'x="east"'), "line 1: x is 'east'"),
    ],
    ids=range(15),
)
def test_refusals_name_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load("mobility", text)
