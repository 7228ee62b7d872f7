"""The exact parts against enumeration, with no heuristic to help them."""

from itertools import accumulate, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizer.search.forest import Forest
from optimizer.search.formula import Formula, Total
from optimizer.search.proof import Proof
from optimizer.search.sizes import OpenSizes, holds
from tests.optimizer.search.networks import (
    ANTENNAS,
    all_sizes,
    idle,
    pairs_of,
    random_network,
    splits,
    whole_part,
)


def can_hold(forest, part, wanted):
    while (answer := forest.formula.solve(forest.demand(wanted))) is not False:
        if answer and holds(part.sizes(forest.read(len(wanted))), wanted):
            return True
    return False


@pytest.mark.parametrize("antenna", ANTENNAS.values(), ids=ANTENNAS)
@pytest.mark.parametrize("seed", range(15))
def test_every_answer_and_every_bound_agrees_with_enumeration(antenna, seed):
    snapshot = random_network(seed, antenna)
    real, part = all_sizes(snapshot), whole_part(snapshot)

    forest = Forest(part, idle)
    for wanted in sorted({split[:length] for split in splits(7) for length in range(1, 5)}):
        totals = list(accumulate(wanted))
        expected = any(all(sum(sizes[: k + 1]) >= total for k, total in enumerate(totals)) for sizes in real)
        assert can_hold(forest, part, wanted) == expected, wanted

    optimum = max(map(pairs_of, real))
    proof = Proof(part, idle)
    while proof.pairs < proof.bound:
        proof.step()
        assert proof.pairs <= optimum <= proof.bound
    assert pairs_of(part.sizes(proof.choice)) == proof.bound == optimum


@given(st.data(), st.integers(1, 16))
def test_the_open_sizes_bound_the_best_real_split_and_reach_it(data, nodes):
    real = data.draw(st.lists(st.sampled_from(list(splits(nodes))), min_size=1, max_size=4))
    optimum = max(map(pairs_of, real))
    open_sizes = OpenSizes(nodes)
    bounds = [open_sizes.bound]
    while bounds[-1] > optimum:
        if any(holds(sizes, open_sizes.best) for sizes in real):
            open_sizes.refine()
        else:
            open_sizes.rule_out()
        bounds.append(open_sizes.bound)
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-1] == optimum


@given(st.lists(st.integers(1, 5), min_size=1, max_size=5))
def test_a_total_allows_exactly_the_assignments_within_its_limit(weights):
    formula = Formula(idle)
    literals = [formula.variable() for _ in weights]
    total = Total(formula, literals, weights)
    for signs, limit in product(product((1, -1), repeat=len(weights)), range(-1, sum(weights) + 1)):
        assumed = [sign * literal for sign, literal in zip(signs, literals, strict=True)]
        weight = sum(weight for sign, weight in zip(signs, weights, strict=True) if sign > 0)
        assert formula.solve([*assumed, total.at_most(limit)]) == (weight <= limit)
