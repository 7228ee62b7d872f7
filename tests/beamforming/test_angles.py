import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamforming.angles import bearing_deg, offset_deg, wrap_deg


@pytest.mark.parametrize(
    ("angle", "wrapped", "offset"),
    [(0, 0, 0), (360, 0, 0), (-90, 270, -90), (180, 180, -180), (725, 5, 5), (-1e-20, 0, 0)],
)
def test_wrapping(angle, wrapped, offset):
    assert (wrap_deg(angle), offset_deg(angle)) == (wrapped, offset)


@given(st.floats(-1e6, 1e6))
def test_wrapping_keeps_the_direction(angle):
    assert 0 <= wrap_deg(angle) < 360
    assert -180 <= offset_deg(angle) < 180
    for result in wrap_deg(angle), offset_deg(angle):
        assert np.exp(1j * np.radians(result)) == pytest.approx(np.exp(1j * np.radians(angle)))


def test_bearings_run_counter_clockwise_from_east():
    steps = np.array([[1, 0], [0, 2], [-3, 0], [1, -1], [1, -1e-300]])
    assert bearing_deg(steps).tolist() == [0, 90, 180, 315, 0]
