import gc
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamforming import Omni
from scenarios.scenario import Switch
from sim import LinkState, Packet, Protocol, Rdb, Settings, beacons, compare
from sim.traffic.network import TrafficNetwork
from tests.sim.support import IN_STEP, Silent, carry, chain, scenario_of, without_timings


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    routing=st.sampled_from(["ideal", "link-state"]),
    to=st.sampled_from(["random", "gateway"]),
    loss=st.sampled_from([0, 0.4]),
    retries=st.sampled_from([0, 3]),
    queue=st.sampled_from([1, 5]),
    hop_limit=st.sampled_from([2, 64]),
)
def test_every_packet_is_accounted_for_once(seed, routing, to, loss, retries, queue, hop_limit):
    positions_m = np.random.default_rng(seed).uniform(0, 220, (7, 2))
    switches = tuple(Switch(0.1 + 0.023 * step, step // 2, bool(step % 2)) for step in range(7))
    scenario = replace(scenario_of(positions_m, seed, antenna=Omni(), gateways={0, 6}), switches=switches)
    events = []
    medium = {"frame_loss": loss, "retries": retries, "queue_packets": queue, "hop_limit": hop_limit}
    own = Settings(traffic=90, routing=routing, traffic_to=to, duration_s=0.3, samples=1, **medium, **IN_STEP)
    traffic = compare(own, [Rdb], scenario=scenario, trace=events.append)["protocols"]["rdb"]["traffic"]

    offers = {event["packet"]: event for event in events if event["event"] == "offer"}
    arrivals = [event for event in events if event["event"] == "deliver"]
    assert len(offers) == traffic["offered"] > 50
    assert traffic["offered"] == traffic["delivered"] + sum(traffic["drops"].values()) + traffic["queued"]
    assert len({event["packet"] for event in arrivals}) == len(arrivals) == traffic["delivered"]
    assert traffic["queued"] <= 6 * queue
    for event in arrivals:
        offer = offers[event["packet"]]
        assert event["node"] in ((0, 6) if to == "gateway" else (offer["to"],))
        assert event["node"] != offer["node"]
        assert event["hops"] <= hop_limit
    if delays_s := sorted(event["time_s"] - offers[event["packet"]]["time_s"] for event in arrivals):
        assert traffic["delay_s"]["mean"] == pytest.approx(np.mean(delays_s))
        assert (
            0.9999 < traffic["delay_s"]["p95"] / np.quantile(delays_s, 0.95, method="inverted_cdf") < 1.0101
        )


def test_on_a_quiet_chain_the_delay_is_the_sum_of_the_airtimes():
    events = []
    traffic = carry(chain(6), trace=events.append, traffic=0.01, traffic_duration_s=1000)
    offers = {event["packet"]: event for event in events if event["event"] == "offer"}
    crossed = Counter()
    for event in (event for event in events if event["event"] == "deliver"):
        offer = offers.pop(event["packet"])
        low, high = sorted((offer["node"], offer["to"]))
        crossed.update(range(low, high))
        # Each relay first acknowledges, in 128 µs.
        assert event["time_s"] - offer["time_s"] == pytest.approx((high - low) * 1056e-6 - 128e-6)
    assert not offers
    assert traffic["link_loads"] == [[node, node + 1, crossed[node]] for node in range(5)]
    assert traffic["mean_hops"] == crossed.total() / traffic["delivered"]
    assert traffic["goodput_bps"] == pytest.approx(800 * traffic["delivered"] / 1000)


def test_all_rows_meet_the_same_packets_and_keep_their_other_fields():
    plain = Settings(
        nodes=8, side_m=300, protocol="rdb,mndb", params={"rounds": 1}, dwell_s=0.02, compare_optimum=True
    )
    events = []
    result = compare(plain.changed(traffic=5, traffic_duration_s=2), trace=events.append)
    offers = {}
    for event in (event for event in events if event["event"] == "offer"):
        offers.setdefault(event["protocol"], []).append((event["time_s"], event["node"], event["to"]))
    first, *others = (np.array(own) - (own[0][0], 0, 0) for own in offers.values())
    assert list(offers) == ["rdb", "mndb", "optimum"]
    assert all(np.allclose(own, first, atol=1e-8) for own in others)

    for row in *result["protocols"].values(), result["optimum"]:
        traffic = row.pop("traffic")
        assert {(a, b) for a, b, _ in traffic["link_loads"]} <= set(map(tuple, row["edges"]))
        assert traffic["routable_share"] == row["path_probability"] <= traffic["any_beams_share"]
        assert traffic["delivery_ratio"] == pytest.approx(row["path_probability"], abs=0.15)
    assert without_timings(result) | {"settings": 0} == without_timings(compare(plain)) | {"settings": 0}


def test_a_beam_protocol_neither_sees_nor_counts_traffic():
    heard = []

    class Old(Protocol):
        def run(self):
            yield from beacons(self.radio, self.params, lambda: "mine")

        def on_frame(self, frame):
            heard.append(frame.payload)

    scenario = replace(chain(3), switches=(Switch(1.9, 0, False),))
    own = Settings(traffic=20, routing="link-state", duration_s=2, samples=1)
    run = compare(own, [Old], scenario=scenario)["protocols"]["Old"]
    assert run["traffic"]["delivered"] > 20
    assert heard == ["mine"] * run["frames_received"]
    assert run["bytes_sent"] == 21 * run["beacons_sent"] > 0
    assert "unicast" not in run
    mute = compare(own, [Silent], scenario=scenario)["protocols"]["Silent"]
    assert (mute["discovery"]["share"], mute["tx_energy_j"]) == (0, 0)


def test_the_optimum_turns_between_its_instants_when_the_network_changes():
    # Each link needs both main lobes, so 0 and 3 face each other only once their partners have failed.
    scenario = scenario_of([(0, 0), (300, 0), (0, 600), (0, 300)])
    scenario = replace(scenario, switches=(Switch(1.5, 1, False), Switch(1.5, 2, False)))
    own = Settings(traffic=50, duration_s=2, samples=2, **IN_STEP)
    events = []
    compare(own, [], scenario=scenario, trace=events.append)
    late = Counter(event["event"] for event in events if event["time_s"] > 1.6)
    assert late["offer"] > 20
    assert late["deliver"] >= late["offer"] - 2


def test_no_packet_outlives_its_journey():
    own = Settings(traffic=400, queue_packets=3, **IN_STEP)
    network = TrafficNetwork(chain(4), Silent, None, own, LinkState)
    network.start_traffic()
    network.run(1)
    gc.collect()
    assert network.traffic()["offered"] > 1400
    assert sum(type(thing) is Packet for thing in gc.get_objects()) <= 4 * (3 + 2)
