"""Compiled kernels against interpreted ones."""

import time

import numpy as np
import pytest

from optimizer import OBJECTIVES
from optimizer.beam_sets import BeamSets
from optimizer.kernels import anneal, hops, probing, runner, states, tree
from optimizer.problem import Problem
from optimizer.tracker import Tracker
from tests.optimizer.brute_force import reference

CASE = next(case for case in reference("clustered") if case["pairs_best"] == 435)
SETS = BeamSets(Problem(CASE["snapshot"]))


def annealing():
    state = states.annealing_state(SETS)
    state.tally[anneal.RANDOM] = 12345
    return state._replace(measure=anneal.FEWER_HOPS, moves=1000, hot=20.0, pair_price=8.0)


def aiming(state, target):
    state.tree.tally[tree.TARGET] = target
    return state


STATES = {
    anneal.anneal: annealing,
    probing.probe: lambda: aiming(states.probing_state(SETS, 3, 435), 800),
    hops.shorten: lambda: aiming(states.hops_state(SETS, (2**30 - 1,) * 30), -2000),
}


def tracker():
    return Tracker(CASE["snapshot"], OBJECTIVES["degree"], bound=999, time_limit_s=600)


def flattened(state):
    if isinstance(state, tuple):
        return [flattened(field) for field in state]
    return np.asarray(state).tolist()


@pytest.mark.parametrize("kernel", STATES)
def test_switching_to_machine_code_in_mid_run_changes_nothing(kernel):
    plain = runner.Runner(kernel, STATES[kernel](), runner.WORD_BITS + 1, tracker())
    plain.run(100)
    plain.run(100)

    mixed = runner.Runner(kernel, STATES[kernel](), runner.WORD_BITS + 1, tracker())
    mixed.run(100)
    mixed._compiler = runner._compiler(kernel)
    mixed._compiler.interpreted_s = 1e9
    while not mixed._compiler.poll(mixed.state, 600):
        assert not mixed._compiler._given_up
        time.sleep(0.05)
    mixed.run(100)

    assert mixed._kernel is not kernel
    assert (mixed.steps, flattened(mixed.state)) == (plain.steps, flattened(plain.state))


def test_a_failure_to_compile_only_costs_speed(monkeypatch):
    monkeypatch.setattr("optimizer.kernels.compiled.load", lambda kernel, state: None)
    monkeypatch.setattr(runner, "_COMPILE", "import sys; sys.stdin.buffer.read(); sys.exit(3)")
    monkeypatch.setattr(runner, "_compiler", runner._Compiler)
    run = runner.Runner(anneal.anneal, annealing(), 30, tracker())
    run._compiler._child.wait()
    with pytest.warns(RuntimeWarning, match="uncompiled.*status 3"):
        run.run(50)
    assert run.steps == 50
