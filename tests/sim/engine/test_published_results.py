"""People publish a seed's results, so they stay as release 0.1.0 gave them, for a user's own protocol too."""

import runpy

import pytest

from scenarios import build_scenario
from sim import Bridge, Network, Omnidirectional, Settings, Tndb
from tests.sim.support import ROOT

FARTHEST = runpy.run_path(str(ROOT / "examples/farthest.py"))["Farthest"]


@pytest.mark.parametrize(
    ("protocol", "settings", "until_s", "expected"),
    [
        (
            Omnidirectional,
            Settings(nodes=60, side_m=400, header_bytes=200),
            1.5,
            [122600, 2908, 1398, 0, 1164],
        ),
        (
            Tndb,
            Settings(nodes=12, side_m=200, fading="rayleigh", frame_loss=0.1),
            10,
            [21582, 615, 2, 207, 9],
        ),
        (
            Bridge,
            Settings(nodes=8, side_m=300, antenna="uca", shadowing_db=4),
            28,
            [162338, 7947, 177, 7505, 28],
        ),
        (FARTHEST, Settings(nodes=10, side_m=200, mobility="random-waypoint"), 15, [23280, 1245, 0, 216, 11]),
    ],
)
def test_a_seed_gives_what_it_always_gave(protocol, settings, until_s, expected):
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
