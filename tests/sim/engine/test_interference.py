"""The medium delivers the same frames as one that tries all pairs."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from shapely import LineString

from beamforming import (
    Channel,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    LinkBudget,
    Mounted,
    Obstacle,
    Omni,
    PairLosses,
    Parabolic,
    Tabulated,
)
from sim import EngineSettings, Network, Protocol
from sim.engine.air import bounds
from tests.sim.engine.all_pairs import deliveries
from tests.sim.support import scenario_of

END_S = 0.06
NODES = 16
UNEVEN = Codebook(
    [
        Tabulated((peak - width, peak, peak + width), (-8, gain, -8))
        for peak, width, gain in [(40, 30, 14), (95, 60, 9), (250, 90, 6)]
    ]
)
ANTENNAS = [
    Omni(),
    Keyhole(60, vertical_aperture_deg=20),
    Keyhole(200, -3, -9),
    Mounted(Parabolic(), 70, 120, 5),
    Mounted(Keyhole(90), 200, 0),
    Mounted(LinearArray(4), 33),
    UNEVEN,
]


class Restless(Protocol):
    def run(self):
        radio = self.radio
        while True:
            yield radio.sleep(radio.random.expovariate(150))
            if radio.random.random() < 0.3:
                radio.steer(radio.random.uniform(0, 360))
            self.send(bytes(radio.random.randrange(100)))

    def send(self, payload):
        self.radio.send(payload)


class Versatile(Restless):
    """Also uses unicast, lower power and quasi-omni."""

    last_heard = None

    def send(self, payload):
        radio, chance = self.radio, self.radio.random.random
        if chance() < 0.3:
            radio.quasi_omni(chance() < 0.5)
        power_dbm = radio.tx_power_dbm - 12 * chance() if chance() < 0.3 else None
        radio.send(payload, self.last_heard if chance() < 0.3 else None, power_dbm, omni=chance() < 0.3)

    def on_frame(self, frame):
        self.last_heard = frame.sender


class Ducted(Channel):
    """Its loss falls with distance, and node 0 has a mast."""

    def loss_db(self, distance_m):
        return 112 - np.asarray(distance_m) / 400

    def shadow_db(self, a, b):
        return np.where((a == 0) | (b == 0), -30.0, 0.0)


@dataclass(frozen=True)
class Cardioid(Omni):
    def gain_dbi(self, beam_deg, bearing_deg):
        return 6 * np.cos(np.radians(np.subtract(bearing_deg, beam_deg)))

    @property
    def peak_dbi(self):
        return 6.0


class Drifting:
    end_s = None

    def __init__(self, start_m, rng):
        self.start_m, self.speeds_mps = start_m, rng.normal(0, 600, start_m.shape)

    def positions_m(self, time_s):
        return self.start_m + time_s * self.speeds_mps


def layout(seed, side_m, features=(), **snapshot):
    rng = np.random.default_rng(seed)
    positions_m = rng.uniform(0, side_m, (NODES, 2))
    positions_m[1] = positions_m[0]
    some = [pair for pair in itertools.combinations(range(NODES), 2) if rng.random() < 0.4]
    table = (
        {pair: rng.uniform(70, 120) for pair in some[::2]},
        {pair: rng.uniform(-20, 9) for pair in some[1::2]},
    )
    walls = [LineString(rng.uniform(0, side_m, (2, 2))) for _ in range(3)]
    offered = {
        "antennas": {"antennas": {node: ANTENNAS[rng.integers(len(ANTENNAS))] for node in range(2, NODES)}},
        "budgets": {
            "budgets": {n: LinkBudget(rng.uniform(8, 30), rng.uniform(-88, -70)) for n in range(1, 12)}
        },
        "heights": {"heights_m": rng.uniform(0, 40, NODES)},
        "walls": {"obstacles": [Obstacle(walls[0]), Obstacle(walls[1], 8), Obstacle(walls[2], height_m=20)]},
        "table": {"losses": PairLosses(*table, unlisted="model")},
        "only table": {"losses": PairLosses(*table)},
        "absorption": {"channel": Channel(absorption_db_per_km=15)},
        "own channel": {"channel": Ducted()},
        "own antenna": {"antenna": Cardioid(directions=12)},
        "demands": {"margin_db": 6, "pointing_error_deg": 10},
    }
    for feature in features:
        snapshot |= offered.get(feature, {})
    scenario = scenario_of(positions_m, seed, **snapshot)
    return replace(scenario, movement=Drifting(positions_m, rng)) if "moving" in features else scenario


def check(scenario, protocol=Restless, **engine):
    engine, events = EngineSettings(start_spread_s=0.01, movement_step_s=0.007, **engine), []
    network = Network(scenario, protocol, settings=engine, trace=events.append)
    network.run(END_S)
    heard = [event for event in events if event["event"] in ("receive", "ack_receive")]
    fast = {(round(event["time_s"] * 1e9), event["node"], event["sender"]) for event in heard}
    assert fast == deliveries(scenario, engine, events, END_S)
    return network.counts()


@pytest.mark.parametrize("antenna", [Omni(), Keyhole(60), CircularArray()])
def test_a_crowded_medium_delivers_what_all_pairs_would(antenna):
    counts = check(layout(1, 250, antenna=antenna), interference_cutoff_db=500, carrier_sense=False)
    assert min(counts["frames_received"], counts["losses"]["collision"], counts["losses"]["half_duplex"]) > 10


@settings(max_examples=25)
@given(
    st.integers(0, 1000),
    st.sampled_from([Omni(), Keyhole(), Keyhole(200), CircularArray()]),
    st.sampled_from([3, 200, 700, 2500]),
    st.sampled_from([0, 6]),
    st.sampled_from([0, 10, 500]),
    st.sampled_from([-3, 10]),
    st.booleans(),
)
def test_any_medium_delivers_what_all_pairs_would(
    seed, antenna, side_m, shadowing_db, cutoff_db, sinr_db, sense
):
    channel = Channel(shadowing_db=shadowing_db, shadowing_seed=seed)
    scenario = layout(seed, side_m, antenna=antenna, channel=channel)
    counts = check(scenario, interference_cutoff_db=cutoff_db, sinr_db=sinr_db, carrier_sense=sense)
    assert counts["beacons_sent"] > 20


@pytest.mark.parametrize(
    ("features", "side_m"),
    [
        (["budgets"], 300),
        (["antennas", "heights"], 250),
        (["walls", "moving"], 200),
        (["table"], 5000),
        (["only table"], 5000),
        (["own channel"], 9000),
        (["own antenna"], 300),
        ([], 300),
    ],
)
def test_each_part_of_a_real_network_holds_for_interference_too(features, side_m):
    counts = check(layout(2, side_m, features, antenna=Omni()), Versatile, carrier_sense=False)
    assert (
        min(counts["frames_received"], counts["losses"]["collision"], counts["unicast"]["acks_received"]) > 2
    )


FEATURES = ["antennas", "budgets", "heights", "walls", "table", "only table", "absorption", "own channel"]


@settings(max_examples=10)
@example(78, ["antennas", "budgets"], 100, -3, False)  # a node returns to a beam after a unicast on another
@given(
    st.integers(0, 1000),
    st.sets(st.sampled_from([*FEATURES, "own antenna", "demands", "moving"]), min_size=2).map(sorted),
    st.sampled_from([100, 400, 2000]),
    st.sampled_from([-3, 10]),
    st.booleans(),
)
def test_any_mixed_network_delivers_what_all_pairs_would(seed, features, side_m, sinr_db, sense):
    counts = check(layout(seed, side_m, features), Versatile, sinr_db=sinr_db, carrier_sense=sense)
    assert counts["beacons_sent"] > 20


def test_a_network_too_large_to_keep_its_paths_gets_the_same_frames(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_NODES_LISTED", 0)
    assert check(layout(3, 250, FEATURES[:5]), Versatile, carrier_sense=False)["losses"]["collision"] > 10


def test_a_planners_demands_leave_the_medium_alone():
    plain, demanding = (check(layout(4, 300, ["budgets", *more])) for more in ([], ["demands"]))
    assert plain == demanding
