"""The air: it carries each frame from its sender to the nodes that can decode it."""

import itertools
import math
from collections.abc import Callable, Container
from random import Random
from typing import Any

from beamforming import Snapshot
from sim.engine.counters import Tally
from sim.engine.faults import FAULTS
from sim.engine.frames import Frame, Known, Outgoing
from sim.engine.interference import Interference
from sim.engine.links import LinkTable
from sim.engine.memory import check_memory
from sim.engine.ports import Port
from sim.engine.settings import EngineSettings
from sim.engine.signals import Fades, ListedSignals, RecentSignals, Signal
from sim.engine.timeline import ticks

#: Takes the tick, the node, the kind of event and its details.
Tracer = Callable[[int, int, str, dict[str, Any]], None]

#: The nodes that decoded a frame, each with its power in dBm.
Heard = list[tuple[int, float]]

_new_tuple = tuple.__new__  # a named tuple's own constructor is three times slower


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
        check_memory(snapshot, settings.most_fading_db)
        self.beams_deg = beams_deg
        #: The nodes that listen at 0 dBi.
        self.quasi_omni: set[int] = set()
        #: The beam protocol's port. Its counters also have every turn.
        self.port = Port(len(snapshot))
        self.counters = self.port.counters
        self._ports = [self.port]
        self.trace = trace
        self.frozen: Known = {}
        self.tx_power_dbm: list[float] = snapshot.radios.tx_power_dbm.tolist()
        self.sensitivity_dbm: list[float] = snapshot.radios.sensitivity_dbm.tolist()
        self._tx_power_mw = [10 ** (power_dbm / 10) for power_dbm in self.tx_power_dbm]
        self._noise_margin_db = [settings.noise_dbm + settings.sinr_db - dbm for dbm in self.sensitivity_dbm]
        self._settings = settings
        self._random = random
        self._sense_delay = max(ticks(settings.sense_delay_s), 1)
        self._fading_shape = {"none": 0, "rayleigh": 1, "nakagami": settings.nakagami_shape}[settings.fading]
        #: Frames in the order of their starts. A node's one frame on its beam has the node as its key, which
        #: carrier sense looks up from the link table. Any other has a negative key, also kept in `_unlisted`.
        self._on_air: dict[int, Signal] = {}
        self._unlisted: set[int] = set()
        self._unlisted_keys = itertools.count(-1, -1)
        #: What turns an error in one of a node's listeners into the one to raise.
        self._blame: dict[int, Callable[[BaseException], Exception]] = {}
        #: The tick since which each node has been on and still.
        self._listening_since: list[float] = [math.inf] * len(snapshot)
        self._links = LinkTable(snapshot, beams_deg, self.quasi_omni, settings.most_fading_db)
        self._interference = Interference(snapshot, beams_deg, self.quasi_omni, settings)
        self._recent: RecentSignals | ListedSignals = RecentSignals(self._interference.reach.apart_m)
        if snapshot.losses is not None and snapshot.losses.unlisted == "blocked":
            self._recent = ListedSignals(len(snapshot), snapshot.losses)

    def open_port(self, prefix: str) -> Port:
        self._ports.append(Port(len(self.beams_deg), prefix))
        return self._ports[-1]

    def move(self, snapshot: Snapshot) -> None:
        """Take new positions. Frames on the air keep the powers that they started with."""
        self._links = LinkTable(snapshot, self.beams_deg, self.quasi_omni, self._settings.most_fading_db)
        self._interference.move(snapshot)

    def attach(self, node: int, blame: Callable[[BaseException], Exception], now: int) -> None:
        self._blame[node] = blame
        self._listening_since[node] = now

    def detach(self, node: int, now: int) -> None:
        """Take a node off the air, cutting short any frame that it is sending."""
        for port in self._ports:
            port.listeners[node] = ()
        self._listening_since[node] = math.inf
        if node in self.quasi_omni:
            self.quasi_omni.remove(node)
            self._links.turn(node, self.beams_deg[node])
        for key in [key for key, signal in self._on_air.items() if signal.sender == node]:
            signal = self._on_air.pop(key)
            self._unlisted.discard(key)
            signal.end = now
            for receiver in signal.margins_db:
                self._lose(signal.tally, now, receiver, node, "off")

    def turn(self, node: int, beam_deg: float, now: int, done: int) -> None:
        self.beams_deg[node] = beam_deg
        self._links.turn(node, beam_deg)
        self._listening_since[node] = done
        counters = self.counters
        counters.turns += 1
        counters.last_turn = now, counters.frames, counters.bytes
        if self.trace:
            self.trace(now, node, "turn", {"beam_deg": beam_deg})

    def switch_quasi_omni(self, node: int, on: bool, now: int, done: int) -> None:
        (self.quasi_omni.add if on else self.quasi_omni.discard)(node)
        self._links.turn(node, self.beams_deg[node])
        self._listening_since[node] = done
        if self.trace:
            self.trace(now, node, "quasi_omni", {"on": on})

    def busy(self, node: int, now: int) -> bool:
        """Whether a frame reaches `node` with at least its sensitivity, and has for the sensing delay."""
        links = self._links
        if not self._unlisted and self._on_air.keys().isdisjoint(links.margins_db[node].keys()):
            return False
        keys = links.margins_db[node].keys() & self._on_air.keys()
        for key in (*keys, *self._unlisted) if self._unlisted else keys:
            signal = self._on_air[key]
            if (full_db := links.margin_db(signal.sender, node, signal.omni)) is not None:
                fade_db = 0.0 if signal.fades_db is None else signal.fades_db[node]
                margin_db = full_db - signal.cut_db + fade_db
                if signal.start + self._sense_delay <= now < signal.end and margin_db >= 0:
                    return True
        return False

    def start(self, node: int, frame: Outgoing, now: int, end: int) -> int:
        """Put a frame on the air. The sender passes the key that this returns to `finish` at `end`."""
        counters, omni, cut_db = frame.port.counters, frame.omni, frame.cut_db
        tally = counters.acks if frame.ack else counters
        tally.frames += 1
        tally.bytes += frame.size_bytes
        power_mw = self._tx_power_mw[node]
        counters.energy_mw_ticks += (end - now) * (power_mw * 10 ** (-cut_db / 10) if cut_db else power_mw)
        if self.trace:
            self.trace(now, node, tally.prefix + "send", self._details(node, frame))

        margins_db, addressed = self._links.margins_of(node, omni, cut_db), self._links.in_range[node]
        if (to := frame.to) is not None:
            margins_db, addressed = {to: margins_db[to]} if to in margins_db else {}, 1
        fades_db = None
        if self._fading_shape:
            fades_db = Fades(self._random, self._fading_shape)
            margins_db, faded = _fade(margins_db, fades_db)
            for receiver in faded:
                self._lose(tally, now, receiver, node, "fading")
            addressed -= len(faded)
        if addressed > len(margins_db):
            tally.losses["pointing"] += addressed - len(margins_db)

        at, on_air = self._interference.at[node], self._on_air
        signal = Signal(node, at, self.beams_deg[node], omni, cut_db, now, end, fades_db, margins_db, tally)
        self._recent.add(signal, next(iter(on_air.values())).start if on_air else now)
        key = node
        if omni or node in on_air:
            self._unlisted.add(key := next(self._unlisted_keys))
        on_air[key] = signal
        return key

    def finish(self, key: int) -> Heard:
        """End a frame, and decide who has decoded it."""
        signal = self._on_air.pop(key)
        if key < 0:
            self._unlisted.remove(key)
        heard: Heard = []
        if not signal.margins_db:
            return heard
        start, now, tally = signal.start, signal.end, signal.tally
        sending: Container[int] = ()
        drowned: Container[int] = ()
        if self._settings.collisions and (others := self._recent.overlapping(signal)):
            sending = {other.sender for other in others}
            drowned = self._interference.drowned(signal, others)
        listening_since, loss = self._listening_since, self._settings.frame_loss
        noise_margin_db, sensitivity_dbm = self._noise_margin_db, self.sensitivity_dbm
        for receiver, margin_db in signal.margins_db.items():
            if listening_since[receiver] > start:
                cause = "off" if listening_since[receiver] == math.inf else "steering"
            elif receiver in sending:
                cause = "half_duplex"
            elif margin_db < noise_margin_db[receiver]:
                cause = "noise"
            elif receiver in drowned:
                cause = "collision"
            elif loss and self._random.random() < loss:
                cause = "random"
            else:
                heard.append((receiver, sensitivity_dbm[receiver] + margin_db))
                continue
            self._lose(tally, now, receiver, signal.sender, cause)
        tally.received += len(heard)
        return heard

    def deliver(self, node: int, frame: Outgoing, heard: Heard, now: int) -> None:
        """Hand `node`'s frame to those that decoded it. An acknowledgement or a duplicate is only traced."""
        payload, size_bytes, port, trace = frame.payload, frame.size_bytes, frame.port, self.trace
        listeners, first_heard, fresh = (
            port.listeners,
            port.first_heard[node],
            not (frame.ack or frame.delivered),
        )
        for receiver, power_dbm in heard:
            if trace:
                event = port.counters.prefix + ("ack_receive" if frame.ack else "receive")
                trace(now, receiver, event, {"sender": node, "power_dbm": power_dbm})
            if fresh:
                if receiver not in first_heard:
                    first_heard[receiver] = now
                try:
                    for listener in listeners[receiver]:
                        listener(_new_tuple(Frame, (node, payload, power_dbm, size_bytes)))
                except FAULTS as error:
                    raise self._blame[receiver](error) from error

    def _details(self, node: int, frame: Outgoing) -> dict[str, Any]:
        details: dict[str, Any] = {"bytes": frame.size_bytes, "beam_deg": self.beams_deg[node]}
        if frame.to is not None:
            details["to"] = frame.to
        if frame.cut_db:
            details["power_dbm"] = self.tx_power_dbm[node] - frame.cut_db
        if frame.omni:
            details["omni"] = True
        return details

    def _lose(self, tally: Tally, now: int, receiver: int, sender: int, cause: str) -> None:
        tally.losses[cause] += 1
        if self.trace:
            self.trace(now, receiver, tally.prefix + "loss", {"sender": sender, "cause": cause})


def _fade(margins_db: dict[int, float], fades_db: Fades) -> tuple[dict[int, float], list[int]]:
    """The margins of the nodes that still hear a frame, and the linked nodes that no longer do."""
    heard = {node: faded for node, margin in margins_db.items() if (faded := margin + fades_db[node]) >= 0}
    return heard, [node for node, margin in margins_db.items() if margin >= 0 and node not in heard]
