import gc
from dataclasses import replace

import numpy as np
import pytest
import simpy

from beamforming import CircularArray, InputError, Omni
from optimizer import solve
from scenarios import build_scenario
from scenarios.scenario import Switch
from sim import EngineSettings, Mndb, Network, Protocol, Rdb, Settings, Tndb
from tests.sim.support import IN_STEP, Silent, scenario_of

PAIR = scenario_of([(0, 0), (50, 0)], antenna=Omni())


@pytest.mark.parametrize(("origin", "unit_s"), [(0, 1.0), (7.25, 1e-3)])
def test_a_users_environment_gives_the_same_run_as_the_networks_own(origin, unit_s):
    scenario = build_scenario(Settings(nodes=12))
    own = Network(scenario, Tndb)
    own.run(15)
    env = simpy.Environment(origin)
    attached = Network(scenario, Tndb, env=env, time_unit_s=unit_s)
    env.run(origin + 15 / unit_s)
    assert (attached.beams_deg, attached.counts()) == (own.beams_deg, own.counts())


def test_a_users_process_sends_switches_and_solves():
    env, heard, optima = simpy.Environment(), [], []
    network = Network(PAIR, Silent, env=env)
    network.listen(lambda node, frame: heard.append((node, frame.payload)))

    def script():
        yield env.timeout(2)
        assert (yield network.send(0, "one"))
        network.switch_off(1)
        optima.append(solve(network.snapshot()).value)
        yield network.send(0, "two")
        assert not (yield network.send(1, "unsent"))
        network.switch_on(1)
        optima.append(solve(network.snapshot()).value)
        yield network.send(0, "three")

    env.run(env.process(script()))
    assert (heard, optima) == ([(1, "one"), (1, "three")], [0, 1])
    assert network.counts()["losses"]["off"] == 1
    with pytest.raises(InputError, match="no node 2"):
        network.switch_off(2)


def test_a_failed_node_falls_silent_and_comes_back_without_its_state():
    events = []
    scenario = replace(PAIR, switches=(Switch(2, 1, False), Switch(4, 1, True)))
    network = Network(scenario, Rdb, trace=events.append)
    network.run(1.5)
    first = network.protocols[1]
    network.run(2)
    assert network.snapshot().off == {1}
    network.run(6)
    sent_s = [event["time_s"] for event in events if (event["event"], event["node"]) == ("send", 1)]
    assert not [time_s for time_s in sent_s if 2 < time_s < 4]
    assert 18 <= sum(time_s > 4 for time_s in sent_s) <= 22
    assert network.protocols[1] is not first


def test_a_frame_cut_short_by_a_failure_is_lost():
    network = Network(PAIR, Silent)
    network.run(2)
    network.send(0, bytes(1000))
    network.run(2.001)
    network.switch_off(0)
    network.run(3)
    assert (network.counts()["frames_received"], network.counts()["losses"]["off"]) == (0, 1)


def test_frames_follow_the_nodes_as_they_move():
    class Parting:
        end_s = None

        def positions_m(self, time_s):
            return np.array([(0, 0), (50 + 10 * time_s, 0)])

    events = []
    Network(replace(PAIR, movement=Parting()), Rdb, trace=events.append).run(10)
    last_s = max(event["time_s"] for event in events if event["event"] == "receive")
    assert last_s == pytest.approx((107.547 - 50) / 10, abs=0.13)


def test_nodes_start_apart_and_their_clocks_drift():
    class Waits(Protocol):
        def run(self):
            yield self.radio.sleep(100)
            self.radio.send()

    events = []
    settings = EngineSettings(drift_ppm=1000, carrier_sense=False)
    Network(build_scenario(Settings()), Waits, settings=settings, trace=events.append).run(200)
    on, sent = ({e["node"]: e["time_s"] for e in events if e["event"] == kind} for kind in ("on", "send"))
    assert 0.5 < np.ptp(list(on.values())) < 1
    assert 0.05 < max(abs(sent[node] - on[node] - 100) for node in on) < 0.1002


def test_receive_gives_the_next_frame_or_none():
    got = []

    class Asks(Protocol):
        def run(self):
            if self.radio.id:
                yield self.radio.sleep(1.5)
                self.radio.send("late")
            for _ in range(0 if self.radio.id else 2):
                frame = yield self.radio.receive(timeout_s=1)
                got.append(frame and (frame.sender, frame.payload, round(frame.power_dbm, 2)))

    Network(PAIR, Asks, settings=EngineSettings(**IN_STEP)).run(5)
    assert got == [None, (1, "late", -71.02)]  # 20 - 40.05 - 30 log10(50)


def test_every_frame_is_accounted_for_at_every_node_in_range():
    scenario = build_scenario(Settings(nodes=12, side_m=50, cluster_sigma_m=30, fail=("3@4",)))
    network = Network(
        scenario, Mndb, {"beacon_period_s": 0.02}, EngineSettings(frame_loss=0.1, carrier_sense=False)
    )
    network.run(10)
    for node in range(12):
        network.switch_off(node)
    counts = network.counts()
    assert counts["frames_received"] + sum(counts["losses"].values()) == 11 * counts["beacons_sent"]
    assert all(counts["losses"][cause] for cause in ("pointing", "off", "half_duplex", "collision", "random"))


def test_a_flood_of_frames_is_dropped_and_counted():
    network = Network(PAIR, Silent)
    network.run(2)
    sent = [network.send(0) for _ in range(1030)]
    network.run(3)
    assert [event.value for event in sent] == [True] * 1024 + [False] * 6
    assert network.counts()["drops"]["queue_full"] == 6


def test_beams_stay_within_the_antennas_steering_set():
    network = Network(
        scenario_of([(0, 0), (50, 0)], antenna=CircularArray(directions=8)), Mndb, {"sweep_step_deg": 7}
    )
    seen = set()
    for step in range(200):
        network.run(step / 10)
        seen.update(network.beams_deg)
    assert seen == set(range(0, 360, 45))


def test_the_number_of_live_objects_does_not_grow_with_time():
    network = Network(build_scenario(Settings(nodes=15)), Tndb, {"rounds": 0})
    counts = []
    for time_s in 50, 200:
        network.run(time_s)
        gc.collect()
        counts.append(len(gc.get_objects()))
    assert counts[1] - counts[0] < 1000  # of 22,000 more frames
