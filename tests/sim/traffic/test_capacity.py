import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from sim.traffic.capacity import least_load
from tests.sim.support import carry, chain


def by_every_path(graph, gateways):
    """The same linear program, with a variable for each simple path."""
    nodes = list(graph)
    if gateways is None:
        flows = [(a, [b]) for a in nodes for b in nodes if a != b]
    else:
        flows = [(a, gateways) for a in nodes if a not in gateways]
    paths = [
        (flow, path) for flow, (a, ends) in enumerate(flows) for path in nx.all_simple_paths(graph, a, ends)
    ]
    loads = [
        [2 * (node in path) - (node in (path[0], path[-1])) for _, path in paths] + [-1] for node in nodes
    ]
    whole = [[flow == own for own, _ in paths] + [0] for flow in {flow for flow, _ in paths}]
    return linprog([0] * len(paths) + [1], loads, [0] * len(nodes), whole, [1] * len(whole)).fun


@pytest.mark.parametrize("gateways", [None, [0], [0, 1]])
@pytest.mark.parametrize("seed", range(8))
def test_the_load_is_that_of_the_program_over_all_paths(seed, gateways):
    graph = nx.gnm_random_graph(8, 5 + seed, seed)
    graph.add_edge(0, 7)
    load = least_load(8, np.array(graph.edges), gateways)
    assert load.exact
    assert load.hops == pytest.approx(by_every_path(graph, gateways), rel=2e-6)


def test_a_program_cut_short_still_bounds(monkeypatch):
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5)).edges)
    whole = least_load(20, edges)
    monkeypatch.setattr("sim.traffic.capacity._ROUNDS", (2, 2))
    short = least_load(20, edges)
    assert (whole.exact, short.exact) == (True, False)
    assert 0 < short.hops < whole.hops


def test_the_middle_of_three_limits_the_rate():
    # Of the six flows, each at half the rate, it ends four and relays two. A frame takes 928 µs.
    traffic = carry(chain(3), traffic=1, traffic_duration_s=0.01)
    assert traffic["rate_bound"] == pytest.approx(2 / (8 * 928e-6))


def test_a_lone_sender_reaches_its_bound_less_the_acknowledgements():
    traffic = carry(chain(2, gateways={0}), traffic=2000, traffic_to="gateway", traffic_duration_s=0.5)
    assert traffic["rate_bound"] == pytest.approx(1 / 928e-6)
    assert traffic["delivered"] / 0.5 == pytest.approx(traffic["rate_bound"] * 116 / 132, rel=0.01)


@pytest.mark.parametrize("settings", [{"collisions": False}, {"sinr_db": -3}])
def test_radios_that_take_several_frames_at_once_have_no_bound(settings):
    assert carry(chain(3), traffic=1, traffic_duration_s=0.01, **settings)["rate_bound"] is None
