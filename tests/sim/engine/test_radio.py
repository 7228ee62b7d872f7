"""What a protocol can ask of its radio. With omni antennas the range is 107.5 m."""

import pytest

from beamforming import Codebook, Keyhole, LinearArray, LinkBudget, Mounted, Omni, Parabolic, Tabulated
from sim import EngineSettings, Network, Omnidirectional, Protocol, ProtocolError, Rdb
from tests.sim.support import IN_STEP, Silent, scenario_of

TRIO = scenario_of([(0, 0), (50, 0), (0, 50)], antenna=Omni())


def play(scenario, scripts, until_s=1.0, **settings):
    """Run `scripts[node](radio)` on each node. Returns the network, and (receiver, sender, payload) rows."""

    class Played(Protocol):
        def run(self):
            yield from scripts.get(self.radio.id, lambda _: ())(self.radio)

    network, heard = Network(scenario, Played, settings=EngineSettings(**IN_STEP | settings)), []
    network.listen(lambda node, frame: heard.append((node, frame.sender, frame.payload)))
    network.run(until_s)
    return network, heard


def test_a_unicast_reaches_only_its_addressee_and_its_acknowledgement_is_counted_apart():
    seen = []

    def ask(radio):
        yield radio.sleep(0.1)
        seen.append(((yield radio.send(b"12345678", to=2)), round(radio.now_s, 9)))

    network, heard = play(TRIO, {0: ask})
    counts = network.counts()
    assert heard == [(2, 0, b"12345678")]
    assert seen == [(True, 0.100328)]  # 25 bytes and then 16, at 8 µs each
    assert (counts["beacons_sent"], counts["bytes_sent"], counts["frames_received"]) == (1, 25, 1)
    assert (counts["unicast"]["acks_sent"], counts["unicast"]["ack_bytes"]) == (1, 16)
    assert counts["tx_energy_j"] == pytest.approx(0.1 * 328e-6)


@pytest.mark.parametrize("retries", [0, 7])
def test_a_frame_heard_one_way_arrives_once_and_is_never_acknowledged(retries):
    loud = scenario_of([(0, 0), (200, 0)], antenna=Omni(), budgets={0: LinkBudget(30)})
    values = []

    def ask(radio):
        yield radio.sleep(0.1)
        values.append((yield radio.send("once", to=1)))

    network, heard = play(loud, {0: ask}, retries=retries)
    unicast = network.counts()["unicast"]
    assert (heard, values, network.connectivity().links) == ([(1, 0, "once")], [False], 0)
    assert (unicast["retries"], unicast["duplicates"]) == (retries, retries)
    assert unicast["ack_losses"]["pointing"] == retries + 1


@pytest.mark.parametrize("collisions", [True, False])
def test_an_answer_waits_for_the_acknowledgement(collisions):
    def ask(radio):
        yield radio.sleep(0.1)
        radio.send("ping", to=1)

    def answer(radio):
        frame = yield radio.receive()
        radio.send("pong", to=frame.sender)

    network, heard = play(TRIO, {0: ask, 1: answer}, collisions=collisions)
    assert heard == [(1, 0, "ping"), (0, 1, "pong")]
    assert [network.counts()["unicast"][name] for name in ("acknowledged", "retries")] == [2, 0]


@pytest.mark.parametrize("collisions", [True, False])
@pytest.mark.parametrize("failing", [0, 1])
def test_busy_nodes_get_each_unicast_at_most_once_even_as_one_fails(collisions, failing):
    acknowledged = []

    def flood(radio):
        for number in range(60):
            to = radio.random.choice([node for node in range(3) if node != radio.id])
            if (yield radio.send(number, to=to)):
                acknowledged.append((to, radio.id, number))

    network, heard = play(TRIO, dict.fromkeys(range(3), flood), 0.0203, collisions=collisions, frame_loss=0.2)
    network.switch_off(failing)
    network.run(30)
    assert len(set(heard)) == len(heard) == network.counts()["unicast"]["delivered"]
    assert len(acknowledged) > 50
    assert set(acknowledged) <= set(heard)


