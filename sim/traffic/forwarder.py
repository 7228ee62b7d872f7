"""One node's queue of packets, served one unicast at a time."""

from collections import deque
from collections.abc import Generator

from simpy import Event

from sim.engine.frames import Outgoing
from sim.engine.ports import Port
from sim.engine.radio import Steps
from sim.engine.timeline import Timeline
from sim.engine.transceiver import Transceiver
from sim.traffic.ledger import Ledger
from sim.traffic.routing import Packet, Routing
from sim.traffic.settings import TrafficSettings


class Forwarder:
    """Only the head of the queue is in the transceiver, so the beam protocol waits for one packet at most.

    A packet belongs to the next node from the moment it arrives there, whatever its sender believes. So a
    lost acknowledgement neither drops nor doubles it.
    """

    def __init__(
        self,
        routing: Routing,
        transceiver: Transceiver,
        port: Port,
        timeline: Timeline,
        ledger: Ledger,
        settings: TrafficSettings,
        frame_bytes: int,
    ) -> None:
        self._routing, self._transceiver, self._port, self._timeline = routing, transceiver, port, timeline
        self._ledger, self._settings, self._frame_bytes = ledger, settings, frame_bytes
        #: Each packet with the tick at which it was offered.
        self._queue: deque[tuple[Packet, int]] = deque()
        self._frame: Outgoing | None = None
        self._wake: Event | None = None

    @property
    def held(self) -> int:
        """The packets that are here and nowhere else."""
        return len(self._queue) - bool(self._frame and self._frame.delivered)

    def take(self, packet: Packet, offered: int) -> None:
        """Queue a packet that has further to go."""
        if packet.hops >= self._settings.hop_limit:
            self._ledger.drops["hop_limit"] += 1
        elif len(self._queue) >= self._settings.queue_packets:
            self._ledger.drops["queue_full"] += 1
        else:
            self._queue.append((packet, offered))
            if self._wake and not self._wake.triggered:
                self._wake.succeed()

    def serve(self) -> Steps:
        while True:
            if not self._queue:
                self._wake = Event(self._timeline.env)
                yield self._wake
            packet = self._queue[0][0]
            choice = self._routing.next_hop(packet)
            neighbour = (yield from choice) if isinstance(choice, Generator) else choice
            if neighbour is None:
                self._ledger.drops["no_route"] += 1
            else:
                yield from self._send(packet, neighbour)
            self._queue.popleft()
            self._frame = None

    def _send(self, packet: Packet, neighbour: int) -> Steps:
        if not self._transceiver.is_other(neighbour):
            name = type(self._routing).__name__
            raise ValueError(f"{name}.next_hop must give another node's id or None, not {neighbour!r}")
        frame = Outgoing(self._queue[0], self._frame_bytes, self._port, int(neighbour))
        self._frame = frame
        if (yield self._transceiver.queue(frame)):
            return
        tried = self._transceiver.is_spent(frame)
        if not frame.delivered:
            self._ledger.drops["retries" if tried else "channel_busy"] += 1
        if tried:
            self._routing.on_failure(packet, neighbour)
