import pickle

import numpy as np
import pytest

from beamforming import (
    CircularArray,
    Codebook,
    InputError,
    Keyhole,
    LinearArray,
    Mounted,
    Omni,
    Parabolic,
    Tabulated,
)

TABLE = Tabulated((10, 90, 180, 350), (12, 0, -20, 8))
ANTENNAS = [Omni(), Keyhole(), Parabolic(), CircularArray(), CircularArray(5), CircularArray(6), TABLE]
BOOK = Codebook([Tabulated((0, 40, 90, 200), (0, 9, 1, -9)), Tabulated((100, 300, 320), (-5, 12, 12))])
ANTENNAS += [LinearArray(), BOOK, Mounted(BOOK, 77), Mounted(CircularArray(), 20, 90, 5)]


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

    @pytest.mark.parametrize("elevation", [None, 20.0])
    def test_the_least_gain_is_the_lowest_within_the_error(self, antenna, elevation):
        beams, bearings = np.random.default_rng(2).uniform(0, 360, (2, 40))
        turned = bearings + np.linspace(-25, 25, 2501)[:, None]
        lowest = antenna.least_gain_dbi(beams, turned, elevation).min(axis=0)
        least = antenna.least_gain_dbi(beams, bearings, elevation, 25)
        assert np.maximum(least, -25) == pytest.approx(np.maximum(lowest, -25), abs=0.02)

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


@pytest.mark.parametrize(("beamwidth", "directions"), [(60, 36), (30, 36), (29, 72), (2.8, 396), (0.1, 3600)])
def test_the_default_steering_set_has_three_steps_to_a_beamwidth(beamwidth, directions):
    assert Parabolic(beamwidth).directions == directions
    assert Parabolic(beamwidth, directions=36).directions == 36


def test_a_mount_turns_and_limits_the_steering_set():
    assert Mounted(Parabolic(directions=8), 350, 100).steering_deg.tolist() == [35, 305, 350]
    assert Mounted(Parabolic(directions=8), 350, 100).nearest_beam_deg(160) == 35
    assert Mounted(Keyhole(), 12, 0).steering_deg.tolist() == [12]
    assert [Mounted(Keyhole(), 350, 100).nearest_beam_deg(beam) for beam in (7, 160, 180)] == [7, 40, 300]


def test_a_codebook_switches_between_patterns_that_do_not_turn():
    assert BOOK.beams_deg == (40, 310)
    assert BOOK.gain_dbi(np.array([40, 60, 310]), np.array([90, 90, 100])).tolist() == [1, 1, -5]
    assert Mounted(BOOK, 77).gain_dbi(117, 167) == 1
    assert len(set(Codebook([TABLE, TABLE]).beams_deg)) == 2


@pytest.mark.parametrize(("elements", "beam"), [(2, 30), (8, 0), (16, 290)])
def test_a_linear_array_is_the_sum_of_its_elements(elements, beam):
    bearings, up = np.arange(360.0), 25
    along = np.cos(np.radians(up)) * np.sin(np.radians(bearings)) - np.sin(np.radians(beam))
    power = abs(np.exp(1j * np.pi * np.outer(along, np.arange(elements))).sum(axis=1)) ** 2
    gains = 10 ** (LinearArray(elements).gain_3d_dbi(beam, bearings, up) / 10)
    assert gains == pytest.approx(power / elements, abs=1e-4)


def test_vertical_patterns_and_tilt():
    assert Keyhole(vertical_aperture_deg=24).gain_3d_dbi(0, 0, np.array([-12, 12.1])).tolist() == [10, -10]
    assert Parabolic(vertical_beamwidth_deg=10).gain_3d_dbi(0, 30, np.array([5, 50])).tolist() == [4, -10]
    cut = Tabulated((0, 180), (12, -8), elevations_deg=(-90, -4, 90), vertical_db=(-30, 0, -47))
    assert cut.gain_3d_dbi(0, 0, np.array([-4, 0])).tolist() == [12, 10]
    assert Mounted(cut, tilt_deg=6).gain_3d_dbi(0, 0, -10) == 12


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
        lambda: Tabulated((0,), (1,), elevations_deg=(0, 95), vertical_db=(0, -3)),
        lambda: Tabulated((0,), (1,), vertical_db=(3,)),
        lambda: Keyhole(vertical_aperture_deg=0),
        lambda: LinearArray(1),
        lambda: Codebook([]),
        lambda: Mounted(Omni(), scan_deg=-1),
        lambda: Mounted(BOOK, scan_deg=10),
        lambda: Tabulated((0, 360), (1, 1)),
        lambda: Tabulated((0, 90), (1, np.inf)),
    ],
)
def test_impossible_antennas_are_refused(make):
    with pytest.raises(InputError):
        make()
