"""The medium against cases worked by hand. With omni antennas the range is 107.5 m."""

import pytest

from beamforming import Keyhole, Omni
from sim import EngineSettings, Network, Rdb
from tests.sim.support import scenario_of, scripted


def send(time_s):
    return [(time_s, "send", 125)]


def test_carrier_sense_cannot_save_hidden_terminals():
    heard, losses = scripted(
        [(0, 0), (100, 0), (200, 0)], {0: send(0.1), 2: send(0.1005)}, carrier_sense=True
    )
    assert (heard, losses) == ([], {"collision": 2})


def test_carrier_sense_separates_senders_that_hear_each_other():
    triangle, script = [(0, 0), (50, 80), (100, 0)], {0: send(0.1), 2: send(0.1005)}
    assert scripted(triangle, script, carrier_sense=True) == ([(0, 2), (1, 0), (1, 2), (2, 0)], {})
    assert scripted(triangle, script) == ([], {"collision": 2, "half_duplex": 2})


def test_a_frame_cannot_be_sensed_in_its_first_moments():
    script = {0: send(0.1), 1: send(0.10001)}
    assert scripted([(0, 0), (50, 0)], script, carrier_sense=True) == ([], {"half_duplex": 2})


@pytest.mark.parametrize("strong_start_s", [0.0995, 0.1, 0.1005])
def test_the_stronger_frame_captures_the_receiver_whichever_came_first(strong_start_s):
    heard, _ = scripted([(0, 0), (-30, 0), (100, 0)], {1: send(strong_start_s), 2: send(0.1)})
    assert heard == [(0, 1)]


@pytest.mark.parametrize(("ratio", "captured"), [(2.14, False), (2.17, True)])
def test_capture_needs_the_sinr_threshold(ratio, captured):
    # With exponent 3 and no noise, 10 dB is a ratio of distances of 10 ** (1 / 3) = 2.154.
    heard, _ = scripted([(0, 0), (-40, 0), (40 * ratio, 0)], {1: send(0.1), 2: send(0.1)}, noise_dbm=-200)
    assert ((0, 1) in heard) == captured


@pytest.mark.parametrize(("second_s", "received"), [(0.0996, False), (0.1006, True)])
def test_interferers_add_up_only_while_they_overlap_each_other(second_s, received):
    positions = [(0, 0), (60, 0), (0, 150), (0, -150)]  # each interferer is 11.9 dB down, and both 8.9 dB
    heard, _ = scripted(positions, {1: send(0.1), 2: send(0.0995), 3: send(second_s)})
    assert ((0, 1) in heard) == received


@pytest.mark.parametrize("other_start_s", [0.0991, 0.1, 0.1009])
def test_half_duplex_loses_a_frame_that_overlaps_the_receivers_own(other_start_s):
    assert scripted([(0, 0), (50, 0)], {0: send(0.1), 1: send(other_start_s)}) == ([], {"half_duplex": 2})


def test_frames_that_only_touch_both_arrive():
    assert scripted([(0, 0), (50, 0)], {0: send(0.1), 1: send(0.101)}) == ([(0, 1), (1, 0)], {})


def test_without_collisions_overlapping_frames_all_arrive():
    heard, losses = scripted(
        [(0, 0), (100, 0), (200, 0)], dict.fromkeys(range(3), send(0.1)), collisions=False
    )
    assert (heard, losses) == ([(0, 1), (1, 0), (1, 2), (2, 1)], {})


@pytest.mark.parametrize(
    ("receiver", "expected"),
    [
        ([(0.01, "steer", 180)], ([(1, 0)], {})),
        ([(0.01, "steer", 90)], ([], {"pointing": 1})),
        ([(0.01, "steer", 180), (0.1005, "steer", 185)], ([], {"steering": 1})),
        ([(0.01, "steer", 90), (0.09995, "steer", 180)], ([], {"steering": 1})),
        ([(0.01, "steer", 90), (0.1005, "steer", 180)], ([], {"pointing": 1})),
    ],
)
def test_both_antennas_must_point_for_the_whole_frame(receiver, expected):
    script = {0: [(0.01, "steer", 0), *send(0.1), (0.1002, "steer", 90)], 1: receiver}
    assert scripted([(0, 0), (400, 0)], script, Keyhole()) == expected


def test_noise_alone_can_lose_a_frame():
    assert scripted([(0, 0), (100, 0)], {0: send(0.1)}, noise_dbm=-85) == ([], {"noise": 1})


def test_fading_carries_frames_beyond_the_range_but_makes_no_link():
    scenario = scenario_of([(0, 0), (120, 0)], antenna=Omni())
    network = Network(scenario, Rdb, settings=EngineSettings(fading="rayleigh"))
    network.run(10)
    assert (network.counts()["frames_received"] > 0, network.connectivity().links) == (True, 0)
