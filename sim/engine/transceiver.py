"""A node's hardware: it sends and turns in the order asked, one thing at a time."""

import math
from collections import deque
from collections.abc import Mapping
from functools import partial
from numbers import Integral
from random import Random
from typing import TYPE_CHECKING, Any

from simpy import Event

from sim.engine.angles import OwnAngles
from sim.engine.frames import Outgoing, freeze
from sim.engine.ports import Port
from sim.engine.settings import EngineSettings
from sim.engine.timeline import TICKS_PER_S, Timeline, ticks

if TYPE_CHECKING:
    from sim.engine.medium import Medium

QUEUE_LENGTH = 1024
MAX_BACKOFFS = 8

#: A frame, a beam to turn to, or whether to listen quasi-omni.
_Job = Outgoing | float | bool


class _Done(Event):
    """The event of a job, without SimPy's slow constructor."""

    __init__ = object.__init__


class Transceiver:
    """Serves one node from when it is switched on until `stop`. `peers` has those of all running nodes.

    A unicast holds the head of the queue until it is acknowledged or its tries are spent. An acknowledgement
    starts as the frame ends, ahead of the queue and without carrier sense.
    """

    __slots__ = (
        *("node", "antenna", "tx_power_dbm", "sensitivity_dbm", "beam_deg", "on"),
        *("_job", "_done", "_waiting", "_backoffs", "_key", "_frame_end", "_ack_end", "_acks"),
        *(
            "_medium",
            "_timeline",
            "_settings",
            "_steering",
            "_ticks_per_byte",
            "_true_deg",
            "_peers",
            "_random",
        ),
    )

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
        self._true_deg = None if angles.are_true else angles.true_deg
        self._medium = medium
        self._peers = peers
        self._timeline = timeline
        self._settings = settings
        self._random = random
        self._steering = max(ticks(settings.steering_time_s), 1)
        self._ticks_per_byte = 8 * TICKS_PER_S / settings.bit_rate_bps
        #: The job under way and its event, both None while the node is idle; and the jobs behind it.
        self._job: Any = None
        self._done: Any = None
        self._waiting: deque[tuple[Event, _Job]] = deque()
        self._backoffs = 0
        #: The key of the job while it is on the air, and else 0; and the acknowledgements on the air.
        self._key = 0
        self._acks: dict[int, Outgoing] = {}
        #: The ticks at which the node's last frame, and its last acknowledgement, leave the air.
        self._frame_end = self._ack_end = 0

    def is_other(self, node: Any) -> bool:
        """Whether `node` is the id of another node."""
        is_index = type(node) is int or (isinstance(node, Integral) and not isinstance(node, bool))
        return is_index and 0 <= node < len(self._medium.beams_deg) and node != self.node

    def is_spent(self, frame: Outgoing) -> bool:
        """Whether a unicast has had all its tries."""
        return frame.tries > self._settings.retries

    def send(self, payload: Any, to: int | None, power_dbm: float | None, omni: bool, port: Port) -> Event:
        payload, payload_bytes = (None, 0) if payload is None else freeze(payload, self._medium.frozen)
        frame = Outgoing(payload, self._medium.header_bytes + payload_bytes, port)
        if omni:
            frame.omni = True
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
        if self._done is not None and len(self._waiting) + 1 >= QUEUE_LENGTH:
            self._drop(frame, "queue_full")
            return Event(self._timeline.env).succeed(False)
        return self.queue(frame)

    def stop(self) -> None:
        self.on = False
        medium, now = self._medium, self._timeline.now()
        medium.detach(self.node)
        if self._key:
            medium.cut_short(self._key, self._job, now)
        for key, ack in self._acks.items():
            medium.cut_short(key, ack, now)
        if self._done is not None:
            self._done.succeed(False)
        while self._waiting:
            self._waiting.popleft()[0].succeed(False)
        self._done = self._job = None

    def queue(self, job: _Job) -> Event:
        """Add a job, with no check of it or of the queue's length."""
        done = _Done()
        done.env, done.callbacks = self._timeline.env, []
        if not self.on:
            return done.succeed(False)
        if self._done is None:
            self._done, self._job = done, job
            self._begin()
        else:
            self._waiting.append((done, job))
        return done

    def _begin(self, _: Event | None = None) -> None:
        """Start the job, or the first after it that takes any time."""
        timeline, medium, node = self._timeline, self._medium, self.node
        now = timeline.now()
        if now < self._ack_end:
            timeline.call_after(self._ack_end - now, self._begin)
            return
        while self._done is not None:
            job = self._job
            if type(job) is Outgoing:
                airtime = round(job.size_bytes * self._ticks_per_byte) or 1
                if key := medium.start(node, job, now, end := now + airtime):
                    self._frame_end, self._key = end, key
                    timeline.call_after(airtime, self._end_frame)
                    return
                if self._backoffs < MAX_BACKOFFS:
                    self._back_off(self._backoffs)
                    self._backoffs += 1
                    return
                self._drop(job, "channel_busy")
                self._complete(False)
                continue
            if type(job) is bool:
                changes = medium.switch_quasi_omni(node, job, now, now + self._steering)
            elif changes := job != self.beam_deg:
                self.beam_deg = job
                medium.turn(node, self._true_deg(job) if self._true_deg else job, now, now + self._steering)
            if changes:
                timeline.call_after(self._steering, self._next)
                return
            self._complete(True)

    def _back_off(self, doublings: int) -> None:
        wait_s = self._random.random() * self._settings.backoff_s * 2**doublings
        self._timeline.call_after(ticks(wait_s), self._begin)

    def _end_frame(self, _: Event) -> None:
        if not self.on:
            return
        frame, key, self._key = self._job, self._key, 0
        heard = self._medium.finish(key, frame)
        if frame.to is not None:
            self._await_ack(frame, frame.to, heard)
            return
        if heard:
            self._medium.deliver(self.node, frame, heard, self._frame_end)
        self._next()

    def _await_ack(self, frame: Outgoing, to: int, heard: int) -> None:
        unicast = frame.port.counters.unicast
        unicast["retries"] += frame.tries > 0
        frame.tries += 1
        airtime = round(self._medium.header_bytes * self._ticks_per_byte) or 1
        if heard:  # the acknowledgement goes before anything that the addressee's protocol then asks for
            self._peers[to]._acknowledge(self.node, frame, airtime)
        self._timeline.call_after(airtime, partial(self._end_try, frame))
        if heard:
            unicast["duplicates" if frame.delivered else "delivered"] += 1
            self._medium.deliver(self.node, frame, heard, self._frame_end)
            frame.delivered = True

    def _end_try(self, frame: Outgoing, _: Event) -> None:
        if frame.acknowledged or self.is_spent(frame):
            frame.port.counters.unicast["acknowledged"] += frame.acknowledged
            self._next(success=frame.acknowledged)
        elif self.on:
            self._backoffs = 0
            self._back_off(min(frame.tries, MAX_BACKOFFS) - 1)

    def _acknowledge(self, sender: int, frame: Outgoing, airtime: int) -> None:
        now = self._timeline.now()
        if self._settings.collisions and now < max(self._frame_end, self._ack_end):
            return  # half duplex: it began to send at this very instant, or is answering another
        self._ack_end = now + airtime
        ack = Outgoing(None, self._medium.header_bytes, frame.port, sender)
        ack.ack = True
        key = self._medium.start(self.node, ack, now, self._ack_end)
        self._acks[key] = ack

        def end(_: Event) -> None:
            if self.on and (heard := self._medium.finish(key, self._acks.pop(key))):
                frame.acknowledged = True
                self._medium.deliver(self.node, ack, heard, self._timeline.now())

        self._timeline.call_after(airtime, end)

    def _next(self, _: Event | None = None, success: bool = True) -> None:
        if self.on:  # a receiver's callback may have switched this node off
            self._complete(success)
            if self._done is not None:
                self._begin()

    def _complete(self, success: bool) -> None:
        done, self._backoffs = self._done, 0
        self._done, self._job = self._waiting.popleft() if self._waiting else (None, None)
        done._ok, done._value = True, success
        if done.callbacks:
            done.env.schedule(done)
        else:  # nobody waits for it, so it need not pass through SimPy's queue
            done.callbacks = None

    def _drop(self, frame: Outgoing, cause: str) -> None:
        counters = frame.port.counters
        counters.drops[cause] += 1
        if self._medium.trace:
            self._medium.trace(self._timeline.now(), self.node, counters.prefix + "drop", {"cause": cause})
