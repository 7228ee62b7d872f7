"""Branch-and-price."""

import pytest
from pyscipopt import SCIP_RESULT

from optimizer import solve
from optimizer.mip.paths import PathPricer
from tests.optimizer.brute_force import reference

CASES = reference("exhaustive")


def test_the_optimum_needs_columns_priced_below_the_root(monkeypatch):
    case = CASES[4]
    start = solve(case["snapshot"], "min-links").beams_deg
    price, add_path, depths = PathPricer._price, PathPricer._add_path, []

    def noted(pricer, *arguments):
        depths.append(pricer.model.getDepth())
        add_path(pricer, *arguments)

    def at_the_root_only(pricer, *arguments):
        return price(pricer, *arguments) if pricer.model.getDepth() == 0 else {"result": SCIP_RESULT.SUCCESS}

    monkeypatch.setattr(PathPricer, "_add_path", noted)
    assert solve(case["snapshot"], "min-hops", solver="path", starts=[start]).value == case["then_min_hops"]
    assert max(depths) > 0

    monkeypatch.setattr(PathPricer, "_price", at_the_root_only)
    assert solve(case["snapshot"], "min-hops", solver="path", starts=[start]).value > case["then_min_hops"]


def test_farkas_pricing_makes_the_second_stage_feasible(monkeypatch):
    case = CASES[4]
    start = solve(case["snapshot"], "min-links").beams_deg
    assert solve(case["snapshot"], "max-links", solver="path", starts=[start]).value == case["then_max_links"]
    monkeypatch.setattr(PathPricer, "pricerfarkas", lambda pricer: {"result": SCIP_RESULT.SUCCESS})
    assert solve(case["snapshot"], "max-links", solver="path", starts=[start]).value < case["then_max_links"]


@pytest.mark.parametrize("rounds", [1, 2, 3, 5, 9])
def test_scips_time_running_out_in_mid_pricing_leaves_a_valid_bound(monkeypatch, rounds):
    case, price, calls = CASES[4], PathPricer._price, []

    def hurried(pricer, *arguments):
        calls.append(None)
        if len(calls) == rounds:
            pricer.model.setParam("limits/time", 0)
        return price(pricer, *arguments)

    monkeypatch.setattr(PathPricer, "_price", hurried)
    optimum = solve(case["snapshot"], solver="path")
    assert optimum.value < case["pairs"] <= optimum.bound
    assert optimum.status == "time_limit"


def test_an_error_in_the_pricer_reaches_the_caller(monkeypatch, capfd):
    monkeypatch.setattr(PathPricer, "_add_path", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(CASES[4]["snapshot"], solver="path")
    assert capfd.readouterr().out == ""
