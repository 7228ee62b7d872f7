import pickle

import numpy as np
import pytest

from beamforming import CircularArray, InputError, Keyhole, Omni, Parabolic, Tabulated

TABLE = Tabulated((10, 90, 180, 350), (12, 0, -20, 8))
ANTENNAS = [Omni(), Keyhole(), Parabolic(), CircularArray(), CircularArray(5), CircularArray(6), TABLE]


@pytest.mark.parametrize("antenna", ANTENNAS, ids=repr)
class TestEveryAntenna:
    def test_the_peak_is_a_tight_upper_bound(self, antenna):
        gains = antenna.gain_dbi(np.arange(0, 360, 2.5)[:, None], np.arange(0, 360, 0.5))
        assert np.isfinite(gains).all()
        assert antenna.peak_dbi - 0.05 < gains.max() <= antenna.peak_dbi

    def test_broadcasting_changes_no_bit(self, antenna):
        beams, bearings = np.random.default_rng(1).uniform(0, 360, (2, 20))
        table = antenna.gain_dbi(beams[:, None], bearings)
        assert table.tolist() == [[antenna.gain_dbi(a, b) for b in bearings.tolist()] for a in beams.tolist()]
        assert antenna.gain_dbi(beams, bearings).tolist() == table.diagonal().tolist()
        assert antenna.gain_dbi(0.0, np.empty(0)).shape == (0,)

    def test_it_is_a_value(self, antenna):
        gain = antenna.gain_dbi(10.0, 20.0)
        copy = pickle.loads(pickle.dumps(antenna))
        assert len({antenna, copy}) == 1
        assert copy.gain_dbi(10.0, 20.0) == gain


@pytest.mark.parametrize(
    ("beam", "bearing", "gain"),
    [(0, 15, 10), (0, 345, 10), (0, 15.001, -10), (350, 5, 10), (0.1 + 0.2, 15.3, 10), (0, 180, -10)],
)
def test_keyhole_edges_are_in_the_main_lobe(beam, bearing, gain):
    assert Keyhole().gain_dbi(beam, bearing) == gain


def test_a_full_aperture_has_no_side():
    assert Keyhole(360).gain_dbi(0, 180) == 10


@pytest.mark.parametrize(
    ("beamwidth", "beam", "bearing", "gain"), [(60, 0, 30, -3), (60, 0, 180, -20), (80, -150, -190, -3)]
)
def test_parabolic_matches_the_cases_in_ns3(beamwidth, beam, bearing, gain):
    assert Parabolic(beamwidth, main_dbi=0).gain_dbi(beam, bearing) == pytest.approx(gain, abs=1e-3)


def test_eight_elements_give_8_98_dbi_along_an_element():
    assert CircularArray().gain_dbi(45, 45) == pytest.approx(8.98, abs=0.005)


@pytest.mark.parametrize(("elements", "beam"), [(2, 30), (5, 100), (8, 0), (8, 200), (16, 7)])
def test_array_matches_integration_over_the_sphere(elements, beam):
    element = 2 * np.pi * np.arange(elements) / elements
    radius = 0.5 / abs(np.exp(1j * element[1]) - 1)  # in wavelengths
    azimuth = np.radians(np.arange(360.0))

    def power(sin_polar):
        path = sin_polar * np.cos(azimuth[:, None] - element) - np.cos(np.radians(beam) - element)
        return abs(np.exp(2j * np.pi * radius * path).sum(axis=1)) ** 2

    heights, weights = np.polynomial.legendre.leggauss(40)
    mean = sum(w / 2 * power(np.sqrt(1 - z * z)).mean() for z, w in zip(heights, weights, strict=True))
    gains = 10 ** (CircularArray(elements).gain_dbi(beam, np.arange(360.0)) / 10)
    assert gains == pytest.approx(power(1.0) / mean, rel=3e-5, abs=1e-4)


def test_a_table_turns_with_the_beam_and_interpolates_across_zero():
    assert TABLE.gain_dbi(100, np.array([110, 150, 100, 95, 280])) == pytest.approx([12, 6, 10, 9, -20])


def test_steering_sets():
    assert Keyhole().steering_deg is None
    assert Keyhole().nearest_beam_deg(-10.5) == 349.5
    assert Parabolic(directions=4).steering_deg.tolist() == [0, 90, 180, 270]
    assert [CircularArray().nearest_beam_deg(beam) for beam in (14, 356, -12)] == [10, 0, 350]
    seven = Keyhole(directions=7)
    assert {seven.nearest_beam_deg(beam) for beam in range(360)} == set(seven.steering_deg)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Keyhole(0),
        lambda: Keyhole(main_dbi=-20),
        lambda: Omni(directions=0),
        lambda: Parabolic(np.nan),
        lambda: Parabolic(max_attenuation_db=-1),
        lambda: CircularArray(1),
        lambda: Tabulated((), ()),
        lambda: Tabulated((0, 360), (1, 1)),
        lambda: Tabulated((0, 90), (1, np.inf)),
    ],
)
def test_impossible_antennas_are_refused(make):
    with pytest.raises(InputError):
        make()
