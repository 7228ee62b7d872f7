"""The air: it carries each frame from its sender to the nodes that can decode it."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass
from random import Random
from typing import Any

from beamforming import Snapshot
from sim.engine.counters import Counters
from sim.engine.faults import FAULTS
from sim.engine.frames import Frame
from sim.engine.interference import Interference
from sim.engine.links import LinkTable
from sim.engine.settings import EngineSettings
from sim.engine.signals import FADING_CLIP_DB, Fades, RecentSignals, Signal
from sim.engine.timeline import ticks

#: Takes the tick, the node, the kind of event and its details.
Tracer = Callable[[int, int, str, dict[str, Any]], None]
Listener = Callable[[Frame], object]

_new_tuple = tuple.__new__  # a named tuple's own constructor is three times slower


@dataclass(slots=True)
class _Transmission:
    signal: Signal
    payload: Any
    size_bytes: int
    #: Who may receive it.
    margins_db: dict[int, float]
    #: Where the signals that may overlap it collect.
    nearby: list[list[Signal]]


class Medium:
    """Decides every reception of a frame at once, when the frame ends. It schedules no events itself.

    A turning node hears nothing and a sending node does not turn, so both beams hold still during any frame
    that arrives.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        beams_deg: list[float],
        settings: EngineSettings,
        random: Random,
        trace: Tracer | None,
    ) -> None:
        self.beams_deg = beams_deg
        self.counters = Counters()
        self.trace = trace
        self._settings = settings
        self._random = random
        self._sensitivity_dbm = snapshot.budget.sensitivity_dbm
        self._noise_margin_db = settings.noise_dbm + settings.sinr_db - self._sensitivity_dbm
        self._sense_delay = max(ticks(settings.sense_delay_s), 1)
        self._fading_shape = {"none": 0, "rayleigh": 1, "nakagami": settings.nakagami_shape}[settings.fading]
        self._on_air: dict[int, _Transmission] = {}
        #: What to call with each frame that a node receives.
        self.listeners: list[tuple[Listener, ...]] = [()] * len(snapshot)
        #: What turns an error in one of a node's listeners into the one to raise.
        self._blame: dict[int, Callable[[BaseException], Exception]] = {}
        #: The tick since which each node has been on and still.
        self._listening_since: list[float] = [math.inf] * len(snapshot)
        self.move(snapshot)
        self._recent = RecentSignals(self._interference.reach_m)

    def move(self, snapshot: Snapshot) -> None:
        """Take new positions. Frames on the air keep the powers that they started with."""
        self._links = LinkTable(snapshot, self.beams_deg, FADING_CLIP_DB if self._fading_shape else 0.0)
        self._interference = Interference(snapshot, self.beams_deg, self._settings)

    def attach(self, node: int, blame: Callable[[BaseException], Exception], now: int) -> None:
        self._blame[node] = blame
        self._listening_since[node] = now

    def detach(self, node: int, now: int) -> None:
        """Take a node off the air, cutting short any frame that it is sending."""
        self.listeners[node] = ()
        self._listening_since[node] = math.inf
        if frame := self._on_air.pop(node, None):
            frame.signal.end = now
            for receiver in frame.margins_db:
                self._lose(now, receiver, node, "off")

    def turn(self, node: int, beam_deg: float, now: int, done: int) -> None:
        self.beams_deg[node] = beam_deg
        self._links.turn(node, beam_deg)
        self._listening_since[node] = done
        counters = self.counters
        counters.turns += 1
        counters.last_turn = now, counters.frames, counters.bytes
        if self.trace:
            self.trace(now, node, "turn", {"beam_deg": beam_deg})

    def busy(self, node: int, now: int) -> bool:
        """Whether a frame reaches `node` with at least the sensitivity, and has for the sensing delay."""
        linked = self._links.margins_db[node]
        for sender in linked.keys() & self._on_air.keys():
            signal = self._on_air[sender].signal
            fade_db = 0.0 if signal.fades_db is None else signal.fades_db[node]
            if signal.start + self._sense_delay <= now < signal.end and linked[sender] + fade_db >= 0:
                return True
        return False

    def start(self, node: int, payload: Any, size_bytes: int, now: int, end: int) -> None:
        """Put a frame on the air. The sender calls `finish` at `end`."""
        counters = self.counters
        counters.frames += 1
        counters.bytes += size_bytes
        if self.trace:
            self.trace(now, node, "send", {"bytes": size_bytes, "beam_deg": self.beams_deg[node]})
        at = self._interference.at[node]
        margins_db = self._links.margins_db[node].copy()
        fades_db = None
        linked = len(margins_db)
        if self._fading_shape:
            fades_db = Fades(self._random, self._fading_shape)
            margins_db, faded = _fade(margins_db, fades_db)
            for receiver in faded:
                self._lose(now, receiver, node, "fading")
            linked = len(margins_db) + len(faded)
        counters.losses["pointing"] += max(self._links.in_range[node] - linked, 0)

        signal = Signal(node, at, self.beams_deg[node], now, end, fades_db)
        oldest = next(iter(self._on_air.values()), None)
        nearby = self._recent.add(signal, oldest.signal.start if oldest else now)
        self._on_air[node] = _Transmission(signal, payload, size_bytes, margins_db, nearby)

    def finish(self, node: int) -> None:
        """End the frame that `node` is sending, and deliver it."""
        frame = self._on_air.pop(node)
        if not frame.margins_db:
            return
        start, now = frame.signal.start, frame.signal.end
        sending: Container[int] = ()
        drowned: Container[int] = ()
        if self._settings.collisions and (others := self._recent.overlapping(frame.signal, frame.nearby)):
            sending = {other.sender for other in others}
            drowned = self._interference.drowned(frame.signal, frame.margins_db, others)
        listening_since, loss = self._listening_since, self._settings.frame_loss
        heard = []
        for receiver, margin_db in frame.margins_db.items():
            if listening_since[receiver] > start:
                cause = "off" if listening_since[receiver] == math.inf else "steering"
            elif receiver in sending:
                cause = "half_duplex"
            elif margin_db < self._noise_margin_db:
                cause = "noise"
            elif receiver in drowned:
                cause = "collision"
            elif loss and self._random.random() < loss:
                cause = "random"
            else:
                heard.append((receiver, self._sensitivity_dbm + margin_db))
                continue
            self._lose(now, receiver, node, cause)

        self.counters.received += len(heard)
        payload, size_bytes, listeners, trace = frame.payload, frame.size_bytes, self.listeners, self.trace
        for receiver, power_dbm in heard:
            if trace:
                trace(now, receiver, "receive", {"sender": node, "power_dbm": power_dbm})
            try:
                for listener in listeners[receiver]:
                    listener(_new_tuple(Frame, (node, payload, power_dbm, size_bytes)))
            except FAULTS as error:
                raise self._blame[receiver](error) from error

    def _lose(self, now: int, receiver: int, sender: int, cause: str) -> None:
        self.counters.losses[cause] += 1
        if self.trace:
            self.trace(now, receiver, "loss", {"sender": sender, "cause": cause})


def _fade(margins_db: dict[int, float], fades_db: Fades) -> tuple[dict[int, float], list[int]]:
    """The margins of the nodes that still hear a frame, and the linked nodes that no longer do."""
    heard = {node: faded for node, margin in margins_db.items() if (faded := margin + fades_db[node]) >= 0}
    return heard, [node for node, margin in margins_db.items() if margin >= 0 and node not in heard]
