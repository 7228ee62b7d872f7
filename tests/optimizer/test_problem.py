from itertools import product

import numpy as np
import pytest

from beamforming import CircularArray, Keyhole, Omni, Snapshot
from optimizer.problem import Links, Problem
from tests.optimizer.brute_force import graphs
from tests.optimizer.networks import ANTENNAS, random_network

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


def option_graphs(links, dominated):
    """The link graph of every choice of options, from the problem's ranks, which its sets must agree with."""
    problem, found = Problem(links, dominated=dominated), set()
    for choice in product(*map(range, problem.options)):
        made = frozenset(zip(*problem.made(np.array(choice)), strict=True))
        assert made == {
            (a, b)
            for a, b, ways in problem.links
            if any(x >> choice[a] & y >> choice[b] & 1 for x, y in ways)
        }
        found.add(made)
    return found


@every_antenna
@pytest.mark.parametrize("seed", range(6))
def test_options_give_the_graphs_that_beams_give(antenna, seed):
    snapshot = random_network(seed, antenna, nodes=4)
    problem = Links(snapshot)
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
    problem = Links(snapshot)
    beams_deg = [antenna.nearest_beam_deg(beam) for beam in np.random.default_rng(seed).uniform(0, 360, 25)]
    links = links_of(snapshot, beams_deg)

    def mapped(dominated):
        finite = Problem(problem, dominated=dominated)
        return finite.beams_for(finite.choice_for(beams_deg))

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
    found_deg = Problem(Links(Snapshot([(0, 0), *around_m], Keyhole(aperture_deg)))).beams_deg[0]
    assert np.sort((found_deg + 1) % 360 - 1) == pytest.approx(beams_deg, abs=1e-5)


def test_a_node_without_links_has_one_option():
    links = Links(Snapshot([(0, 0), (50, 0)], CircularArray(), off=frozenset([1])))
    assert (len(links.a), *Problem(links).options, *Problem(links, dominated=True).options) == (0, 1, 1, 1, 1)
