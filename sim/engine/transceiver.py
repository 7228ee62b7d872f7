"""A node's hardware: it sends and turns in the order asked, one thing at a time."""

from collections import deque
from random import Random
from typing import Any

from simpy import Event

from sim.engine.medium import Listener, Medium
from sim.engine.settings import EngineSettings
from sim.engine.timeline import TICKS_PER_S, Timeline, ticks

QUEUE_LENGTH = 1024
MAX_BACKOFFS = 8


class _Done(Event):
    """The end of a frame or a turn. If nobody waits for it, it need not pass through SimPy's queue."""

    def settle(self, success: bool) -> None:
        if self.callbacks:
            self.succeed(success)
        else:
            self._ok, self._value, self.callbacks = True, success, None  # type: ignore[assignment]


class Transceiver:
    """Serves one node from when it is switched on until `stop`."""

    def __init__(
        self, node: int, medium: Medium, timeline: Timeline, settings: EngineSettings, random: Random
    ) -> None:
        self.node = node
        self._medium = medium
        self._timeline = timeline
        self._settings = settings
        self._random = random
        self._steering = max(ticks(settings.steering_time_s), 1)
        self._ticks_per_byte = 8 * TICKS_PER_S / settings.bit_rate_bps
        #: (event, payload, size) for a frame and (event, beam, 0) for a turn. The first is under way.
        self._jobs: deque[tuple[_Done, Any, int]] = deque()
        self._backoffs = 0
        self.on = True

    @property
    def beam_deg(self) -> float:
        return self._medium.beams_deg[self.node]

    def listen(self, listener: Listener) -> None:
        if self.on:
            self._medium.listeners[self.node] += (listener,)

    def unlisten(self, listener: Listener) -> None:
        listeners = self._medium.listeners
        listeners[self.node] = tuple(other for other in listeners[self.node] if other is not listener)

    def send(self, payload: Any, payload_bytes: int) -> Event:
        if len(self._jobs) >= QUEUE_LENGTH:
            self._drop("queue_full")
            return Event(self._timeline.env).succeed(False)
        return self._queue(payload, self._settings.header_bytes + payload_bytes)

    def steer(self, beam_deg: float) -> Event:
        return self._queue(beam_deg, 0)

    def stop(self) -> None:
        self.on = False
        self._medium.detach(self.node, self._timeline.now())
        while self._jobs:
            self._jobs.popleft()[0].succeed(False)

    def _queue(self, content: Any, size_bytes: int) -> Event:
        done = _Done(self._timeline.env)
        if not self.on:
            return done.succeed(False)
        self._jobs.append((done, content, size_bytes))
        if len(self._jobs) == 1:
            self._begin()
        return done

    def _begin(self, _: Event | None = None) -> None:
        timeline, medium, node = self._timeline, self._medium, self.node
        now = timeline.now()
        while self._jobs:
            _, content, size_bytes = self._jobs[0]
            if not size_bytes:
                if content != medium.beams_deg[node]:
                    medium.turn(node, content, now, now + self._steering)
                    timeline.after(self._steering).callbacks.append(self._end)
                    return
                self._complete(True)
            elif not (self._settings.carrier_sense and medium.busy(node, now)):
                airtime = round(size_bytes * self._ticks_per_byte) or 1
                medium.start(node, content, size_bytes, now, now + airtime)
                timeline.after(airtime).callbacks.append(self._end)
                return
            elif self._backoffs < MAX_BACKOFFS:
                wait_s = self._random.random() * self._settings.backoff_s * 2**self._backoffs
                self._backoffs += 1
                timeline.after(ticks(wait_s)).callbacks.append(self._begin)
                return
            else:
                self._drop("channel_busy")
                self._complete(False)

    def _end(self, _: Event) -> None:
        if self.on and self._jobs[0][2]:
            self._medium.finish(self.node)
        if self.on:  # a receiver's callback may have switched this node off
            self._complete(True)
            if self._jobs:
                self._begin()

    def _complete(self, success: bool) -> None:
        self._backoffs = 0
        self._jobs.popleft()[0].settle(success)

    def _drop(self, cause: str) -> None:
        self._medium.counters.drops[cause] += 1
        if self._medium.trace:
            self._medium.trace(self._timeline.now(), self.node, "drop", {"cause": cause})
