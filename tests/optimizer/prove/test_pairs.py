"""The exact parts against enumeration, with no heuristic to help them."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizer import solve
from optimizer.problem import Links, Problem
from optimizer.prove.forest import Forest
from optimizer.prove.formula import Formula, Total
from optimizer.prove.pairs import PairsProof
from optimizer.prove.sizes import OpenSizes, holds
from tests.optimizer.networks import (
    ANTENNAS,
    all_sizes,
    pairs_of,
    random_network,
    splits,
)


def sizes_of(part, choice):
    return sorted(np.bincount(part.components(choice)).tolist(), reverse=True)


def can_hold(forest, part, wanted):
    while (answer := forest.formula.solve(forest.demand(wanted))) is not False:
        if answer and holds(sizes_of(part, forest.read(len(wanted))), wanted):
            return True
    return False


@pytest.mark.parametrize("antenna", ANTENNAS.values(), ids=ANTENNAS)
@pytest.mark.parametrize("seed", range(15))
def test_every_answer_and_every_bound_agrees_with_enumeration(antenna, seed):
    snapshot = random_network(seed, antenna)
    real, part = all_sizes(snapshot), Problem(Links(snapshot))

    picks = np.random.default_rng(seed).integers(part.options, size=(300, 7))
    some = {tuple(sizes_of(part, choice)) for choice in picks}
    forest = Forest(part)
    for wanted in sorted({split[:length] for split in splits(7) for length in range(1, 5)}):
        if not can_hold(forest, part, wanted):  # a "yes" is confirmed by its own configuration
            assert not any((np.array([*sizes, 0, 0, 0][: len(wanted)]) >= wanted).all() for sizes in some)
            assert len(wanted) > 1 or max(real)[0] < wanted[0]

    optimum = max(map(pairs_of, real))
    proof, best = PairsProof(part), np.zeros(7, dtype=int)
    while pairs_of(sizes_of(part, best)) < proof.bound:
        if (choice := proof.step()) is not None:
            best = max(best, choice, key=lambda each: pairs_of(sizes_of(part, each)))
        assert optimum <= proof.bound
    assert pairs_of(sizes_of(part, best)) == proof.bound == optimum


@pytest.mark.parametrize("seed", range(30))
def test_the_ties_are_every_split_with_the_most_pairs(seed):
    snapshot = random_network(seed, ANTENNAS["narrow" if seed % 2 else "keyhole"], nodes=5)
    part, splits_by_pairs = Problem(Links(snapshot)), defaultdict(set)
    for choice in product(*map(range, part.options)):
        labels = part.components(np.array(choice))
        splits_by_pairs[pairs_of(np.bincount(labels))].add(tuple(labels))
    ties = PairsProof(part).ties(part.choice_for(solve(snapshot).beams_deg))
    assert sorted(tuple(part.components(tie)) for tie in ties) == sorted(
        splits_by_pairs[max(splits_by_pairs)]
    )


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
    formula = Formula(lambda steps=0: None)
    literals = [formula.variable() for _ in weights]
    total = Total(formula, literals, weights)
    for signs, limit in product(product((1, -1), repeat=len(weights)), range(-1, sum(weights) + 1)):
        assumed = [sign * literal for sign, literal in zip(signs, literals, strict=True)]
        weight = sum(weight for sign, weight in zip(signs, weights, strict=True) if sign > 0)
        assert formula.solve([*assumed, total.at_most(limit)]) == (weight <= limit)
