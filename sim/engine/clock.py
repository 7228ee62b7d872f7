"""A node's own time."""

from sim.engine.faults import Stalled
from sim.engine.timeline import TICKS_PER_S, Timeline

#: A node that acts this often without time advancing is in an endless loop.
_MAX_STEPS_PER_TICK = 100_000


class Clock:
    """Reads 0 at the tick `zero`, and runs fast by `error_ppm`."""

    __slots__ = "_steps", "_tick", "ticks_per_s", "timeline", "zero"

    def __init__(self, timeline: Timeline, zero: int, error_ppm: float) -> None:
        self.timeline = timeline
        self.zero = zero
        self.ticks_per_s = TICKS_PER_S / (1 + error_ppm * 1e-6)
        self._tick, self._steps = timeline.now(), 0

    def count_step(self) -> None:
        """Note one act of the node, and raise `Stalled` if time has stood still for too many."""
        self._steps += 1
        if self._steps > _MAX_STEPS_PER_TICK:
            if self.timeline.now() == self._tick:
                raise Stalled
            self._tick, self._steps = self.timeline.now(), 0
