import json
from collections import Counter
from dataclasses import replace

import pytest

from beamforming import Omni
from scenarios.scenario import Switch
from sim import Settings, compare
from tests.sim.support import IN_STEP, ROOT, Silent, carry, chain, scenario_of

SMALL = "--nodes 4 --side 100 --cluster-sigma 20 --protocol omni --traffic-duration 1"


def routing_file(folder, body):
    (folder / "mine.py").write_text("from sim import Routing\nclass Mine(Routing):\n" + body)
    return f"{folder / 'mine.py'}:Mine"


@pytest.mark.parametrize("routing", ["ideal", "link-state"])
def test_routes_go_round_a_failure_and_come_back(routing):
    # A ring of five, in which only the way round through node 1 is short.
    ring = [(0, 0), (100, 0), (131, 95), (50, 154), (-31, 95)]
    scenario = scenario_of(ring, antenna=Omni(), gateways={0})
    scenario = replace(scenario, switches=(Switch(4, 1, False), Switch(14, 1, True)))
    events = []
    own = Settings(traffic=5, traffic_to="gateway", routing=routing, duration_s=20, samples=1, **IN_STEP)
    compare(own, [Silent], scenario=scenario, trace=events.append)
    hops = {event["packet"]: event["hops"] for event in events if event["event"] == "deliver"}
    offers = [event for event in events if event["event"] == "offer" and event["node"] == 2]
    for from_s, until_s, wanted in (2, 3.9, 2), (9.5, 13.9, 3), (16, 19.9, 2):
        assert {hops.get(each["packet"]) for each in offers if from_s < each["time_s"] < until_s} == {wanted}


def test_link_state_shuns_a_neighbour_that_cannot_hear_it():
    scenario = chain(2)
    loud = replace(scenario.start.budget, tx_power_dbm=10)
    scenario = replace(scenario, start=replace(scenario.start, budgets={1: loud}))
    traffic = carry(scenario, traffic=5, traffic_duration_s=4, routing="link-state")
    assert traffic["drops"]["no_route"] == traffic["offered"] > 0


def test_a_loop_ends_at_the_hop_limit(tmp_path):
    spec = routing_file(tmp_path, "    def next_hop(self, packet): return 3 - self.radio.id")
    own = {"traffic_to": "gateway", "hop_limit": 5, "traffic_duration_s": 100}
    traffic = carry(chain(3, gateways={0}), traffic=0.1, routing=spec, **own)
    assert traffic["drops"]["hop_limit"] == traffic["offered"] > 0
    assert traffic["link_loads"] == [[1, 2, 5 * traffic["offered"]]]


def test_routing_may_wait_turn_and_hear_of_failures(tmp_path):
    body = """
    def next_hop(self, packet):
        yield self.radio.steer(0 if packet.destination > self.radio.id else 180)
        return packet.destination
    def on_failure(self, packet, neighbour):
        self.radio.record("apart", abs(neighbour - self.radio.id))
"""
    events = []
    scenario = scenario_of([(0, 0), (90, 0), (5000, 0)])
    traffic = carry(scenario, trace=events.append, traffic=1, routing=routing_file(tmp_path, body))
    wanted = Counter(event["node"] + event["to"] == 1 for event in events if event["event"] == "offer")
    assert traffic["delivered"] == wanted[True] > 0
    assert traffic["drops"]["retries"] + traffic["queued"] == wanted[False]
    assert traffic["turns"] > 0
    assert traffic["metrics"]["apart"]["max"] <= 2
    assert traffic["any_beams_pairs"] == 1


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("    pass", "needs a next_hop"),
        ("    def next_hop(self, packet): return 1 / 0", "mine.py:3: node"),
        ("    def next_hop(self, packet): return self.radio.id", "Mine.next_hop must give another node's id"),
        ("    def next_hop(self, packet): ...\n    def run(self): ...", "run() must yield"),
        ("    def next_hop(self, packet): ...\n    def on_frame(self, frame): yield", "must not yield"),
        ("    def next_hop(self, packet): ...\n    def __init__(self): ...", "TypeError"),
    ],
)
def test_a_faulty_routing_is_named(cli, tmp_path, body, message):
    done = cli(f"{SMALL} --traffic 5 --routing", routing_file(tmp_path, body))
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--traffic 1 --routing aodv", 2, "choose from ideal, link-state"),
        ("--traffic 1 --traffic-to gateway", 2, "needs a gateway"),
        ("--traffic 0", 2, "--traffic"),
        ("--routing link-state", 0, "--routing has no effect without --traffic"),
        ("--traffic 1 --fail 1@1 --duration 2 --samples 1", 0, "--traffic-duration has no effect"),
        ("--traffic 1e-6 --compare-optimum", 0, ""),
    ],
)
def test_doubtful_settings(cli, flags, status, message):
    done = cli(f"{SMALL} {flags}")
    assert done.status == status
    assert message in done.err


def test_the_page_shows_the_example_as_it_is():
    page = (ROOT / "docs/traffic.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/gradient.py").read_text(encoding="utf-8") in page


def test_a_study_ships_the_routing_solves_once_and_agrees_with_a_run(cli, tmp_path, quick_views):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/own.py").write_bytes((ROOT / "examples/gradient.py").read_bytes())
    (tmp_path / "in/run.toml").write_text(
        'routing = "own.py:Gradient"\ntraffic_to = "gateway"\ngateway = ["0"]\ncompare_optimum = true'
    )
    line = f"{SMALL} --config in/run.toml --json -"
    done = cli(f"{line} --vary traffic=5,20 --workers 1 --out out")
    study, run = json.loads(done.out), json.loads(cli(f"{line} --traffic 20").out)
    for row, own in zip(study["rows"][2:], (run["protocols"]["omni"], run["optimum"]), strict=True):
        assert own["traffic"].pop("link_loads")
        assert row["traffic"] == own["traffic"]
    assert study["rows"][1]["seconds"] == study["rows"][3]["seconds"]
    assert study["points"][1]["optimum"]["traffic"]["delivery_ratio"]["mean"] > 0.8
    assert "delivery" in done.err
    assert (tmp_path / "out/traffic.png").exists()
    assert "traffic_delay_s_p95" in (tmp_path / "out/runs.csv").read_text()