def test_lower_power_shortens_the_range_and_saves_energy():
    def whisper(radio):
        yield radio.sleep(0.1)
        radio.send(10, power_dbm=10)  # 50 m needs 10.02 dBm
        radio.send(11, power_dbm=11)

    network, heard = play(TRIO, {0: whisper})
    assert heard == [(1, 0, 11), (2, 0, 11)]
    assert network.counts()["tx_energy_j"] == pytest.approx((10 + 10**1.1) * 1e-3 * 136e-6)


@pytest.mark.parametrize(
    ("omni", "quasi", "power_dbm"), [(False, True, -61.02), (True, False, -81.02), (True, True, -71.02)]
)
def test_quasi_omni_is_0_dbi_and_leaves_the_links_to_the_beams(omni, quasi, power_dbm):
    powers = []

    def sender(radio):
        radio.steer(0)
        yield radio.sleep(0.1)
        radio.send(omni=omni)

    def listener(radio):
        radio.steer(90)
        radio.quasi_omni(quasi)
        powers.append((yield radio.receive()).power_dbm)

    pair = scenario_of([(0, 0), (50, 0)], budget=LinkBudget(20, -84))
    network, _ = play(pair, {0: sender, 1: listener})
    assert powers == [pytest.approx(power_dbm, abs=0.01)]
    assert network.beams_deg == [0, 90]


@pytest.mark.parametrize(("power_dbm", "sensed"), [(20, True), (5, False)])
def test_carrier_sense_follows_the_frames_own_pattern_and_power(power_dbm, sensed):
    ends_s = []

    def first(radio):
        radio.steer(180)
        yield radio.sleep(0.1)
        radio.send(bytes(1000), power_dbm=power_dbm, omni=True)

    def second(radio):
        radio.steer(0)
        radio.quasi_omni()
        yield radio.sleep(0.101)
        yield radio.send()
        ends_s.append(radio.now_s)

    play(scenario_of([(0, 0), (80, 0)]), {0: first, 1: second})
    assert (ends_s[0] > 0.108) == sensed


def test_receive_waits_for_a_frame_that_matches():
    got = []

    def talk(radio):
        for word in "abab":
            yield radio.sleep(0.1)
            radio.send(word)

    def pick(radio):
        for wanted in "bz":
            frame = yield radio.receive(0.5, match=lambda frame, wanted=wanted: frame.payload == wanted)
            got.append((frame and frame.payload, round(radio.now_s, 2)))

    play(TRIO, {0: talk, 1: pick})
    assert got == [("b", 0.2), (None, 0.7)]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda radio: setattr(radio, "tx_power_dbm", 0), "power_dbm="),
        (lambda radio: setattr(radio, "antenna", Omni()), "quasi_omni"),
        (lambda radio: setattr(radio, "beam_deg", 0), "radio.steer"),
        (lambda radio: setattr(radio, "mine", 0), "cannot assign to radio.mine"),
        (lambda radio: radio.send(power_dbm=21), "at most 20.0 dBm"),
        (lambda radio: radio.send(power_dbm=float("nan")), "cannot send at nan"),
        (lambda radio: radio.send(to=0), "cannot send to 0"),
        (lambda radio: radio.send(to=3), "cannot send to 3"),
        (lambda radio: radio.send(to="1"), "cannot send to '1'"),
        (lambda radio: radio.receive(match=7), "match must be a function"),
        (lambda radio: radio.record("x", "7"), "must be a number"),
        (lambda radio: radio.record("x", float("inf")), "must be finite"),
        (lambda radio: radio.record(7, 7), "name must be text"),
    ],
)
def test_misuse_of_the_radio_is_reported(act, message):
    with pytest.raises(ProtocolError, match=message):
        play(TRIO, {0: act})


