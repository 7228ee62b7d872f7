"""Simulated time as integer ticks, on any SimPy environment."""

import math
from collections.abc import Callable
from functools import partial

from simpy import Environment, Event, Timeout
from simpy.events import NORMAL

TICKS_PER_S = 1_000_000_000


def ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


class _Call(Event):
    """A time-out that is only called back from, and so is quick to make."""

    __init__ = object.__init__
    _ok, _value = True, None


class Timeline:
    """An environment whose own time is in ticks. `now()` is the tick, and `after(delay)` an event.

    Both are called several times for each frame, so they are bound straight to SimPy's own.
    """

    def __init__(self, env: Environment) -> None:
        self.env = env
        self.now: Callable[[], int] = partial(getattr, env, "_now")
        self.after: Callable[[int], Timeout] = partial(Timeout, env)

    def call_after(self, delay: int, callback: Callable[[Event], None]) -> None:
        call = _Call()
        call.callbacks = [callback]
        self.env.schedule(call, NORMAL, delay)

    def run(self, delay: int) -> None:
        """Process the events before the tick `delay` from now."""
        self.env.run(self._time_of(self.now() + delay))

    def _time_of(self, tick: int) -> float:
        return tick


class ScaledTimeline(Timeline):
    """An environment that counts in units of `unit_s`. Tick 0 is its time when this is made.

    Each event is placed from its whole tick, so rounding never accumulates.
    """

    def __init__(self, env: Environment, unit_s: float) -> None:
        super().__init__(env)
        self._origin = env.now
        self._ticks_per_unit = unit_s * TICKS_PER_S
        self.now, self.after = self._now, self._after

    def call_after(self, delay: int, callback: Callable[[Event], None]) -> None:
        self._after(delay).callbacks.append(callback)

    def _now(self) -> int:
        return round((self.env.now - self._origin) * self._ticks_per_unit)

    def _after(self, delay: int) -> Timeout:
        least = math.ulp(self.env.now) if delay else 0  # late on a float's scale, a tick may round away
        return Timeout(self.env, max(self._time_of(self.now() + delay) - self.env.now, least))

    def _time_of(self, tick: int) -> float:
        return self._origin + tick / self._ticks_per_unit
