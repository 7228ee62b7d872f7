from itertools import product

import numpy as np
import pytest

from beamforming import CircularArray, InputError, Keyhole, Omni, Snapshot
from optimizer.problem import Problem
from tests.optimizer.brute_force import graphs
from tests.optimizer.search.networks import ANTENNAS, random_network

EVERY_ANTENNA = ANTENNAS | {
    "right-angle": Keyhole(90),
    "half": Keyhole(180),
    "almost-all": Keyhole(359),
    "all": Keyhole(360),
    "equal-gains": Keyhole(30, 5, 5),
    "omni": Omni(),
}
every_antenna = pytest.mark.parametrize("antenna", EVERY_ANTENNA.values(), ids=EVERY_ANTENNA)


def links_of(snapshot, beams_deg):
    return set(map(tuple, snapshot.links(beams_deg).tolist()))


def option_graphs(problem, dominated):
    """The link graph of every choice of options, from the problem's own tables."""
    rows = []
    for node in range(problem.nodes):
        options = problem.options(node, dominated=dominated)
        rows.append(np.zeros((len(options), len(problem.a))))
        rows[-1][:, options.links] = options.gains_dbi
    links = list(zip(problem.a.tolist(), problem.b.tolist(), strict=True))
    made = {tuple(sum(choice) >= problem.need_db) for choice in product(*rows)}
    return {frozenset(link for link, on in zip(links, row, strict=True) if on) for row in made}


@every_antenna
@pytest.mark.parametrize("seed", range(6))
def test_options_give_the_graphs_that_beams_give(antenna, seed):
    snapshot = random_network(seed, antenna, nodes=4)
    problem = Problem(snapshot)
    real = set(map(frozenset, graphs(snapshot)))
    assert option_graphs(problem, dominated=True) == real
    best = option_graphs(problem, dominated=False)
    assert best <= real
    assert all(any(graph <= other for other in best) for graph in real)

    links = list(zip(problem.a.tolist(), problem.b.tolist(), strict=True))
    assert set(links) == frozenset.union(*real)
    assert {links[i] for i in np.flatnonzero(problem.always)} == frozenset.intersection(*real)


@every_antenna
@pytest.mark.parametrize("seed", range(4))
def test_any_beams_map_to_options_that_keep_their_links(antenna, seed):
    snapshot = random_network(seed, antenna, nodes=25)
    problem = Problem(snapshot)
    beams_deg = [antenna.nearest_beam_deg(beam) for beam in np.random.default_rng(seed).uniform(0, 360, 25)]
    links, linked = links_of(snapshot, beams_deg), problem.linked(beams_deg)
    assert set(zip(problem.a[linked], problem.b[linked], strict=True)) == links

    def mapped(dominated):
        options = [problem.options(node, dominated=dominated) for node in range(25)]
        return [o.beams_deg[problem.covering_option(i, o, beams_deg[i])] for i, o in enumerate(options)]

    assert links_of(snapshot, mapped(dominated=False)) >= links
    assert links_of(snapshot, mapped(dominated=True)) == links


@pytest.mark.parametrize(
    ("bearings_deg", "aperture_deg", "beams_deg"),
    [
        ([10, 30], 30, [20]),
        ([350, 4], 30, [357]),
        ([0, 30], 30, [15]),
        ([0, 30.000001], 30, [0, 30]),
        ([45, 45], 30, [45]),
        ([0, 90, 180, 270], 90, [45, 135, 225, 315]),
        ([0, 100, 200], 250, [100]),
    ],
)
def test_beams_lie_in_the_middle_of_their_intervals(bearings_deg, aperture_deg, beams_deg):
    angles = np.radians(bearings_deg)
    around_m = (
        np.column_stack((np.cos(angles), np.sin(angles))) * (300 + 10 * np.arange(len(angles)))[:, None]
    )
    options = Problem(Snapshot([(0, 0), *around_m], Keyhole(aperture_deg))).options(0)
    assert np.sort((options.beams_deg + 1) % 360 - 1) == pytest.approx(beams_deg, abs=1e-5)


def test_rounding_does_not_separate_collinear_neighbours():
    problem = Problem(Snapshot(np.arange(4)[:, None] * [100.1, 70.3] + 0.7))
    assert len(problem.options(0, dominated=True)) == 2


def test_a_node_without_links_has_one_option():
    problem = Problem(Snapshot([(0, 0), (50, 0)], CircularArray(), off=frozenset([1])))
    assert (len(problem.a), len(problem.options(0)), len(problem.options(1, dominated=True))) == (0, 1, 1)


def test_only_the_keyhole_steers_continuously():
    with pytest.raises(InputError, match="CircularArray needs a number of directions"):
        Problem(Snapshot([(0, 0)], CircularArray(directions=None)))