def test_each_node_has_its_own_data_sheet_but_the_baseline_has_no_antennas():
    dish = Mounted(Keyhole(10, 23), 90, 60)
    scenario = scenario_of([(0, 0), (50, 0)], antennas={1: dish}, budgets={1: LinkBudget(27, -70)})
    for protocol, antennas in (Rdb, [Keyhole(), dish]), (Omnidirectional, [Omni(), Omni()]):
        network = Network(scenario, protocol)
        network.run(2)
        radios = [network.protocols[node].radio for node in (0, 1)]
        assert [radio.antenna for radio in radios] == antennas
        assert [(radio.tx_power_dbm, radio.sensitivity_dbm) for radio in radios] == [(20, -81), (27, -70)]


@pytest.mark.parametrize(
    "antenna",
    [
        Keyhole(),
        Parabolic(),
        LinearArray(),
        Mounted(Keyhole(), 100, 90),
        Mounted(Parabolic(), 33),
        Codebook([Tabulated((0, peak, 300), (-5, 9, -5)) for peak in (20, 45, 200)]),
    ],
)
def test_without_a_compass_each_node_has_its_own_zero_and_a_true_data_sheet(antenna):
    scenario = scenario_of([(0, 9 * node) for node in range(8)], antenna=antenna)
    network = Network(scenario, Silent, settings=EngineSettings(compass=False))
    network.run(1)
    radios = [network.protocols[node].radio for node in range(8)]
    zeros = []
    for time_s, asked_deg in (2, 50), (3, 170):
        for radio in radios:
            radio.steer(asked_deg)
        network.run(time_s)
        zeros.append([round(network.beams_deg[radio.id] - radio.beam_deg, 6) % 360 for radio in radios])
        for radio, beam_deg, zero_deg in zip(radios, network.beams_deg, zeros[-1], strict=True):
            assert antenna.nearest_beam_deg(beam_deg) == pytest.approx(beam_deg)
            known_dbi = radio.antenna.gain_dbi(radio.beam_deg, 77.0)
            assert known_dbi == pytest.approx(antenna.gain_dbi(beam_deg, 77 + zero_deg), abs=1e-4)
    assert zeros[0] == pytest.approx(zeros[1])
    assert len(set(zeros[0])) > 1


def test_a_protocol_that_declares_them_gets_a_compass_and_a_shared_clock():
    class Equipped(Protocol):
        needs_compass = needs_shared_clock = True

        def run(self):
            yield self.radio.steer(40)

    settings = EngineSettings(compass=False, drift_ppm=1000)
    network = Network(scenario_of([(0, 0), (9, 0), (0, 9)]), Equipped, settings=settings)
    network.run(5)
    assert network.beams_deg == [40] * 3
    assert [protocol.radio.now_s for protocol in network.protocols.values()] == [5] * 3


def test_recorded_metrics_give_the_last_values_and_a_bounded_series():
    def count(radio):
        for step in range(1, 3001):
            yield radio.sleep(0.001)
            radio.record("count", step * (radio.id + 1))

    network, _ = play(TRIO, {0: count, 2: count}, 4)
    assert network.metrics() == {"count": {"mean": 6000, "min": 3000, "max": 9000}}
    series = network.metric_series()["count"]
    assert 150 < len(series["time_s"]) <= 400
    assert series["time_s"][-1] == 3
    assert series["mean"] == pytest.approx([2000 * time_s for time_s in series["time_s"]])


def test_discovery_counts_only_pairs_that_some_beams_could_link():
    # Node 2 is bolted facing away, and node 3 is heard but cannot answer. Only 0 and 1 could link.
    scenario = scenario_of(
        [(0, 0), (300, 0), (0, 450), (0, -600)],
        antennas={2: Mounted(Keyhole(), 90, 60)},
        budgets={3: LinkBudget(40)},
    )

    def facing(beam_deg, time_s):
        def script(radio):
            radio.steer(beam_deg)
            yield radio.sleep(time_s)
            radio.send()

        return script

    network, _ = play(scenario, {0: facing(0, 0.25), 1: facing(180, 2)})
    assert network.discovery() == {"share": 0.5, "time_50_s": 0.250128, "time_90_s": None, "time_99_s": None}
    network.run(3)
    assert network.discovery() == {
        "share": 1,
        "time_50_s": 0.250128,
        "time_90_s": 2.000128,
        "time_99_s": 2.000128,
    }
