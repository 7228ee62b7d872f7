"""The auto solver's methods, on networks too large to enumerate."""

import numpy as np
import pytest

from beamforming import Connectivity, Keyhole, LinkBudget, PairLosses, Snapshot
from optimizer import OBJECTIVES, objective_value, solve
from optimizer.auto import whole
from optimizer.find.annealer import Annealer
from optimizer.prove import hops, pairs
from optimizer.tracker import OutOfTime
from tests.optimizer.brute_force import FIELDS, reference
from tests.optimizer.test_exactness import proof

SECOND_STAGES = ["max-links", "min-links", "min-hops"]


def scattered(seed, nodes, side_m):
    return Snapshot(np.random.default_rng(seed).uniform(0, side_m, (nodes, 2)), budget=LinkBudget(18))


@pytest.mark.parametrize(
    "case", [c for c in reference("clustered") if c["max_links"]][:30:6], ids=lambda c: c["name"]
)
def test_degree_matches_the_reference(case):
    optimum = solve(case["snapshot"], "degree", time_limit_s=600)
    assert (optimum.status, optimum.value) == ("optimal", case["max_links"])


@pytest.mark.parametrize("objective", SECOND_STAGES)
@pytest.mark.parametrize("seed", range(1, 5))
def test_exact_methods_agree_with_the_flow_model(no_heuristics, objective, seed):
    snapshot = scattered(seed, 9, 750)
    ours, theirs = (proof(snapshot, objective, solver) for solver in ("auto", "flow"))
    assert (ours.status, ours.value, ours.pairs_bound) == ("optimal", theirs.value, theirs.pairs_bound)


#: The middle node can join the pair on its left or the pair on its right, but not both. On the left its beam
#: takes in both nodes, which gives one more link and one hop less.
TIE = Snapshot([(-310, 0), (-300, 5), (0, 0), (492, 0), (510, 0)])


@pytest.mark.parametrize("start_deg", [0, 180])
@pytest.mark.parametrize(("objective", "value"), [("max-links", 4), ("min-links", 3), ("min-hops", 4)])
def test_every_split_with_the_most_pairs_is_searched(no_heuristics, objective, value, start_deg):
    optimum = solve(TIE, objective, starts=[[0, 0, start_deg, 180, 180]])
    assert (optimum.status, optimum.pairs_bound, optimum.value) == ("optimal", 4, value)


@pytest.mark.parametrize("objective", ["max-links", "min-hops"])
def test_too_many_splits_leave_a_valid_bound(monkeypatch, objective):
    monkeypatch.setattr(pairs, "MOST_SPLITS", 1)
    optimum = solve(TIE, objective, starts=[[0, 0, 0, 180, 180]], time_limit_s=0.3)
    assert OBJECTIVES[objective].sign * (optimum.bound - 4) >= 0


@pytest.mark.parametrize("objective", list(FIELDS)[1:])
def test_the_fallback_for_large_networks(monkeypatch, objective):
    """Annealing on some of the links and options, with a bound by counting."""
    anneal = whole.Whole.anneal

    def limited(self, work=np.inf):
        anneal(self, min(work, 1e6))
        if work == np.inf:
            raise OutOfTime

    monkeypatch.setattr(whole, "MOST_RANKS", 0)
    monkeypatch.setattr(whole, "_FEW_OPTIONS", 5)
    monkeypatch.setattr(whole.Whole, "anneal", limited)
    sign, reached = OBJECTIVES[objective].sign, 0
    for case in reference("exhaustive")[::3]:
        optimum = solve(case["snapshot"], objective)
        assert sign * optimum.value <= sign * case[FIELDS[objective]] <= sign * optimum.bound
        assert optimum.value == objective_value(Connectivity(case["snapshot"], optimum.beams_deg), objective)
        reached += optimum.value != solve(case["snapshot"], objective, time_limit_s=1e-9).value
    assert reached >= 5


@pytest.mark.parametrize("objective", [*SECOND_STAGES, "k-connected"])
def test_more_nodes_than_a_machine_word(objective):
    """A reference network, numbered after many nodes that are out of range."""
    case = reference("exhaustive")[2]
    far_m = [(5000.0 * i, 9000.0) for i in range(1, 60)]
    snapshot = Snapshot([*far_m, *case["positions_m"]], budget=case["snapshot"].budget)
    optimum = solve(snapshot, objective, time_limit_s=600)
    assert (optimum.status, optimum.value) == ("optimal", case[FIELDS[objective]])


def test_the_bound_on_hops_holds_at_every_step_of_a_search_that_branches(monkeypatch):
    """With few steps a branch, bounds are weak, so the search has to split deep and resume in slices."""
    monkeypatch.setattr(hops, "_FIRST_STEPS", np.full(3, 0.3))
    monkeypatch.setattr(hops, "_LATER_STEPS", np.full(3, 0.1))
    monkeypatch.setattr(hops, "_STEPS_PER_SLICE", 0)
    monkeypatch.setattr(Annealer, "runs", lambda *arguments: ())
    for case in reference("exhaustive"):
        bounds = []
        optimum = solve(case["snapshot"], "min-hops", progress=bounds.append, sturdy=False)
        assert (optimum.status, optimum.value) == ("optimal", case["then_min_hops"])
        assert max(each.bound for each in bounds if each.stage == "min-hops") == optimum.value


@pytest.mark.parametrize("objective", ["degree", "min-hops", "k-connected"])
def test_more_options_than_a_machine_word(no_heuristics, objective):
    """A hub with 70 neighbours that each need a beam of their own, but for two that share one."""
    angles = np.radians([*range(0, 350, 5), 346])
    ring_m = 400 * np.column_stack((np.cos(angles), np.sin(angles)))
    losses = PairLosses(extra_loss_db={(0, node): 0 for node in range(1, 72)})
    optimum = solve(Snapshot([(0, 0), *ring_m], Keyhole(2), losses=losses), objective)
    assert (optimum.status, optimum.value) == (
        "optimal",
        {"degree": 2, "min-hops": 4, "k-connected": 3}[objective],
    )
