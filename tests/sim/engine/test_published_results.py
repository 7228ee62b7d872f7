"""People publish a seed's results, so without fading they stay as release 0.1.0 gave them."""

import runpy

import pytest

from scenarios import build_scenario
from sim import Mndb, Network, Omnidirectional, Rdb, Settings, Tndb
from tests.sim.support import ROOT

FARTHEST = runpy.run_path(str(ROOT / "examples/farthest.py"))["Farthest"]
MOVING = {"mobility": "random-waypoint"}


@pytest.mark.parametrize(
    ("protocol", "settings", "until_s", "expected"),
    [
        (
            Omnidirectional,
            {"nodes": 60, "side_m": 400, "header_bytes": 200},
            1.5,
            [122600, 2908, 1398, 0, 1164],
        ),
        (
            Omnidirectional,
            {"nodes": 20, "side_m": 200, "shadowing_db": 6, "frame_loss": 0.2, **MOVING},
            2,
            [4592, 980, 22, 0, 171],
        ),
        (
            Rdb,
            {"seed": 2, "side_m": 100, "carrier_sense": False, "header_bytes": 300},
            2,
            [131100, 503, 107, 0, 82],
        ),
        (
            Rdb,
            {"seed": 3, "side_m": 300, "antenna": "parabolic", "fail": ["3@1.5"], **MOVING},
            2,
            [6928, 980, 4, 0, 234],
        ),
        (
            Mndb,
            {"seed": 4, "side_m": 300, "antenna": "uca", "shadowing_db": 4, "header_bytes": 100},
            12,
            [344600, 17765, 1868, 483, 435],
        ),
        (
            Mndb,
            {"seed": 5, "nodes": 15, "side_m": 100, "frame_loss": 0.3, **MOVING},
            12,
            [27584, 517, 3, 281, 16],
        ),
        (
            Tndb,
            {"nodes": 12, "side_m": 200, "frame_loss": 0.1, "start_spread_s": 0},
            20,
            [46203, 2506, 3, 414, 25],
        ),
        (Tndb, {"seed": 6, "nodes": 20, "side_m": 200, **MOVING}, 10, [35577, 1217, 5, 277, 10]),
        (FARTHEST, {"nodes": 10, "side_m": 200, **MOVING}, 15, [23280, 1245, 0, 216, 11]),
    ],
)
def test_a_seed_gives_what_it_always_gave(protocol, settings, until_s, expected):
    settings = Settings(**settings)
    network = Network(build_scenario(settings), protocol, settings=settings)
    network.run(until_s)
    counts, pairs = network.counts(), network.connectivity().connected_pairs
    measured = [
        counts["bytes_sent"],
        counts["frames_received"],
        counts["losses"]["collision"],
        counts["turns"],
    ]
    assert [*measured, pairs] == expected
