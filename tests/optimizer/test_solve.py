"""The contract of `solve`: arguments, starts, progress, and results that are cut short."""

import math
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import pytest

from beamforming import Connectivity, InputError, Keyhole, Parabolic, Snapshot
from optimizer import OBJECTIVES, SOLVERS, objective_value, solve
from optimizer.mip import scip
from optimizer.tracker import OutOfTime, Tracker
from tests.optimizer.brute_force import FIELDS, reference

SMALL = reference("exhaustive")[4]
LARGE = next(case for case in reference("clustered") if len(case["positions_m"]) == 40)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "fastest"}, "unknown objective 'fastest'.*min-hops"),
        ({"solver": "gurobi"}, "unknown solver 'gurobi'.*flow"),
        ({"objective": "to-gateway"}, "needs a gateway"),
        ({"k": 0}, "k must"),
        ({"k": 1.5}, "k must"),
        ({"time_limit_s": 0}, "time limit"),
        ({"time_limit_s": math.nan}, "time limit"),
        ({"time_limit_s": "5"}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"starts": [[0.0] * 6]}, "starts.*7 nodes"),
        ({"starts": [[math.inf] * 7]}, "starts"),
        ({"starts": [0.0] * 7}, "starts"),
        ({"starts": [None]}, "starts"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(SMALL["snapshot"], **arguments)


@pytest.mark.parametrize("solver", SOLVERS)
def test_only_the_keyhole_may_steer_continuously(solver):
    with pytest.raises(InputError, match="Parabolic needs a number of directions"):
        solve(Snapshot([(0, 0), (5, 0)], Parabolic(directions=None)), solver=solver)


@pytest.mark.parametrize("solver", ["flow", "path"])
@pytest.mark.parametrize(("nodes", "objective"), [(400, "degree"), (250, "min-hops"), (60, "k-connected")])
def test_a_model_too_large_is_refused(solver, nodes, objective):
    snapshot = Snapshot(np.random.default_rng(0).uniform(0, 300, (nodes, 2)))
    with pytest.raises(InputError, match=f"{solver} model of {objective}.*too large.*auto"):
        solve(snapshot, objective, solver=solver)


@pytest.mark.parametrize("objective", FIELDS)
def test_never_worse_than_a_start(objective):
    snapshot = SMALL["snapshot"]
    best = solve(snapshot, objective)
    starts = iter([[90.0] * 7, best.beams_deg, [400.0] * 7])
    assert solve(snapshot, objective, starts=starts, time_limit_s=1e-9).value == best.value


@pytest.mark.parametrize("objective", ["min-hops", "k-connected"])
@pytest.mark.parametrize("call", [1, 2, 3, 4])
def test_ctrl_c_while_a_stage_begins_loses_no_start(monkeypatch, objective, call):
    snapshot, measure, calls = SMALL["snapshot"], Tracker._measure, count(1)
    starts = [solve(snapshot, name).beams_deg for name in ("min-links", objective)]

    def interrupted(tracker, beams_deg):
        if next(calls) == call:
            raise KeyboardInterrupt
        return measure(tracker, beams_deg)

    monkeypatch.setattr(Tracker, "_measure", interrupted)
    optimum = solve(snapshot, objective, starts=starts)
    assert (optimum.interrupted, optimum.value) == (True, SMALL[FIELDS[objective]])


def test_starts_are_turned_into_the_steering_set():
    snapshot = Snapshot([(0, 0), (300, 300)], Keyhole(directions=4))
    optimum = solve(snapshot, starts=[[45, 225]], time_limit_s=math.inf)
    assert (optimum.status, optimum.value, optimum.directions) == ("optimal", 0, 4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_progress_narrows_each_stage_in_the_callers_thread(solver):
    seen, threads = [], set()

    def note(progress):
        seen.append(progress)
        threads.add(threading.get_ident())

    optimum = solve(SMALL["snapshot"], "min-hops", solver=solver, progress=note)
    assert threads == {threading.get_ident()}
    assert [seen[0].stage, seen[-1].stage] == ["path-probability", "min-hops"]
    assert (seen[-1].value, seen[-1].bound) == (optimum.value, optimum.bound)
    hops = [progress for progress in seen if progress.stage == "min-hops"]
    assert all(a.value >= b.value >= b.bound >= a.bound and a.seconds <= b.seconds for a, b in pairwise(hops))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("objective", FIELDS)
def test_bounds_hold_wherever_the_work_stops(monkeypatch, objective, solver):
    """Stop at the first tick, the third, the ninth and so on, in both ways by turns, until it is proven."""
    snapshot, best, sign = SMALL["snapshot"], SMALL[FIELDS[objective]], OBJECTIVES[objective].sign
    for power in range(20):
        ticks, stop = iter(range(3**power - 1)), (OutOfTime, KeyboardInterrupt)[power % 2]

        def tick(tracker, steps=0, ticks=ticks, stop=stop):
            if next(ticks, None) is None:
                raise stop

        monkeypatch.setattr(Tracker, "tick", tick)
        optimum = solve(snapshot, objective, solver=solver, time_limit_s=600)
        assert sign * optimum.bound >= sign * best
        assert optimum.pairs_bound is None or optimum.pairs_bound >= SMALL["pairs"]
        assert optimum.value == objective_value(Connectivity(snapshot, optimum.beams_deg), objective)
        if optimum.status == "optimal":
            assert optimum.value == best
            assert power > 0
            return
        assert optimum.interrupted == (stop is KeyboardInterrupt)
    pytest.fail("never proven")


@pytest.mark.parametrize("solver", ["flow", "path"])
def test_bounds_hold_at_the_time_limit(solver):
    optimum = solve(LARGE["snapshot"], solver=solver, time_limit_s=1)
    assert optimum.value <= LARGE["pairs_best"] <= optimum.bound
    assert (optimum.status, optimum.interrupted) == ("time_limit", False)


@pytest.mark.parametrize("objective", ["max-links", "min-links", "min-hops"])
def test_a_second_stage_is_not_optimal_without_the_first(monkeypatch, objective):
    monkeypatch.setattr(sys.modules["optimizer.solve"], "FIRST_STAGE_SHARE", 0)
    case = next(case for case in reference("exhaustive") if case["name"] == "n7-s0")
    optimum = solve(case["snapshot"], objective, time_limit_s=0.3)
    sign = OBJECTIVES[objective].sign
    assert optimum.status == "time_limit"
    assert optimum.pairs_bound > case["pairs"]
    assert sign * optimum.bound >= sign * case[FIELDS[objective]]


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_same_beams_in_any_thread(solver):
    def beams(_):
        return solve(SMALL["snapshot"], "max-links", solver=solver, seed=5).beams_deg

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(beams, range(2))) == {beams(None)}


def test_ctrl_c_in_any_stage_of_scip_keeps_the_result(monkeypatch, capfd):
    """SCIP is held in INITSOLVE, where it refuses the usual way to interrupt it."""
    held, released = threading.Event(), threading.Event()
    interrupt = scip._interrupt

    def progress(_):
        if held.is_set():
            held.clear()
            raise KeyboardInterrupt

    monkeypatch.setattr("optimizer.tracker.REPORT_INTERVAL_S", 0)
    monkeypatch.setattr(scip._Run, "eventinitsol", lambda run: (held.set(), released.wait(60)), raising=False)
    monkeypatch.setattr(scip, "_interrupt", lambda model: (interrupt(model), released.set()))
    optimum = solve(SMALL["snapshot"], solver="path", progress=progress)
    assert released.is_set()
    assert optimum.interrupted
    assert optimum.value <= SMALL["pairs"] <= optimum.bound
    assert capfd.readouterr() == ("", "")


CTRL_C = """
import signal, sys, threading
from optimizer import solve
from tests.optimizer.test_solve import LARGE

def announce(progress):
    if any(thread.name == "SCIP" for thread in threading.enumerate()):
        print("solving", file=sys.stderr, flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
optimum = solve(LARGE["snapshot"], solver="flow", time_limit_s=600, progress=announce)
print(optimum.interrupted, optimum.status, optimum.value <= LARGE["pairs_best"] <= optimum.bound)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_in_scip_returns_and_prints_nothing():
    pipe, root = subprocess.PIPE, Path(__file__).parents[2]
    with subprocess.Popen(
        [sys.executable, "-c", CTRL_C], stdout=pipe, stderr=pipe, text=True, cwd=root
    ) as child:
        assert child.stderr.readline() == "solving\n"
        child.send_signal(signal.SIGINT)
        output, _ = child.communicate(timeout=120)
    assert (output, child.returncode) == ("True time_limit True\n", 0)
