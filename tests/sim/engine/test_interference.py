import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import Channel, CircularArray, Keyhole, Omni
from sim import EngineSettings, Network, Protocol
from tests.sim.engine.all_pairs import deliveries
from tests.sim.support import scenario_of

END_S = 0.06


class Restless(Protocol):
    def run(self):
        radio = self.radio
        while True:
            yield radio.sleep(radio.random.expovariate(150))
            if radio.random.random() < 0.3:
                radio.steer(radio.random.uniform(0, 360))
            radio.send(bytes(radio.random.randrange(100)))


def check(seed, antenna, side_m, shadowing_db, **engine):
    positions_m = np.random.default_rng(seed).uniform(0, side_m, (16, 2))
    positions_m[1] = positions_m[0]
    channel = Channel(shadowing_db=shadowing_db, shadowing_seed=seed)
    scenario = scenario_of(positions_m, seed, antenna=antenna, channel=channel)
    engine, events = EngineSettings(start_spread_s=0.01, **engine), []
    network = Network(scenario, Restless, settings=engine, trace=events.append)
    network.run(END_S)
    fast = {(round(e["time_s"] * 1e9), e["node"], e["sender"]) for e in events if e["event"] == "receive"}
    assert fast == deliveries(scenario.start, engine, events, END_S)
    return network.counts()


@pytest.mark.parametrize("antenna", [Omni(), Keyhole(60), CircularArray()])
def test_a_crowded_medium_delivers_what_all_pairs_would(antenna):
    counts = check(1, antenna, 250, 0, interference_cutoff_db=500, carrier_sense=False)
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
    counts = check(
        seed,
        antenna,
        side_m,
        shadowing_db,
        interference_cutoff_db=cutoff_db,
        sinr_db=sinr_db,
        carrier_sense=sense,
    )
    assert counts["beacons_sent"] > 20
