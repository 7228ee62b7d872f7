"""All that a protocol can see and do."""

import math
from collections.abc import Callable, Generator
from functools import partial
from random import Random
from typing import Any, NoReturn

from simpy import Event, Process

from beamforming import Antenna
from sim.engine.clock import Clock
from sim.engine.faults import FAULTS, ProtocolError, Stalled, describe
from sim.engine.frames import Frame
from sim.engine.inbox import Inbox
from sim.engine.ports import Port
from sim.engine.records import Records
from sim.engine.timeline import TICKS_PER_S
from sim.engine.transceiver import Transceiver

#: The generator of a SimPy process.
Steps = Generator[Event, Any, Any]

_INSTEAD = {
    "tx_power_dbm": "give a frame its power with radio.send(payload, power_dbm=...)",
    "antenna": "use radio.quasi_omni(True) or radio.send(payload, omni=True) for 0 dBi",
    "beam_deg": "turn with radio.steer(beam_deg)",
}


class Radio:
    """One node's radio, from when the node starts until it is switched off. Assigning to it raises.

    Besides its methods it has the node's `id` (its index), its private `random` stream, and its data sheet:
    `antenna`, `tx_power_dbm` and `sensitivity_dbm`. Times are on the node's own clock.
    """

    __slots__ = (
        "__weakref__",
        "_clock",
        "_home",
        "_port",
        "_records",
        "_transceiver",
        "antenna",
        "id",
        "random",
        "sensitivity_dbm",
        "tx_power_dbm",
    )

    id: int
    random: Random
    antenna: Antenna
    tx_power_dbm: float
    sensitivity_dbm: float
    _transceiver: Transceiver
    _port: Port
    _clock: Clock
    _records: Records
    _home: str | None

    def __init__(
        self,
        transceiver: Transceiver,
        port: Port,
        clock: Clock,
        random: Random,
        records: Records,
        home: str | None,
    ) -> None:
        for name, value in {
            "id": transceiver.node,
            "random": random,
            "antenna": transceiver.antenna,
            "tx_power_dbm": transceiver.tx_power_dbm,
            "sensitivity_dbm": transceiver.sensitivity_dbm,
            "_transceiver": transceiver,
            "_port": port,
            "_clock": clock,
            "_records": records,
            "_home": home,
        }.items():
            object.__setattr__(self, name, value)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        instead = _INSTEAD.get(name, "keep a node's own state on the protocol, as self.name")
        raise AttributeError(f"cannot assign to radio.{name}: {instead}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete radio.{name}")

    @property
    def now_s(self) -> float:
        """The node's clock. Unless it is shared, it starts at 0 when the node does, and drifts."""
        clock = self._clock
        return (clock.timeline.now() - clock.zero) / clock.ticks_per_s

    @property
    def beam_deg(self) -> float:
        """Where the antenna points, or is turning to. It starts at random."""
        return self._transceiver.beam_deg

    def sleep(self, seconds: float) -> Event:
        """An event after `seconds`. Any time above 0 advances the clock."""
        if not 0 <= seconds < math.inf:
            raise ValueError(f"cannot sleep for {seconds} s")
        clock = self._clock
        clock.count_step()
        return clock.timeline.after(round(seconds * clock.ticks_per_s) or int(seconds > 0))

    def steer(self, beam_deg: float) -> Event:
        """Turn to the nearest beam that the antenna has, after the frames and turns already asked for.

        The radio is deaf while it turns. The event fires when it is done; waiting for it is optional.
        """
        if not math.isfinite(beam_deg):
            raise ValueError(f"cannot steer to {beam_deg}°")
        self._clock.count_step()
        return self._transceiver.queue(float(self.antenna.nearest_beam_deg(beam_deg)))

    def quasi_omni(self, on: bool = True) -> Event:
        """Listen at 0 dBi all round, or on the beam again. The change is queued and timed as a turn is.

        Frames still leave on the beam, and links are still those of the beams.
        """
        self._clock.count_step()
        return self._transceiver.queue(bool(on))

    def send(
        self, payload: Any = None, to: int | None = None, power_dbm: float | None = None, omni: bool = False
    ) -> Event:
        """Send an immutable copy of `payload`, after the frames and turns already asked for.

        Without `to` it is a broadcast, and the event's value is False only if it was dropped. With `to`, only
        that node gets it, once; it is retried, and the value says whether it was acknowledged. Waiting for
        the event is optional. `power_dbm` is at most the node's own, and `omni` sends at 0 dBi all round.
        """
        self._clock.count_step()
        return self._transceiver.send(payload, to, power_dbm, omni, self._port)

    def listen(self, callback: Callable[[Frame], object]) -> Callable[[], None]:
        """Call `callback` with each frame received, until the returned function is called."""
        if self._transceiver.on:
            self._port.listen(self.id, callback)
        return partial(self._port.unlisten, self.id, callback)

    def collect(self) -> Inbox:
        """An inbox for every frame from now on: quicker than `listen`, if none needs an answer at once."""
        return Inbox(self._port.post, self._transceiver, self._clock)

    def receive(
        self, timeout_s: float | None = None, match: Callable[[Frame], object] | None = None
    ) -> Event:
        """An event whose value is the next frame for which `match` is true, or None after `timeout_s`."""
        if not (match is None or callable(match)):
            raise TypeError(f"match must be a function of a frame, not {match!r}")
        event = Event(self._clock.timeline.env)

        def settle(frame: Frame | None) -> None:
            if not event.triggered and (frame is None or match is None or match(frame)):
                stop()
                event.succeed(frame)

        stop = self.listen(settle)
        if timeout_s is not None:
            self.sleep(timeout_s).callbacks.append(lambda _: settle(None))
        return event

    def record(self, name: str, value: float) -> None:
        """Set this node's value of a metric. Results have the mean, least and greatest over the nodes."""
        self._records.note(self.id, name, value, self._clock.timeline.now())

    def spawn(self, steps: Steps) -> Process:
        """Run a generator as another process of this node. It ends when the node is switched off."""
        if not isinstance(steps, Generator):
            raise TypeError(f"spawn takes a running generator, such as self.work(), not {steps!r}")
        self._clock.count_step()
        return Process(self._clock.timeline.env, self._guard(steps))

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
                        self._clock.count_step()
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

    def _fault(self, error: BaseException) -> ProtocolError:
        if isinstance(error, ProtocolError):
            return ProtocolError(*error.args)
        now_s = self._clock.timeline.now() / TICKS_PER_S
        return describe(error, f"node {self.id} at {now_s:.6f} s", self._home)


def _not_an_event(value: object) -> str:
    if isinstance(value, Generator):
        return f"{value.__name__}(...) is a generator: run it with `yield from`"  # type: ignore[attr-defined]
    return f"a process must yield an event, such as radio.sleep(1.0), not {value!r}"
