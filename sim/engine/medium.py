"""The air: it carries each frame from its sender to the nodes that can decode it."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from beamforming import Snapshot
from beamforming.arrays import Ints
from beamforming.compiled import unchecked
from beamforming.machine import OWN, encode
from sim.engine.air import receiving, room, sending
from sim.engine.air.bounds import listed_losses, set_bounds
from sim.engine.air.interference import answer
from sim.engine.air.links import OwnGains, links_of
from sim.engine.air.state import COMMON, CRAMPED, NEVER, NODE, OFF, RECEIVED, Air
from sim.engine.counters import LOSSES, Tally
from sim.engine.faults import FAULTS
from sim.engine.frames import Frame, Known, Outgoing
from sim.engine.memory import check_memory
from sim.engine.ports import Port
from sim.engine.settings import EngineSettings
from sim.engine.timeline import ticks

#: Takes the tick, the node, the kind of event and its details.
Tracer = Callable[[int, int, str, dict[str, Any]], None]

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
        #: The beam protocol's port. Its counters also have every turn.
        self.port = Port(len(snapshot))
        self.counters = self.port.counters
        self._ports = [self.port]
        self.trace = trace
        self.header_bytes = settings.header_bytes
        self.frozen: Known = {}
        self.tx_power_dbm: list[float] = snapshot.radios.tx_power_dbm.tolist()
        self.sensitivity_dbm: list[float] = snapshot.radios.sensitivity_dbm.tolist()
        self._tx_power_mw = [10 ** (power_dbm / 10) for power_dbm in self.tx_power_dbm]
        self._settings, self._senses = settings, settings.carrier_sense
        self._random = random
        #: What turns an error in one of a node's listeners into the one to raise.
        self._blame: dict[int, Callable[[BaseException], Exception]] = {}
        self._changes = itertools.count(1)

        self._air = air = _new_air(snapshot, beams_deg, settings, random)
        air.common["tracing"] = trace is not None
        self._own = frozenset(np.flatnonzero(air.nodes["pattern"] == OWN).tolist())
        # Python reads and writes single numbers sooner through these than through NumPy.
        self._beams_deg, self._listening_since, self._turned, self._quasi_omni = (
            air.nodes[name].data for name in ("beam_deg", "listening_since", "turned", "quasi_omni")
        )
        self._receivers, self._powers_dbm = air.receivers.data, air.powers_dbm.data
        self._place(snapshot)
        outcomes, post = self.counters.outcomes, self.port.post
        self._start = unchecked(sending.start, air, outcomes, 0, 0, False, 0.0, 0, 0, False)
        ears = self.port.listening, post.boxes, post.counts
        self._finish = unchecked(receiving.finish, air, 0, outcomes, *ears, 0, 0, False, False)

    def open_port(self, prefix: str) -> Port:
        self._ports.append(Port(len(self.beams_deg), prefix))
        return self._ports[-1]

    def move(self, snapshot: Snapshot) -> None:
        """Take new positions. Frames on the air keep the powers that they started with."""
        common = self._air.common[0]
        common["moved"], common["key_at_move"] = next(self._changes), common["key"]
        self._place(snapshot)

    def attach(self, node: int, blame: Callable[[BaseException], Exception], now: int) -> None:
        self._blame[node] = blame
        self._listening_since[node] = now

    def detach(self, node: int) -> None:
        """Take a node off the air. Its transceiver must `cut_short` any frame that it is sending."""
        for port in self._ports:
            port.leave(node)
        self._listening_since[node], self._quasi_omni[node] = NEVER, False

    def turn(self, node: int, beam_deg: float, now: int, done: int) -> None:
        self.beams_deg[node] = self._beams_deg[node] = beam_deg
        self._listening_since[node], self._turned[node] = done, next(self._changes)
        if node in self._own:
            self._own_gains.turn(node, beam_deg)
        counters = self.counters
        counters.turns += 1
        counters.last_turn = now, counters.frames, counters.bytes
        if self.trace:
            self.trace(now, node, "turn", {"beam_deg": beam_deg})

    def switch_quasi_omni(self, node: int, on: bool, now: int, done: int) -> bool:
        """Listen at 0 dBi or on the beam. Returns whether that is a change."""
        if self._quasi_omni[node] == on:
            return False
        self._quasi_omni[node], self._listening_since[node], self._turned[node] = (
            on,
            done,
            next(self._changes),
        )
        if self.trace:
            self.trace(now, node, "quasi_omni", {"on": on})
        return True

    def start(self, node: int, frame: Outgoing, now: int, end: int) -> int:
        """Put a frame on the air, and return the key to `finish` it with; or 0 if the channel is busy."""
        counters, cut_db, to = frame.port.counters, frame.cut_db, frame.to
        tally, sense = (counters.acks, False) if frame.ack else (counters, self._senses)
        if to is None:
            to = sending.ALL
        while (
            key := self._start(self._air, tally.outcomes, node, to, frame.omni, cut_db, now, end, sense)
        ) < 0:
            self._air = room.with_room_to_send(self._air)
        if key:
            tally.frames += 1
            tally.bytes += frame.size_bytes
            power_mw = self._tx_power_mw[node]
            counters.energy_mw_ticks += (end - now) * (
                power_mw * 10 ** (-cut_db / 10) if cut_db else power_mw
            )
            if self.trace:
                self.trace(now, node, tally.prefix + "send", self._details(node, frame))
        return key

    def finish(self, key: int, frame: Outgoing) -> int:
        """End a frame, and count the nodes to `deliver` it to. For a unicast, that says if it arrived."""
        port, answered = frame.port, False
        post, tally = port.post, port.counters.acks if frame.ack else port.counters
        if frame.ack or frame.delivered or not post.readers:
            payload = receiving.UNCOLLECTED
        else:
            payload = 0 if frame.payload is None else post.keep(frame.payload)
        while (
            count := self._finish(
                self._air,
                key,
                tally.outcomes,
                port.listening,
                post.boxes,
                post.counts,
                payload,
                frame.size_bytes,
                tally is self.counters,
                answered,
            )
        ) < 0:
            if count == CRAMPED:
                self._air = room.with_room_to_receive(self._air, self._random)
            else:
                answer(self._air, self._snapshot)
                answered = True
        if self.trace:
            self._trace_losses(self.trace, tally)
        return count

    def cut_short(self, key: int, frame: Outgoing, now: int) -> None:
        """End a frame whose sender has failed."""
        air = self._air
        live = air.signals[air.common[0]["ended"] : air.common[0]["signals"]]
        signal = live[np.flatnonzero(live["key"] == key)[0]]
        signal["end"] = now
        outcomes = air.arrivals["outcome"][signal["first"] : signal["last"]]
        outcomes[outcomes == RECEIVED] = OFF
        self.finish(key, frame)

    def deliver(self, node: int, frame: Outgoing, count: int, now: int) -> None:
        """Hand over the frame just finished. An acknowledgement or a duplicate is only traced."""
        payload, size_bytes, trace = frame.payload, frame.size_bytes, self.trace
        handlers, fresh = frame.port.handlers, not (frame.ack or frame.delivered)
        receivers, powers_dbm = self._receivers, self._powers_dbm
        for index in range(count):
            receiver = receivers[index]
            if receiver < 0:
                frame.port.post.empty(~receiver)
                continue
            if trace:
                event = frame.port.counters.prefix + ("ack_receive" if frame.ack else "receive")
                trace(now, receiver, event, {"sender": node, "power_dbm": powers_dbm[index]})
            if fresh:
                try:
                    handlers[receiver](_new_tuple(Frame, (node, payload, powers_dbm[index], size_bytes)))
                except FAULTS as error:
                    raise self._blame[receiver](error) from error

    def first_heard(self) -> tuple[Ints, Ints]:
        """The pairs that have had a frame of the beam protocol, as sender × nodes + receiver, and when."""
        rows = room.first_heard(self._air)
        return rows["pair"], rows["tick"]

    def _place(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot = replace(snapshot, off=frozenset()) if snapshot.off else snapshot
        air = self._air
        air.nodes["x_m"], air.nodes["y_m"] = snapshot.positions_m.T
        if snapshot.heights_m is not None:
            air.nodes["z_m"] = snapshot.heights_m
        # The losses come first, so that no error parts nodes from their links.
        losses = listed_losses(air.common[0], snapshot)
        self._air = air._replace(
            links=links_of(snapshot, air.nodes, self._settings.most_fading_db), losses=losses
        )
        if self._own:
            self._own_gains = OwnGains(snapshot, self._air)

    def _details(self, node: int, frame: Outgoing) -> dict[str, Any]:
        details: dict[str, Any] = {"bytes": frame.size_bytes, "beam_deg": self.beams_deg[node]}
        if frame.to is not None:
            details["to"] = frame.to
        if frame.cut_db:
            details["power_dbm"] = self.tx_power_dbm[node] - frame.cut_db
        if frame.omni:
            details["omni"] = True
        return details

    def _trace_losses(self, trace: Tracer, tally: Tally) -> None:
        """Those of the frame that has just ended."""
        air = self._air
        signal = air.signals[air.common[0]["ended"] - 1]
        now, sender = int(signal["end"]), int(signal["sender"])
        for _, _, receiver, outcome in air.arrivals[signal["first"] : signal["last"]].tolist():
            if outcome != RECEIVED:
                trace(now, receiver, tally.prefix + "loss", {"sender": sender, "cause": LOSSES[outcome]})


def _new_air(snapshot: Snapshot, beams_deg: list[float], settings: EngineSettings, random: Random) -> Air:
    radios = snapshot.radios
    numbers, places = encode(radios.patterns)
    nodes, commons = np.zeros(len(snapshot), NODE), np.zeros(1, COMMON)
    for name in "heading_deg", "tilt_deg", "tx_power_dbm", "sensitivity_dbm", "peak_dbi":
        nodes[name] = getattr(radios, name)
    nodes["pattern"], nodes["beam_deg"], nodes["listening_since"] = places[radios.kind], beams_deg, NEVER
    common = commons[0]
    for name in "noise_dbm", "sinr_db", "frame_loss", "most_fading_db", "collisions":
        common[name] = getattr(settings, name)
    common["cutoff_dbm"] = settings.noise_dbm - settings.interference_cutoff_db
    common["sense_delay"] = max(ticks(settings.sense_delay_s), 1)
    if settings.fading != "none":
        common["fading_shape"] = 1 if settings.fading == "rayleigh" else settings.nakagami_shape
        common["fading_seed"] = random.getrandbits(63)
    set_bounds(common, snapshot)
    return Air(commons, nodes, numbers, np.zeros(2 * len(nodes), np.int64), np.zeros(2 * len(nodes)))
