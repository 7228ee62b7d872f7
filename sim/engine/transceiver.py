"""A node's hardware: it sends and turns in the order asked, one thing at a time."""

import math
from collections import deque
from collections.abc import Mapping
from functools import partial
from numbers import Integral
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from simpy import Event

from sim.engine.angles import OwnAngles
from sim.engine.frames import Outgoing, freeze
from sim.engine.ports import Listener, Port
from sim.engine.settings import EngineSettings
from sim.engine.timeline import TICKS_PER_S, Timeline, ticks

if TYPE_CHECKING:
    from sim.engine.medium import Medium

QUEUE_LENGTH = 1024
MAX_BACKOFFS = 8


class _Done(Event):
    """The end of a frame or a turn. If nobody waits for it, it need not pass through SimPy's queue."""

    def settle(self, success: bool) -> None:
        if self.callbacks:
            self.succeed(success)
        else:
            self._ok, self._value, self.callbacks = True, success, None  # type: ignore[assignment]


class _QuasiOmni(NamedTuple):
    on: bool


#: A frame, a change in how the node listens, or a beam to turn to.
_Job = Outgoing | _QuasiOmni | float


class Transceiver:
    """Serves one node from when it is switched on until `stop`. `peers` has those of all running nodes.

    A unicast holds the head of the queue until it is acknowledged or its tries are spent. An acknowledgement
    starts as the frame ends, ahead of the queue and without carrier sense.
    """

    def __init__(
        self,
        node: int,
        angles: OwnAngles,
        medium: "Medium",
        peers: Mapping[int, "Transceiver"],
        timeline: Timeline,
        settings: EngineSettings,
        random: Random,
    ) -> None:
        self.node = node
        self.antenna = angles.known
        self.tx_power_dbm, self.sensitivity_dbm = medium.tx_power_dbm[node], medium.sensitivity_dbm[node]
        #: In the node's own angles.
        self.beam_deg = angles.own_deg(medium.beams_deg[node])
        self.on = True
        self._true_deg = angles.true_deg
        self._medium = medium
        self._peers = peers
        self._timeline = timeline
        self._settings = settings
        self._random = random
        self._steering = max(ticks(settings.steering_time_s), 1)
        self._ticks_per_byte = 8 * TICKS_PER_S / settings.bit_rate_bps
        self._ack_airtime = round(settings.header_bytes * self._ticks_per_byte) or 1
        #: The first is under way.
        self._jobs: deque[tuple[_Done, _Job]] = deque()
        self._backoffs = 0
        #: The key of the first job while it is on the air, and else 0; and the acknowledgements on the air.
        self._key = 0
        self._acks: dict[int, Outgoing] = {}
        #: The ticks at which the node's last frame, and its last acknowledgement, leave the air.
        self._frame_end = self._ack_end = 0

    def listen(self, listener: Listener, port: Port) -> None:
        if self.on:
            port.set_listeners(self.node, (*port.listeners[self.node], listener))

    def unlisten(self, listener: Listener, port: Port) -> None:
        others = [other for other in port.listeners[self.node] if other is not listener]
        port.set_listeners(self.node, tuple(others))

    def is_other(self, node: Any) -> bool:
        """Whether `node` is the id of another node."""
        is_index = type(node) is int or (isinstance(node, Integral) and not isinstance(node, bool))
        return is_index and 0 <= node < len(self._medium.beams_deg) and node != self.node

    def is_spent(self, frame: Outgoing) -> bool:
        """Whether a unicast has had all its tries."""
        return frame.tries > self._settings.retries

    def send(self, payload: Any, to: int | None, power_dbm: float | None, omni: bool, port: Port) -> Event:
        payload, payload_bytes = freeze(payload, self._medium.frozen)
        frame = Outgoing(payload, self._settings.header_bytes + payload_bytes, None, 0.0, bool(omni), port)
        if power_dbm is not None:
            if not -math.inf < power_dbm <= self.tx_power_dbm:
                raise ValueError(
                    f"cannot send at {power_dbm} dBm: this node has at most {self.tx_power_dbm} dBm"
                )
            frame.cut_db = self.tx_power_dbm - float(power_dbm)
        if to is not None:
            if not self.is_other(to):
                raise ValueError(f"cannot send to {to!r}: give another node's id, such as frame.sender")
            frame.to = int(to)
            port.counters.unicast["sent"] += self.on
        if len(self._jobs) >= QUEUE_LENGTH:
            self._drop(frame, "queue_full")
            return Event(self._timeline.env).succeed(False)
        return self.queue(frame)

    def steer(self, beam_deg: float) -> Event:
        return self.queue(self.antenna.nearest_beam_deg(beam_deg))

    def quasi_omni(self, on: bool) -> Event:
        return self.queue(_QuasiOmni(on))

    def stop(self) -> None:
        self.on = False
        medium, now = self._medium, self._timeline.now()
        medium.detach(self.node)
        if self._key:
            medium.cut_short(self._key, self._jobs[0][1], now)  # type: ignore[arg-type]
        for key, ack in self._acks.items():
            medium.cut_short(key, ack, now)
        while self._jobs:
            self._jobs.popleft()[0].succeed(False)

    def queue(self, job: _Job) -> Event:
        """Add a job, with no check of it or of the queue's length."""
        done = _Done(self._timeline.env)
        if not self.on:
            return done.succeed(False)
        self._jobs.append((done, job))
        if len(self._jobs) == 1:
            self._begin()
        return done

    def _begin(self, _: Event | None = None) -> None:
        timeline, medium, node = self._timeline, self._medium, self.node
        now = timeline.now()
        if now < self._ack_end:
            timeline.after(self._ack_end - now).callbacks.append(self._begin)
            return
        while self._jobs:
            job = self._jobs[0][1]
            if not isinstance(job, Outgoing):
                if self._start_turn(job, now):
                    timeline.after(self._steering).callbacks.append(self._end_turn)
                    return
                self._complete(True)
                continue
            airtime = round(job.size_bytes * self._ticks_per_byte) or 1
            if key := medium.start(node, job, now, now + airtime):
                self._frame_end, self._key = now + airtime, key
                timeline.after(airtime).callbacks.append(self._end_frame)
                return
            if self._backoffs < MAX_BACKOFFS:
                self._back_off(self._backoffs)
                self._backoffs += 1
                return
            self._drop(job, "channel_busy")
            self._complete(False)

    def _start_turn(self, job: _QuasiOmni | float, now: int) -> bool:
        """Change the pattern, unless it is already as asked."""
        medium, node = self._medium, self.node
        if isinstance(job, _QuasiOmni):
            if job.on == (node in medium.quasi_omni):
                return False
            medium.switch_quasi_omni(node, job.on, now, now + self._steering)
        else:
            if job == self.beam_deg:
                return False
            self.beam_deg = job
            medium.turn(node, self._true_deg(job), now, now + self._steering)
        return True

    def _back_off(self, doublings: int) -> None:
        wait_s = self._random.random() * self._settings.backoff_s * 2**doublings
        self._timeline.after(ticks(wait_s)).callbacks.append(self._begin)

    def _end_turn(self, _: Event) -> None:
        self._next(True)

    def _end_frame(self, _: Event) -> None:
        if not self.on:
            return
        frame: Outgoing = self._jobs[0][1]  # type: ignore[assignment]
        key, self._key = self._key, 0
        heard = self._medium.finish(key, frame)
        if frame.to is not None:
            self._await_ack(frame, frame.to, heard)
            return
        if heard:
            self._medium.deliver(self.node, frame, heard, self._frame_end)
        self._next(True)

    def _await_ack(self, frame: Outgoing, to: int, heard: int) -> None:
        unicast = frame.port.counters.unicast
        unicast["retries"] += frame.tries > 0
        frame.tries += 1
        if heard:  # the acknowledgement goes before anything that the addressee's protocol then asks for
            self._peers[to]._acknowledge(self.node, frame)
        self._timeline.after(self._ack_airtime).callbacks.append(partial(self._end_try, frame))
        if heard:
            unicast["duplicates" if frame.delivered else "delivered"] += 1
            self._medium.deliver(self.node, frame, heard, self._frame_end)
            frame.delivered = True

    def _end_try(self, frame: Outgoing, _: Event) -> None:
        if frame.acknowledged or self.is_spent(frame):
            frame.port.counters.unicast["acknowledged"] += frame.acknowledged
            self._next(frame.acknowledged)
        elif self.on:
            self._backoffs = 0
            self._back_off(min(frame.tries, MAX_BACKOFFS) - 1)

    def _acknowledge(self, sender: int, frame: Outgoing) -> None:
        now = self._timeline.now()
        if self._settings.collisions and now < max(self._frame_end, self._ack_end):
            return  # half duplex: it began to send at this very instant, or is answering another
        self._ack_end = now + self._ack_airtime
        ack = Outgoing(None, self._settings.header_bytes, sender, 0.0, False, frame.port, ack=True)
        key = self._medium.start(self.node, ack, now, self._ack_end)
        self._acks[key] = ack

        def end(_: Event) -> None:
            if self.on and (heard := self._medium.finish(key, self._acks.pop(key))):
                frame.acknowledged = True
                self._medium.deliver(self.node, ack, heard, self._timeline.now())

        self._timeline.after(self._ack_airtime).callbacks.append(end)

    def _next(self, success: bool) -> None:
        if self.on:  # a receiver's callback may have switched this node off
            self._complete(success)
            if self._jobs:
                self._begin()

    def _complete(self, success: bool) -> None:
        self._backoffs = 0
        self._jobs.popleft()[0].settle(success)

    def _drop(self, frame: Outgoing, cause: str) -> None:
        counters = frame.port.counters
        counters.drops[cause] += 1
        if self._medium.trace:
            self._medium.trace(self._timeline.now(), self.node, counters.prefix + "drop", {"cause": cause})
