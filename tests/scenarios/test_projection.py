import numpy as np
import pytest
from pyproj import Geod

from beamforming.angles import bearing_deg
from scenarios import Projection


def test_compass_bearings_at_the_centre():
    compass = Projection(8, 50).compass_deg(np.zeros((4, 2)), [0, 90, 180, 300])
    assert compass == pytest.approx([90, 0, 270, 150], abs=1e-4)
    assert Projection(8, 50).compass_deg([0, 0], 0) == pytest.approx(90)


def test_compass_bearings_are_from_true_north_away_from_the_centre():
    places = [[21.0, 70.0], [21.0, 70.01]]  # due north, where the grid's north is 0.94° off
    projection = Projection(20, 70)
    here, there = projection.positions_m(places)
    beam = bearing_deg(here - there)
    assert beam == pytest.approx(270.94, abs=0.01)
    assert projection.compass_deg(there, beam) == pytest.approx(180, abs=1e-3)


def test_a_layout_may_span_the_180th_meridian():
    places = np.array([[179.999, -17.0], [-179.999, -17.0]])
    west, east = Projection.around(places).positions_m(places)
    assert east - west == pytest.approx([Geod(ellps="WGS84").inv(*places.ravel())[2], 0], abs=1e-3)
