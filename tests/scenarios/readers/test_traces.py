import gzip
import random

import numpy as np
import pytest

from beamforming import InputError, InputWarning

NS2 = """\
# two nodes
set god_ [God instance]
$node_(2) set X_ 0
$node_(2) set Y_ 0
$node_(2) set Z_ 0.0
$node_(10) set X_ 50
$node_(10) set Y_ -20
$god_ set-dist 2 10 1
$ns_ at 10 "$node_(2) setdest 100 0 5"
$ns_ at 20.0 "$node_(2) setdest 50 30 3"
# $ns_ at 25 "$node_(2) setdest 0 0 9"
$ns_ at 12 "$god_ set-dist 2 10 2"
$ns_ at 0 "$node_(10) setdest 50 80 2"
$ns_ at 5 "$node_(10) setdest 50 -10 0"
$ns_ at 28 "$node_(10) set X_ 70"
"""
BONNMOTION = "10 0 0 20 50 0 30 50 30 99 50 30\n0 50 -20 5 50 -10 28 50 -10 28 70 -10\n"
EXPECTED = {
    0: [[0, 0], [50, -20]],
    2.5: [[0, 0], [50, -15]],
    15: [[25, 0], [50, -10]],
    25: [[50, 15], [50, -10]],
    28: [[50, 24], [70, -10]],
    1e6: [[50, 30], [70, -10]],
}
START = "$node_(0) set X_ 1\n$node_(0) set Y_ 1\n"


def check(scenario):
    assert scenario.movement.end_s == 30
    assert scenario.start.positions_m.tolist() == EXPECTED[0]
    for time_s, positions in EXPECTED.items():
        assert scenario.snapshot(time_s).positions_m == pytest.approx(np.array(positions))


@pytest.mark.parametrize("seed", range(8))
def test_ns2_in_any_line_order(load, seed):
    lines = NS2.splitlines()
    random.Random(seed).shuffle(lines)
    scenario = load("mobility", "\n".join(lines))
    assert scenario.ids == ("2", "10")
    check(scenario)


def test_bonnmotion_gzipped(load):
    scenario = load("mobility", gzip.compress(BONNMOTION.encode()))
    assert scenario.ids == ("0", "1")
    check(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + '$node_(0) set Z_ 2\n$ns_ at 0 "$node_(0) setdest 9 1 1"', "z coordinates"),
        (START + '$node_(0) start\n$ns_ at 0 "$node_(0) setdest 9 1 1"', "line 3: not a movement"),
        (START + '$ns_ at 0 "$node_(0) setdest 1 9 1"\n$ns_ at 0 "$node_(0) setdest 9 1 1"', "line 4"),
        ("0 1 1 5 8 9 1 5", "z coordinates"),
        ("#3D\n0 1 1 5 4 5 1 5 8 9 1 5", "z coordinates"),
        ("0 5 1", "no node ever moves"),
    ],
)
def test_doubtful_traces_warn(load, text, message):
    with pytest.warns(InputWarning, match=message):
        assert load("mobility", text).snapshot(4).positions_m.tolist() == [[5, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "no nodes"),
        (START + '$ns_ at 1 "$node_(0) setdest 5 5 1', "line 3: cannot read"),
        (START + '$ns_ at 1 "$node_(0) setdest nan 5 1"', "line 3: 'nan'"),
        (START + '$ns_ at inf "$node_(0) setdest 5 5 1"', "line 3: 'inf'"),
        (START + '$ns_ at -1 "$node_(0) setdest 5 5 1"', "line 3: the time"),
        (START + '$ns_ at 1 "$node_(0) setdest 5 5 -1"', "line 3: the speed"),
        (START + '$ns_ at 1 "$node_(4) setdest 5 5 1"', "line 3: node 4 has no start"),
        (START + "$node_(0) set X_ 2", "line 3: node 0 is repeated"),
        ("0 1 1 5 2 2\n0 1 1 5 2", "line 2: 5 numbers"),
        ("5 1 1 4 2 2", "line 1: the times"),
        pytest.param("0 1 1\n" * 100_001, "limit of 100,000 nodes", id="many"),
    ],
)
def test_refusals_name_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load("mobility", text)
