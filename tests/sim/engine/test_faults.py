import pytest
import simpy

from beamforming import InputError, Omni
from sim import EngineSettings, Network, Protocol, ProtocolError
from tests.sim.support import IN_STEP, scenario_of


class Raises(Protocol):
    def run(self):
        yield self.radio.sleep(1.5)
        yield self.radio.sleep(1 / (self.radio.id - 1) ** 2)


class RaisesOnFrame(Protocol):
    def run(self):
        yield self.radio.sleep(self.radio.id)
        self.radio.send({})

    def on_frame(self, frame):
        frame.payload["changed"] = True


class RaisesInChild(Protocol):
    def run(self):
        yield self.radio.spawn(self.child())

    def child(self):
        yield self.radio.sleep(-1)


class YieldsNumber(Protocol):
    def run(self):
        yield 0.5


class SleepsNoTime(Protocol):
    def run(self):
        while True:
            yield self.radio.sleep(0)


class WaitsForThePast(Protocol):
    def run(self):
        once = self.radio.sleep(1)
        while True:
            yield once


class ForgetsToYield(Protocol):
    def run(self):
        yield self.radio.sleep(1)
        while True:
            self.radio.sleep(1)


class Spins(Protocol):
    def run(self):
        yield self.radio.sleep(1)
        while self.radio.now_s < 2:
            pass


@pytest.mark.parametrize(
    ("protocol", "parts"),
    [
        (Raises, ["node 1 at 1.500000 s", "ZeroDivisionError", "1 / (self.radio.id - 1)"]),
        (RaisesOnFrame, ["node 1 at 0.000136 s", 'frame.payload["changed"] = True']),
        (RaisesInChild, ["cannot sleep for -1 s", "self.radio.sleep(-1)"]),
        (YieldsNumber, ["must yield an event", "yield 0.5"]),
        (SleepsNoTime, ["never lets time advance", "yield self.radio.sleep(0)"]),
        (WaitsForThePast, ["never lets time advance", "yield once"]),
        (ForgetsToYield, ["never lets time advance", "node 0 at 1.000000 s"]),
        (Spins, ["never lets time advance", "node 0 at 1.000000 s"]),
    ],
)
def test_a_fault_shows_the_users_line_the_node_and_the_time(protocol, parts):
    settings = EngineSettings(stall_limit_s=0.2 if protocol is Spins else 60, **IN_STEP)
    with pytest.raises(ProtocolError) as caught:
        Network(scenario_of([(0, 0), (9, 0)], antenna=Omni()), protocol, settings=settings).run(5)
    assert str(caught.value).startswith(f"{__file__}:")
    for part in parts:
        assert part in str(caught.value)


class NoGenerator(Protocol):
    def run(self):
        self.radio.send()


class YieldingHandler(SleepsNoTime):
    def on_frame(self, frame):
        yield self.radio.sleep(1)


@pytest.mark.parametrize(
    ("protocol", "message"),
    [(int, "not a subclass"), (NoGenerator, "needs a run"), (YieldingHandler, "must not yield")],
)
def test_a_class_that_would_misrun_is_refused(protocol, message):
    with pytest.raises(InputError, match=message):
        Network(scenario_of([(0, 0)]), protocol)


@pytest.mark.parametrize("origin_s", [0, 1.7e9])
def test_waiting_out_a_deadline_is_no_endless_loop(origin_s):
    class Wait(Protocol):
        def run(self):
            radio = self.radio
            while True:
                yield radio.send()
                end_s = radio.now_s + 0.005
                while radio.now_s < end_s:
                    yield radio.receive(end_s - radio.now_s)

    env = simpy.Environment(origin_s)
    network = Network(scenario_of([(0, 0)]), Wait, settings=EngineSettings(start_spread_s=0), env=env)
    env.run(origin_s + 0.5)
    assert network.counts()["beacons_sent"] == 98  # one every 5 ms + 128 µs


def test_a_stall_limit_that_no_clock_can_measure_is_refused():
    with pytest.raises(InputError, match="stall_limit_s"):
        EngineSettings(stall_limit_s=1e-300)
