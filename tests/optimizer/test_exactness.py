"""Every solver and objective against enumeration."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from beamforming import Channel, CircularArray, Keyhole, LinkBudget, Omni, Snapshot, Tabulated
from optimizer import SOLVERS, solve
from tests.optimizer.brute_force import FIELDS, assert_proven, optima, reference

EXHAUSTIVE = reference("exhaustive")
PATIENCE_S = 600


def proof(snapshot, objective, solver, k=2):
    """Sturdy beams are sought alike after any solver. Without that, a model's own beams are checked."""
    return solve(snapshot, objective, k=k, solver=solver, time_limit_s=PATIENCE_S, sturdy=solver == "auto")


def check_all(snapshot, solvers=SOLVERS, k=2):
    expected = optima(snapshot, k)
    for solver in solvers:
        for objective, value in expected.items():
            optimum = proof(snapshot, objective, solver, k)
            assert_proven(snapshot, optimum, value, expected["path-probability"])
            assert snapshot.antennas or optimum.directions == snapshot.antenna.directions


def check_reference(objective, solver):
    for case in EXHAUSTIVE:
        optimum = proof(case["snapshot"], objective, solver)
        assert_proven(case["snapshot"], optimum, case[FIELDS[objective]], case["pairs"])


def polar(*points):
    """A node at the origin, and one at each (metres, degrees)."""
    return [(0, 0), *((r * math.cos(math.radians(a)), r * math.sin(math.radians(a))) for r, a in points)]


def scattered(seed, nodes, side_m):
    return np.random.default_rng(seed).uniform(0, side_m, (nodes, 2))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("objective", FIELDS)
def test_reference_file(objective, solver):
    check_reference(objective, solver)


@pytest.mark.parametrize("objective", FIELDS)
def test_reference_file_without_heuristics(objective, no_heuristics):
    check_reference(objective, "auto")


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 10**6),
    aperture_deg=st.sampled_from([45, 10, 90, 130, 180, 200, 300, 359]),
    main_dbi=st.floats(4, 14),
    side_dbi=st.floats(-12, 0),
    power_dbm=st.floats(12, 24),
    k=st.sampled_from([2, 3, 1]),
)
def test_random_keyholes(no_heuristics, seed, aperture_deg, main_dbi, side_dbi, power_dbm, k):
    reach_m = Channel().range_m(power_dbm + 81 + 2 * main_dbi)
    positions_m = scattered(seed, 5, reach_m * (0.4, 0.8, 1.3)[seed % 3])
    antenna = Keyhole(aperture_deg, main_dbi, side_dbi)
    check_all(Snapshot(positions_m, antenna, budget=LinkBudget(power_dbm)), k=k)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("antenna", "shadowing_db"),
    [
        (CircularArray(directions=7), 0),
        (Tabulated((0, 20, 70, 180, 300), (11, 9, -4, 1, -15), directions=8), 0),
        (Keyhole(60, directions=5), 0),
        (Keyhole(), 6),
        (CircularArray(directions=6), 6),
    ],
)
def test_other_antennas_and_shadowing(no_heuristics, antenna, shadowing_db, seed):
    channel = Channel(shadowing_db=shadowing_db, shadowing_seed=seed)
    check_all(Snapshot(scattered(seed, 5, 400), antenna, channel))


CORNER_CASES = {
    "one node": Snapshot([(0, 0)]),
    "two nodes": Snapshot([(0, 0), (300, 0)]),
    "no possible link": Snapshot([(0, 0), (900, 0), (0, 900)]),
    "co-located": Snapshot([(0, 0), (0, 0), (300, 0), (300, 0), (0, 80)]),
    "all co-located": Snapshot([(5, 5)] * 4),
    "collinear": Snapshot([(x, x) for x in (0, 60, 200, 340, 400)]),
    "across 0 degrees": Snapshot(polar((450, 352), (450, 9), (200, 0), (90, 200))),
    "one aperture apart": Snapshot(polar((490, 345), (490, 15), (100, 45))),
    "just over one aperture apart": Snapshot(polar((490, 10), (490, 40.00001))),
    "a hair's gap to aim through": Snapshot(
        polar((100, 89.9999), (100, 270.0001), (60, 200)), Keyhole(179.9997)
    ),
    "square grid": Snapshot([(0, 0), (100, 0), (0, 100), (100, 100), (200, 0)], Keyhole(90)),
    "nodes off": Snapshot(scattered(3, 7, 400), off=frozenset({0, 4})),
    "all off": Snapshot([(0, 0), (9, 0)], off=frozenset({0, 1})),
    "full circle": Snapshot(scattered(1, 4, 700), Keyhole(360)),
    "omni": Snapshot(scattered(1, 5, 200), Omni()),
    "in range of no direction": Snapshot(polar((400, 45)), Keyhole(directions=4)),
}


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(name):
    check_all(CORNER_CASES[name])


@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases_without_heuristics(name, no_heuristics):
    check_all(CORNER_CASES[name], ["auto"])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("apart_deg", "links"), [(30, 2), (30 + 1e-7, 1), (30.001, 1)])
def test_no_tolerance_widens_the_aperture(solver, apart_deg, links):
    optimum = solve(Snapshot(polar((490, 10), (490, 10 + apart_deg))), "degree", solver=solver)
    assert (optimum.status, optimum.value) == ("optimal", links)


@pytest.mark.parametrize("solver", SOLVERS)
def test_k_beyond_any_degree(solver):
    assert solve(Snapshot([(5, 5)] * 4), "k-connected", k=10**30, solver=solver).value == 6 * 3
