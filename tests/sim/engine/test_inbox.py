"""An inbox gets what a listener would."""

import itertools

import pytest
import simpy

from beamforming import Omni
from sim import EngineSettings, NeighbourTable, Network, Protocol
from sim.engine.inbox import BOX_LENGTH
from tests.sim.support import Silent, scenario_of

CROWD = scenario_of([(9 * node, 0) for node in range(5)], antenna=Omni())


class Chatty(Protocol):
    def run(self):
        radio, random = self.radio, self.radio.random
        while True:
            yield radio.sleep(random.expovariate(200))
            payload = random.choice([None, random.random(), (radio.id, bytes(random.randrange(9)))])
            radio.send(payload, to=random.choice([None, None, (radio.id + 1) % 5]))


class Comparing(Chatty):
    """Opens inboxes that overlap, each beside a listener."""

    def run(self):
        self.compared = 0
        for most_s in 0.002, 0.05, 1.0:
            self.radio.spawn(self.compare(most_s))
        yield from super().run()

    def compare(self, most_s):
        radio, heard = self.radio, []
        while True:
            stop = radio.listen(lambda frame: heard.append((frame, radio.now_s)))
            with radio.collect() as inbox:
                yield radio.sleep(radio.random.uniform(0, most_s))
                self.check(inbox, heard)
                yield radio.sleep(radio.random.uniform(0, most_s))
            stop()
            yield radio.sleep(20 * most_s * radio.random.random() ** 4)
            self.check(inbox, heard)

    def check(self, inbox, heard):
        assert len(inbox) == len(heard)
        batch = inbox.take()
        assert list(zip(batch, batch.times_s, strict=True)) == heard
        assert [batch[index] for index in range(-len(batch), len(batch))] == 2 * list(batch)
        assert (len(batch), len(inbox)) == (len(heard), 0)
        self.compared += len(batch)
        heard.clear()


@pytest.mark.parametrize("trace", [None, lambda _: None])
def test_batches_hold_the_frames_that_a_listener_gets(trace):
    network = Network(CROWD, Comparing, settings=EngineSettings(frame_loss=0.2), trace=trace)
    network.run(2 if trace else 8)
    assert network.counts()["unicast"]["duplicates"] > 10
    assert min(node.compared for node in network.protocols.values()) > 100


def test_an_inbox_ends_with_its_nodes_life():
    network = Network(CROWD, Silent)
    network.run(2)
    radio = network.protocols[1].radio
    inbox = radio.collect()
    network.send(0, "before")
    network.run(3)
    network.switch_off(1)
    network.switch_on(1)
    late, fresh = radio.collect(), network.protocols[1].radio.collect()
    network.send(0, "after")
    network.run(4)
    assert [each.take().payloads for each in (inbox, late, fresh)] == [["before"], [], ["after"]]


@pytest.mark.parametrize("every_s", [0.003, 1.0])
def test_a_neighbour_table_has_what_a_listener_got_lately(every_s):
    network, heard = Network(CROWD, Chatty, settings=EngineSettings(start_spread_s=0)), {}
    network.run(0.001)
    radio, sizes = network.protocols[1].radio, set()
    table = NeighbourTable(radio, 0.005)
    radio.listen(lambda frame: heard.update({frame.sender: (radio.now_s, frame)}))
    for step in range(1, 9):
        network.run(step * every_s)
        lately = {node: frame for node, (at_s, frame) in heard.items() if at_s >= radio.now_s - 0.005}
        assert (table.frames(), table.ids()) == (lately, tuple(sorted(lately)))
        sizes.add(len(lately))
    assert len(sizes) > 1


def test_a_box_that_an_interrupt_left_full_does_not_spill_into_the_next():
    env, traced = simpy.Environment(), itertools.count(1)

    def trace(event):
        if event["event"] == "receive" and event["node"] == 1 and next(traced) == BOX_LENGTH:
            raise KeyboardInterrupt

    network = Network(CROWD, Silent, env=env, trace=trace)
    env.run(2)
    inboxes = {node: network.protocols[node].radio.collect() for node in (2, 3)}
    for number in range(BOX_LENGTH):
        network.send(0, number)
    with pytest.raises(KeyboardInterrupt):
        env.run(3)
    network.send(4, "later")
    env.run(4)
    for inbox in inboxes.values():
        assert inbox.take().payloads[:BOX_LENGTH] == list(range(BOX_LENGTH))
