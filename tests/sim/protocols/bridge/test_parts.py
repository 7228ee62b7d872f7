"""The pieces of bridge, against closed forms and enumeration."""

import itertools
import math
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming.angles import offset_deg
from sim import Bridge
from sim.protocols.bridge.messages import Record, Route, Sighting, Status
from sim.protocols.bridge.planner import make_plan
from sim.protocols.bridge.timetable import SLOTS, Phase, Timetable, slot_of
from sim.protocols.bridge.tracks import Aim, Bearing, Strength, middle_deg
from sim.protocols.bridge.watch import Watch

BEAMS = 6
quick = settings(max_examples=40, deadline=None, derandomize=True)


@quick
@given(st.lists(st.integers(0, SLOTS**2 - 1), min_size=2, max_size=2, unique=True))
def test_two_nodes_share_a_slot_in_at_most_one_round_of_31(nodes):
    assert sum(slot_of(nodes[0], number) == slot_of(nodes[1], number) for number in range(SLOTS)) <= 1


@pytest.mark.parametrize("refresh_s", [None, 0.1, 3.0])
def test_the_stages_of_a_timetable_follow_each_other_without_a_gap(refresh_s):
    timetable = Timetable(Bridge.Params(refresh_s=refresh_s), 0, 0.0, 119, 12)
    stages = [timetable.stage(0.0)]
    while stages[-1].until_s < 100:
        stages.append(timetable.stage(stages[-1].until_s))
    assert [each.from_s for each in stages[1:]] == pytest.approx([each.until_s for each in stages[:-1]])
    numbers = [each.number for each in stages if each.phase is Phase.MEASURE]
    assert numbers == list(range(len(numbers)))
    phases = [phase for phase, _ in itertools.groupby(each.phase for each in stages)]
    assert phases[:3] == [Phase.SEARCH, Phase.MEASURE, Phase.COUNCIL]


def test_a_still_bearing_is_the_mean_of_its_sweeps_across_north():
    bearing = Bearing(0.0, Aim(358.0, 2.0))
    for time_s, deg in enumerate([3.0, 1.0, 2.0], 1):
        bearing.updated(time_s, Aim(deg, 2.0))
    assert bearing.at(50.0) == pytest.approx((1.0, 2.0 / math.sqrt(4), 0.0))


def test_a_bearing_learns_a_steady_rate():
    bearing = Bearing(0.0, Aim(0.0, 1.0), 1.0)
    for time_s in range(3, 90, 3):
        bearing.updated(time_s, Aim(-1.5 * time_s % 360, 1.0), 1.0)
    assert bearing.at(90.0).deg == pytest.approx(225.0, abs=0.1)


@quick
@given(st.floats(0, 360), st.floats(0, 12))
def test_the_middle_of_a_sweep_is_within_a_quarter_step_of_the_bearing(bearing_deg, first_deg):
    angles_deg = [(first_deg + 12 * step) % 360 for step in range(30)]
    heard = [(deg, 5.0) for deg in angles_deg if abs(offset_deg(deg - bearing_deg)) <= 15]
    assert abs(offset_deg(middle_deg(heard, 30.0, 0.0) - bearing_deg)) <= 3 + 1e-6


@pytest.mark.parametrize("margin_db", [-2.0, 0.0, 3.0, 12.0])
def test_a_faded_margin_is_that_of_the_mean_power_though_weak_probes_are_lost(margin_db):
    random, strength, status = Random(1), Strength(None), Status(Route(0, 0, 0, 0), True, 12, 30)
    for sweep in range(2000):
        powers_db = {deg: margin_db + 10 * math.log10(random.expovariate(1)) for deg in (354.0, 6.0)}
        strength.add(sweep, [(deg, db) for deg, db in powers_db.items() if db >= 0], 0.0, status)
    assert strength.faded_db() == pytest.approx(margin_db, abs=0.3)


@st.composite
def record_sets(draw):
    """Four nodes, each of which has a run of beams for some of the others."""
    runs = st.none() | st.tuples(st.integers(0, BEAMS - 1), st.integers(1, 3))
    return [
        Record(
            node,
            BEAMS,
            0,
            False,
            tuple(
                Sighting(other, run, None, None)
                for other in range(4)
                if other != node and (run := draw(runs))
            ),
        )
        for node in range(4)
    ]


def pairs_of(records, beams):
    facing = {
        (record.node, sighting.neighbour)
        for record in records
        for sighting in record.sightings
        if (beams[record.node] - sighting.best[0]) % BEAMS < sighting.best[1]
    }
    graph = nx.Graph([(a, b) for a, b in facing if (b, a) in facing])
    return sum(math.comb(len(nodes), 2) for nodes in nx.connected_components(graph))


@settings(quick, max_examples=15)
@given(record_sets())
def test_a_small_plan_is_as_good_as_any_choice_of_beams(records):
    best = max(pairs_of(records, beams) for beams in itertools.product(range(BEAMS), repeat=4))
    assert pairs_of(records, [order.beam for order in make_plan(records, [], 100, Random(1))]) == best


def test_a_watch_tells_a_link_that_never_came_up_from_one_that_broke():
    watch = Watch([1, 2], 100.0, 0.5, 20)
    watch.hear(1, 100.5)
    watch.hear(3, 100.5)
    assert [watch.never_heard(now_s) for now_s in (103.9, 104.1)] == [set(), {2}]
    assert [watch.has_lost(now_s) for now_s in (110.4, 110.6)] == [False, True]
