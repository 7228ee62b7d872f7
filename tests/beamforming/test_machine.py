"""The medium's machine code gives the gains and losses that the optimizer sees."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import Channel, CircularArray, Codebook, Keyhole, LinearArray, Omni, Parabolic, Tabulated
from beamforming.angles import wrap_deg
from beamforming.machine import OWN, encode, gain_dbi, loss_db, wrapped_deg


def cut(angles):
    rows = st.dictionaries(angles, st.floats(-40, 0), min_size=1, max_size=6)
    return rows.map(lambda gains: tuple(zip(*sorted(gains.items()), strict=True)))


TABLES = st.builds(
    lambda flat, upright: Tabulated(
        *flat, elevations_deg=upright[0], vertical_db=upright[1], directions=None
    ),
    cut(st.integers(0, 719).map(lambda half: half / 2)),
    cut(st.integers(-90, 90)),
)
WIDTHS = st.sampled_from([30, 60, 180]) | st.floats(0.1, 180)
PATTERNS = {
    "omni": st.just(Omni()),
    "keyhole": st.builds(Keyhole, WIDTHS | st.just(360), st.floats(-10, 30), vertical_aperture_deg=WIDTHS),
    "parabolic": st.builds(
        Parabolic,
        WIDTHS,
        st.floats(-5, 30),
        st.floats(0, 40),
        vertical_beamwidth_deg=st.none() | WIDTHS,
        directions=st.none(),
    ),
    "linear": st.builds(LinearArray, st.integers(2, 64), directions=st.none()),
    "circular": st.builds(CircularArray, st.integers(2, 13), directions=st.none()),
    "tabulated": TABLES,
    "codebook": st.builds(Codebook, st.lists(TABLES, min_size=1, max_size=4)),
}


@pytest.mark.parametrize("name", PATTERNS)
@settings(max_examples=12)
@given(data=st.data())
def test_each_built_in_pattern_has_its_classes_gains(name, data):
    pattern = data.draw(PATTERNS[name])
    numbers, (_, at) = encode([Keyhole(), pattern])
    rng = np.random.default_rng(data.draw(st.integers(0, 1000)))
    rays = rng.uniform((0, 0, -120), (360, 360, 120), (200, 3))  # a tilt takes elevations past 90°
    rays[100:] = rays[100:] // 15 * 15  # on edges, borders and beams
    beams_deg, bearings_deg, elevations_deg = rays.T
    flat = [gain_dbi(numbers, at, beam, bearing, math.nan) for beam, bearing, _ in rays]
    assert flat == pytest.approx(pattern.gain_dbi(beams_deg, bearings_deg), abs=1e-9)
    assert [gain_dbi(numbers, at, *ray) for ray in rays] == pytest.approx(
        pattern.gain_3d_dbi(beams_deg, bearings_deg, elevations_deg), abs=1e-9
    )


def test_a_subclass_is_left_to_its_own_code():
    @dataclass(frozen=True)
    class Leaky(Keyhole):
        pass

    assert encode([Omni(), Leaky()])[1].tolist() == [0, OWN]


@given(st.floats(1e8, 1e11), st.floats(1, 6), st.floats(0, 50), st.floats(0, 1e5))
def test_a_plain_channel_has_its_classes_loss(frequency_hz, exponent, absorption, distance_m):
    channel = Channel(frequency_hz, exponent, absorption_db_per_km=absorption)
    expected_db = pytest.approx(channel.loss_db(distance_m), abs=1e-9)
    assert loss_db(channel.at_1_m_db, exponent, absorption, distance_m) == expected_db


@given(st.floats(-360, 720, exclude_max=True) | st.sampled_from([-1e-20, 360.0]))
def test_angles_wrap_to_the_last_bit(angle_deg):
    assert wrapped_deg(angle_deg) == wrap_deg(angle_deg)
