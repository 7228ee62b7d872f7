"""All that a protocol can see and do."""

import math
from collections.abc import Callable, Generator
from functools import partial
from random import Random
from typing import Any

from simpy import Event, Process

from beamforming import Antenna, Snapshot
from sim.engine.faults import FAULTS, ProtocolError, Stalled, describe
from sim.engine.frames import Frame, freeze
from sim.engine.timeline import TICKS_PER_S, Timeline
from sim.engine.transceiver import Transceiver

#: The generator of a SimPy process.
Steps = Generator[Event, Any, Any]

#: A node that acts this often without time advancing is in an endless loop.
_MAX_STEPS_PER_TICK = 100_000


class Radio:
    """One node's radio, from when the node starts until it is switched off.

    Besides its methods it has the node's `id` (its index), its private `random` stream, and its data sheet:
    `antenna` and `sensitivity_dbm`. Times are on the node's own clock.
    """

    def __init__(
        self,
        transceiver: Transceiver,
        timeline: Timeline,
        snapshot: Snapshot,
        random: Random,
        drift_ppm: float,
        home: str | None,
    ) -> None:
        self.id: int = transceiver.node
        self.random: Random = random
        self.antenna: Antenna = snapshot.antenna
        self.sensitivity_dbm: float = snapshot.budget.sensitivity_dbm
        self._transceiver = transceiver
        self._timeline = timeline
        self._home = home
        self._started = timeline.now()
        self._ticks_per_s = TICKS_PER_S / (1 + random.uniform(-drift_ppm, drift_ppm) * 1e-6)
        self._tick, self._steps = -1, 0

    @property
    def now_s(self) -> float:
        """The node's clock. It starts at 0 when the node does, and drifts."""
        return (self._timeline.now() - self._started) / self._ticks_per_s

    @property
    def beam_deg(self) -> float:
        """Where the antenna points, or is turning to. It starts at random."""
        return self._transceiver.beam_deg

    def sleep(self, seconds: float) -> Event:
        """An event after `seconds`. Any time above 0 advances the clock."""
        if not 0 <= seconds < math.inf:
            raise ValueError(f"cannot sleep for {seconds} s")
        self._count_step()
        return self._timeline.after(round(seconds * self._ticks_per_s) or int(seconds > 0))

    def steer(self, beam_deg: float) -> Event:
        """Turn to the nearest beam that the antenna has, after the frames and turns already asked for.

        The radio is deaf while it turns. The event fires when it is done; waiting for it is optional.
        """
        if not math.isfinite(beam_deg):
            raise ValueError(f"cannot steer to {beam_deg}°")
        self._count_step()
        return self._transceiver.steer(self.antenna.nearest_beam_deg(beam_deg))

    def send(self, payload: Any = None) -> Event:
        """Broadcast an immutable copy of `payload`, after the frames and turns already asked for.

        The event's value is True once the frame has been sent, or False if it was dropped; waiting for it is
        optional.
        """
        self._count_step()
        return self._transceiver.send(*freeze(payload))

    def listen(self, callback: Callable[[Frame], object]) -> Callable[[], None]:
        """Call `callback` with each frame received, until the returned function is called."""
        self._transceiver.listen(callback)
        return partial(self._transceiver.unlisten, callback)

    def receive(self, timeout_s: float | None = None) -> Event:
        """An event whose value is the next frame received, or None after `timeout_s`."""
        event = Event(self._timeline.env)

        def settle(frame: Frame | None) -> None:
            if not event.triggered:
                stop()
                event.succeed(frame)

        stop = self.listen(settle)
        if timeout_s is not None:
            self.sleep(timeout_s).callbacks.append(lambda _: settle(None))
        return event

    def spawn(self, steps: Steps) -> Process:
        """Run a generator as another process of this node. It ends when the node is switched off."""
        if not isinstance(steps, Generator):
            raise TypeError(f"spawn takes a running generator, such as self.work(), not {steps!r}")
        self._count_step()
        return Process(self._timeline.env, self._guard(steps))

    def _guard(self, steps: Steps) -> Steps:
        """Drive `steps` while the node is on, and report its faults at its own line."""
        resume: Callable[[Any], Event] = steps.send
        value: Any = None
        while self._transceiver.on:
            try:
                event = resume(value)
                if not isinstance(event, Event):
                    steps.throw(TypeError(_not_an_event(event)))
                if event.callbacks is None:  # SimPy resumes at once after an event that is already over
                    try:
                        self._count_step()
                    except Stalled as stalled:
                        steps.throw(stalled.with_traceback(None))
            except StopIteration as end:
                return end.value
            except FAULTS as error:
                raise self._fault(error) from error
            try:
                resume, value = steps.send, (yield event)
            except Exception as error:
                resume, value = steps.throw, error
        steps.close()

    def _count_step(self) -> None:
        now = self._timeline.now()
        if now != self._tick:
            self._tick, self._steps = now, 0
        self._steps += 1
        if self._steps > _MAX_STEPS_PER_TICK:
            raise Stalled

    def _fault(self, error: BaseException) -> ProtocolError:
        if isinstance(error, ProtocolError):
            return ProtocolError(*error.args)
        return describe(error, f"node {self.id} at {self._timeline.now() / TICKS_PER_S:.6f} s", self._home)


def _not_an_event(value: object) -> str:
    if isinstance(value, Generator):
        return f"{value.__name__}(...) is a generator: run it with `yield from`"  # type: ignore[attr-defined]
    return f"a process must yield an event, such as radio.sleep(1.0), not {value!r}"
