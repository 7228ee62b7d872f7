"""Simulated time as integer ticks, on any SimPy environment."""

import math
from collections.abc import Callable
from functools import partial
from heapq import heappush
from typing import Any

from simpy import Environment, Event, Timeout
from simpy.events import NORMAL, URGENT

TICKS_PER_S = 1_000_000_000

#: Once SimPy's heap has this many events, later time-outs wait on shelves, each for so many ticks.
_LONG_HEAP = 512
_SHELF_TICKS = 2_000_000


def ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


class _Timeout(Event):
    """A time-out that its maker fills in and schedules, which is much quicker than SimPy's constructor."""

    __init__ = object.__init__
    _ok, _value = True, None


class Timeline:
    """An environment of its own, whose time is in ticks. `now()` is the tick.

    Its events go straight into SimPy's heap, as `Environment.schedule` would put them. A heap with the next
    time-out of thousands of nodes outgrows the processor's cache, so those wait outside until nearly due.
    """

    def __init__(self, env: Environment) -> None:
        self.env = env
        self.now: Callable[[], int] = partial(getattr, env, "_now")
        self._shelves: dict[float, list[Any]] = {}

    def after(self, delay: int) -> Event:
        event, env = _Timeout(), self.env
        event.env, event.callbacks = env, []
        entry = env._now + delay, NORMAL, next(env._eid), event
        if len(env._queue) < _LONG_HEAP or delay < _SHELF_TICKS:
            heappush(env._queue, entry)
        elif shelf := self._shelves.get(start := entry[0] - entry[0] % _SHELF_TICKS):
            shelf.append(entry)
        else:
            self._shelves[start], release = [entry], _Timeout()
            release.callbacks = [self._release]
            env.schedule(release, URGENT, start - env.now)
        return event

    def call_after(self, delay: int, callback: Callable[[Event], None]) -> None:
        event, env = _Timeout(), self.env
        event.callbacks = [callback]
        heappush(env._queue, (env._now + delay, NORMAL, next(env._eid), event))

    def run(self, delay: int) -> None:
        """Process the events before the tick `delay` from now."""
        self.env.run(self._time_of(self.now() + delay))

    def _release(self, _: Event) -> None:
        heap = self.env._queue
        for entry in self._shelves.pop(self.env.now):
            heappush(heap, entry)

    def _time_of(self, tick: int) -> float:
        return tick


class ScaledTimeline(Timeline):
    """A user's environment, which counts in units of `unit_s`. Tick 0 is its time when this is made.

    Each event is placed from its whole tick, so rounding never accumulates.
    """

    def __init__(self, env: Environment, unit_s: float) -> None:
        super().__init__(env)
        self._origin = env.now
        self._ticks_per_unit = unit_s * TICKS_PER_S
        self.now = self._now

    def after(self, delay: int) -> Event:
        least = math.ulp(self.env.now) if delay else 0  # late on a float's scale, a tick may round away
        return Timeout(self.env, max(self._time_of(self.now() + delay) - self.env.now, least))

    def call_after(self, delay: int, callback: Callable[[Event], None]) -> None:
        self.after(delay).callbacks.append(callback)

    def _now(self) -> int:
        return round((self.env.now - self._origin) * self._ticks_per_unit)

    def _time_of(self, tick: int) -> float:
        return self._origin + tick / self._ticks_per_unit
