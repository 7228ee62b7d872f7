"""Unlike radios, rounding at the edges of a lobe, and users' own classes, against enumeration."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from beamforming import Antenna, Channel, Connectivity, InputError, Keyhole, Mounted, Parabolic, Snapshot
from optimizer import SOLVERS, objective_value, solve
from tests.optimizer.brute_force import assert_proven, mixed_reference, optima
from tests.optimizer.networks import mixed_network
from tests.optimizer.test_exactness import check_all, polar, proof

MIXED = mixed_reference()
FIELDS = {"path-probability": "pairs", "degree": "max_links", "to-gateway": "to_gateway"}


def check_reference(solver):
    for objective, field in FIELDS.items():
        for case in MIXED:
            strict = replace(case["snapshot"], margin_db=2, pointing_error_deg=4)
            for snapshot, known in (case["snapshot"], case), (strict, case["with_2_db_and_4_deg"]):
                assert_proven(snapshot, proof(snapshot, objective, solver), known[field], known["pairs"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_mixed_reference(solver):
    check_reference(solver)


def test_mixed_reference_without_heuristics(no_heuristics):
    check_reference("auto")


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_random_mixed_networks(seed):
    check_all(mixed_network(seed))


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(seed=st.integers(0, 10**6))
def test_random_mixed_networks_without_heuristics(no_heuristics, seed):
    check_all(mixed_network(seed), ["auto"])


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_peak_of_no_width(solver):
    at = [(0, 0), (-417.7936805335052, -256.02429671081484), (256.02429672539864, -417.7936805245683)]
    optimum = solve(Snapshot([*at, (-434.8464838205871, -266.4742680051338)], Keyhole(90)), solver=solver)
    assert (optimum.status, optimum.value) == ("optimal", 3)


#: Around the keyhole's tolerance of 1e-9°, in steps of about the spacing of floats.
NUDGES = np.add.outer([-1e-9, 0, 1e-9], np.arange(-16, 17) * 1.4e-14).ravel()


@given(
    first_deg=st.floats(0, 360) | st.sampled_from([0, 15, 345, 315]),
    aperture_deg=st.sampled_from([30, 90, 180, 7.3, 270]),
    apart=st.lists(
        st.tuples(st.integers(0, 1), st.integers(-2, 2), st.integers(-4, 4)), min_size=2, max_size=3
    ),
    error_deg=st.sampled_from([0, 1.1]),
    scan_deg=st.sampled_from([360, 360, 2e-9, 30]),
    solver=st.sampled_from(SOLVERS),
)
def test_neighbours_within_rounding_of_an_edge_or_of_each_other(
    first_deg, aperture_deg, apart, error_deg, scan_deg, solver
):
    """No beam does better than a proven optimum, however near an edge it is."""
    width_deg = aperture_deg - 2 * error_deg
    bearings = [first_deg + n * width_deg + 1e-9 * near + 3e-14 * nearer for n, near, nearer in apart]
    own = Mounted(Keyhole(aperture_deg), first_deg + width_deg / 2, scan_deg)
    at = polar(*zip((490, 470, 100, 450), (first_deg, *bearings), strict=False))
    snapshot = Snapshot(
        at, Keyhole(aperture_deg, directions=12), antennas={0: own}, pointing_error_deg=error_deg
    )
    found = optima(snapshot, nudges=NUDGES)
    for objective, sign in ("path-probability", 1), ("degree", 1), ("min-links", -1):
        optimum = proof(snapshot, objective, solver)
        network = Connectivity(snapshot, optimum.beams_deg)
        assert (optimum.status, optimum.value) == ("optimal", objective_value(network, objective))
        pairs = network.connected_pairs - found["path-probability"] if sign < 0 else 0
        assert (pairs, sign * optimum.value) >= (0, sign * found[objective])


def test_two_narrow_dishes_can_face_each_other():
    snapshot = Snapshot([(0, 0), (996.195, 87.156)], Parabolic(2.8, 25, 40))
    assert [
        solve(replace(snapshot, antenna=a)).value
        for a in (snapshot.antenna, Parabolic(2.8, 25, 40, directions=36))
    ] == [1, 0]


def test_a_channel_that_outdoes_the_range():
    class Mast(Channel):
        def shadow_db(self, a, b):
            return np.where((a == 0) | (b == 0), -30.0, 0.0)

    optimum = solve(Snapshot([(0, 0), (1000, 0), (500, 750), (1500, 750)], channel=Mast()))
    assert (optimum.status, optimum.value) == ("optimal", 6)


@dataclass(frozen=True)
class Needle(Antenna):
    """Above its peak only towards a bearing that no grid has."""

    peak_dbi = 0.0

    def gain_dbi(self, beam_deg, bearing_deg):
        return np.where(abs(bearing_deg % 180 - 12.3456 + 0 * np.asarray(beam_deg)) < 1e-6, 40.0, 0.0)


class Rippled(Keyhole):
    def gain_dbi(self, beam_deg, bearing_deg):
        return super().gain_dbi(beam_deg, bearing_deg) - np.square(np.sin(beam_deg))


class Uneven(Parabolic):
    steering_deg = np.array([0.0, 33.0])


class Tunnel(Snapshot):
    def links(self, beams_deg):
        return np.array([[0, 1]])


@pytest.mark.parametrize(
    ("kind", "antenna", "message"),
    [
        (Snapshot, Needle(), "Needle has a gain of 40 dBi, but its peak_dbi is 0"),
        (Snapshot, Rippled(), "Rippled needs a number of directions"),
        (Snapshot, Uneven(), "Uneven: nearest_beam_deg must give the beams in steering_deg"),
        (Tunnel, Keyhole(), "Tunnel replaces links.*PairLosses"),
    ],
)
def test_a_subclass_that_would_spoil_the_proof_is_refused(kind, antenna, message):
    with pytest.raises(InputError, match=message):
        solve(kind(polar((900, 12.3456)), antenna))
