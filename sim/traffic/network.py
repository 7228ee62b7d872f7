"""A network that can also carry packets."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from beamforming.arrays import Ints
from scenarios import Scenario
from sim.engine.clock import Clock
from sim.engine.faults import FAULTS
from sim.engine.frames import Frame
from sim.engine.network import Network
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.engine.records import Records
from sim.engine.timeline import TICKS_PER_S, ticks
from sim.settings import Settings
from sim.traffic.forwarder import Forwarder
from sim.traffic.ideal import Ideal, ShortestPaths
from sim.traffic.ledger import Ledger
from sim.traffic.routing import Packet, Routing


class TrafficNetwork(Network):
    """It is a plain `Network` until `start_traffic`.

    The packets' times from then on, and their ends, depend only on the scenario and the rate.
    """

    def __init__(
        self,
        scenario: Scenario,
        protocol: type[Protocol],
        params: Mapping[str, Any] | None,
        settings: Settings,
        routing: type[Routing],
        trace: Callable[[dict[str, Any]], object] | None = None,
    ) -> None:
        super().__init__(scenario, protocol, params, settings, trace=trace)
        self._traffic, self._routing = settings, routing
        self._packets, self._control = self._medium.open_port("packet_"), self._medium.open_port("routing_")
        self._ledger, self._routing_records = Ledger(), Records()
        self._forwarders: dict[int, Forwarder] = {}
        self._gateways = scenario.start.gateways
        self._paths = ShortestPaths(len(scenario.ids), self._gateways, self._links_now)
        self._began: int | None = None
        self._turns_before = 0
        self._working = sorted(set(range(len(scenario.ids))) - self._off)
        #: The snapshot of `_links_now`, and its links with the count of turns at which they were found.
        self._now, self._now_placed = self.scenario.start, self._placed
        self._links: tuple[int, Ints] | None = None

    def start_traffic(self) -> None:
        """Start the routing on every running node, and offer packets from now on."""
        self._began, self._turns_before = self._timeline.now(), self._medium.counters.turns
        for node in sorted(self._transceivers):
            self._start_forwarder(node)
        self._timeline.env.process(self._offer())

    def traffic(self) -> dict[str, Any]:
        """What has become of the packets so far, and what carrying them took."""
        duration_s = (self._timeline.now() - (self._began or 0)) / TICKS_PER_S
        queued = sum(forwarder.held for forwarder in self._forwarders.values())
        packets, control = self._packets.counters, self._control.counters
        return self._ledger.summary(queued, self._traffic.packet_bytes, duration_s) | {
            "frames_sent": packets.frames,
            "losses": packets.losses,
            "routing_frames": control.frames,
            "routing_bytes": control.bytes,
            "tx_energy_j": packets.energy_j + control.energy_j,
            "turns": self._medium.counters.turns - self._turns_before,
            "metrics": {name: metric.summary() for name, metric in self._routing_records.items()},
        }

    def switch_on(self, node: int) -> None:
        super().switch_on(node)
        self._note_switch()
        if self._began is not None and node not in self._forwarders:
            self._start_forwarder(node)

    def switch_off(self, node: int) -> None:
        super().switch_off(node)
        self._note_switch()
        if forwarder := self._forwarders.pop(node, None):
            self._ledger.drops["off"] += forwarder.held

    def _note_switch(self) -> None:
        if self._off != self._now.off:
            self._working = sorted(set(range(len(self.scenario.ids))) - self._off)
            self._look()

    def _look(self) -> None:
        self._now, self._now_placed = replace(self._placed, off=frozenset(self._off)), self._placed
        self._links = None

    def _links_now(self) -> Ints:
        """The links where the medium has the nodes. It is the same array until something changes."""
        if self._now_placed is not self._placed:
            self._look()
        turns = self._medium.counters.turns
        if self._links is None or self._links[0] != turns:
            self._links = turns, self._now.links(self._medium.beams_deg)
        return self._links[1]

    def _start_forwarder(self, node: int) -> None:
        transceiver, timeline, drift_ppm = self._transceivers[node], self._timeline, self._settings.drift_ppm
        random = self._random("routing", node, self._lives[node])
        clock = Clock(timeline, timeline.now(), random.uniform(-drift_ppm, drift_ppm))
        home = inspect.unwrap(self._routing.next_hop).__code__.co_filename
        radio = Radio(transceiver, self._control, clock, random, self._routing_records, home)
        make = partial(Ideal, paths=self._paths) if self._routing is Ideal else self._routing
        try:
            routing = make(radio, node in self._gateways)
            radio.listen(routing.on_frame)
            radio.spawn(routing.run())
        except FAULTS as error:
            raise radio._fault(error) from error
        frame_bytes = self._settings.header_bytes + self._traffic.packet_bytes
        self._forwarders[node] = forwarder = Forwarder(
            routing, transceiver, self._packets, timeline, self._ledger, self._traffic, frame_bytes
        )
        self._packets.listen(node, partial(self._arrive, node))
        radio.spawn(forwarder.serve())

    def _offer(self) -> Steps:
        """One Poisson process for all nodes. It draws for those that are off too, and skips their packets."""
        random, nodes, timeline = self._random("traffic"), len(self.scenario.ids), self._timeline
        to_gateway, rate = self._traffic.traffic_to == "gateway", nodes * (self._traffic.traffic or 0.0)
        began, time_s = timeline.now(), 0.0
        while True:
            time_s += random.expovariate(rate)
            source, pick = random.randrange(nodes), random.random()
            yield timeline.after(began + ticks(time_s) - timeline.now())
            working = self._working
            if source not in self._forwarders or (
                source in self._gateways if to_gateway else len(working) < 2
            ):
                continue
            destination = None
            if not to_gateway:
                place = int(pick * (len(working) - 1))
                destination = working[place + (working[place] >= source)]
            packet = Packet(self._ledger.offered, source, destination, 0)
            self._ledger.offered += 1
            self._emit(timeline.now(), source, "offer", {"packet": packet.number, "to": destination})
            self._forwarders[source].take(packet, timeline.now())

    def _arrive(self, node: int, frame: Frame) -> None:
        (number, source, destination, hops), offered = frame.payload
        self._ledger.crossings[min(node, frame.sender), max(node, frame.sender)] += 1
        if node == destination or (destination is None and node in self._gateways):
            now = self._timeline.now()
            self._ledger.deliver(hops + 1, now - offered)
            self._emit(now, node, "deliver", {"packet": number, "hops": hops + 1})
        else:
            self._forwarders[node].take(Packet(number, source, destination, hops + 1), offered)
