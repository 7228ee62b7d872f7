"""A scenario brought to life: one protocol on every node."""

import math
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np
from simpy import Environment, Event

from beamforming import Connectivity, InputError, Omni, Snapshot
from beamforming.streams import stream_seed
from scenarios import Scenario
from sim.engine.angles import OwnAngles, random_beam_deg
from sim.engine.clock import Clock
from sim.engine.discovery import discovery
from sim.engine.faults import FAULTS, Stalled, describe
from sim.engine.frames import Frame
from sim.engine.installed import Installed
from sim.engine.memory import rare_collections
from sim.engine.protocol import Protocol, check_protocol
from sim.engine.radio import Radio, Steps
from sim.engine.records import Records
from sim.engine.settings import EngineSettings
from sim.engine.timeline import TICKS_PER_S, ScaledTimeline, Timeline, ticks
from sim.engine.transceiver import Transceiver
from sim.engine.watchdog import Watchdog


class Network:
    """Runs `protocol` on each node of `scenario`. Nodes are addressed by index.

    Without `env`, call `run`. With your own SimPy environment, run that instead: one unit of its time is
    `time_unit_s` seconds, and the network's time 0 is the moment at which it is attached. `trace` is called
    with a dict for each event.
    """

    def __init__(
        self,
        scenario: Scenario,
        protocol: type[Protocol],
        params: Mapping[str, Any] | None = None,
        settings: EngineSettings | None = None,
        *,
        env: Environment | None = None,
        time_unit_s: float = 1.0,
        trace: Callable[[dict[str, Any]], object] | None = None,
    ) -> None:
        from sim.engine.medium import Medium  # with Numba, which is slow to import

        check_protocol(protocol)
        if not 0 < time_unit_s < math.inf:
            raise InputError(f"time_unit_s must be positive, not {time_unit_s}")
        if protocol.omnidirectional:
            scenario = replace(scenario, start=replace(scenario.start, antenna=Omni(), antennas={}))
        self.scenario = scenario
        #: The running instance of each node that is on and has started.
        self.protocols: dict[int, Protocol] = {}
        self.protocol = protocol
        self._settings = settings or EngineSettings()
        self._timeline = Timeline(Environment(0)) if env is None else ScaledTimeline(env, time_unit_s)
        self._watchdog = Watchdog(self._timeline.now, self._settings.stall_limit_s)
        self._installed = Installed(protocol, scenario, params or {})
        self.params = self._installed.params
        self._records = Records()
        self._trace = trace
        self._off = set(scenario.start.off)
        #: The nodes where the medium has them, which is as of the last step of movement.
        self._placed = scenario.start
        self._switches = deque(scenario.switches)
        self._transceivers: dict[int, Transceiver] = {}
        self._lives: Counter[int] = Counter()
        self._listeners: list[Callable[[int, Frame], object]] = []

        start, draws = scenario.start, self._random("start")
        beams_deg = [random_beam_deg(start.antenna_of(node), draws) for node in range(len(start))]
        tracer = self._emit if trace else None
        self._medium = Medium(start, beams_deg, self._settings, self._random("medium"), tracer)
        for node in range(len(start)):
            delay = ticks(draws.random() * self._settings.start_spread_s)
            if node not in self._off:
                self._timeline.after(delay).callbacks.append(partial(self._first_start, node))
        self._timeline.env.process(self._follow_switches())
        self._timeline.env.process(self._follow_movement())

    @property
    def now_s(self) -> float:
        return self._timeline.now() / TICKS_PER_S

    @property
    def beams_deg(self) -> list[float]:
        """Where each antenna points now."""
        return list(self._medium.beams_deg)

    def beam_deg(self, node: int) -> float:
        """One of `beams_deg`."""
        return self._medium.beams_deg[node]

    @property
    def default_duration_s(self) -> float:
        """How long the protocol expects to need on a static network."""
        return self._settings.start_spread_s + self._installed.duration_s(self.params)

    def run(self, until_s: float | None = None) -> None:
        """Advance to `until_s`, or to `default_duration_s`, the scenario's switches at that time included."""
        delay = ticks(self.default_duration_s if until_s is None else until_s) - self._timeline.now()
        if delay <= 0:
            return
        try:
            with self._watchdog, rare_collections(len(self._placed)):
                self._timeline.run(delay)
        except Stalled as stalled:
            raise describe(stalled, f"at {self.now_s:.6f} s") from None
        self._apply_switches()

    def snapshot(self) -> Snapshot:
        """The network as it is now, ready for `optimizer.solve`."""
        snapshot = self.scenario.snapshot(self.now_s)
        return snapshot if snapshot.off == self._off else replace(snapshot, off=frozenset(self._off))

    def connectivity(self) -> Connectivity:
        """The links that the beams make now, and their metrics."""
        return Connectivity(self.snapshot(), self._medium.beams_deg)

    def counts(self) -> dict[str, Any]:
        """Frames, bytes, energy, turns, losses by cause and the time of the last turn, so far."""
        return self._medium.counters.summary(self._timeline.now())

    def discovery(self) -> dict[str, float | None]:
        """Of the ordered pairs that the right beams could link now, those whose sender has been heard.

        It has their `share`, and `time_50_s`, `time_90_s` and `time_99_s`, which are None until reached.
        """
        return discovery(self.snapshot(), *self._medium.first_heard())

    def metrics(self) -> dict[str, dict[str, float]]:
        """For each name given to `Radio.record`, the `mean`, `min` and `max` of the nodes' last values."""
        return {name: metric.summary() for name, metric in self._records.items()}

    def metric_series(self) -> dict[str, dict[str, list[float]]]:
        """`metrics` over time, as lists beside `time_s`. Each of at most 400 points holds until the next."""
        return {name: metric.series() for name, metric in self._records.items()}

    def send(
        self,
        node: int,
        payload: Any = None,
        to: int | None = None,
        power_dbm: float | None = None,
        omni: bool = False,
    ) -> Event:
        """Send a frame from `node`, as `Radio.send` does. A node that is not running drops it."""
        if transceiver := self._transceivers.get(self._checked(node)):
            return transceiver.send(payload, to, power_dbm, omni, self._medium.port)
        return Event(self._timeline.env).succeed(False)

    def listen(self, callback: Callable[[int, Frame], object]) -> None:
        """Call `callback(receiver, frame)` for every frame that any node receives."""
        self._listeners.append(callback)
        for node, protocol in self.protocols.items():
            protocol.radio.listen(partial(callback, node))

    def switch_off(self, node: int) -> None:
        """Fail `node`. Its processes end and its protocol's state is lost."""
        self._off.add(self._checked(node))
        if transceiver := self._transceivers.pop(node, None):
            transceiver.stop()
            del self.protocols[node]
            self._emit(self._timeline.now(), node, "off", {})

    def switch_on(self, node: int) -> None:
        """Start `node` afresh, unless it is running."""
        self._off.discard(self._checked(node))
        if node in self._transceivers:
            return
        now = self._timeline.now()
        self._emit(now, node, "on", {"beam_deg": self._medium.beams_deg[node]})
        radio = self._new_radio(node)
        self._medium.attach(node, radio._fault, now)
        for callback in self._listeners:
            radio.listen(partial(callback, node))
        try:
            protocol = self.protocols[node] = self.protocol(radio, self.params)
            if type(protocol).on_frame is not Protocol.on_frame:
                radio.listen(protocol.on_frame)
            radio.spawn(protocol.run())
        except FAULTS as error:
            raise radio._fault(error) from error

    def _new_radio(self, node: int) -> Radio:
        settings, timeline, life = self._settings, self._timeline, self._lives[node]
        self._lives[node] += 1
        antenna = self.scenario.start.antenna_of(node)
        if settings.compass or self.protocol.needs_compass:
            angles = OwnAngles.with_compass(antenna)
        else:
            angles = OwnAngles.without_compass(antenna, self._random("zero", node))
        backoff, random = self._random("backoff", node, life), self._random("node", node, life)
        transceiver = Transceiver(node, angles, self._medium, self._transceivers, timeline, settings, backoff)
        self._transceivers[node] = transceiver
        clock = Clock(timeline, timeline.now(), random.uniform(-settings.drift_ppm, settings.drift_ppm))
        if self.protocol.needs_shared_clock:
            clock = Clock(timeline, 0, 0.0)
        return Radio(transceiver, self._medium.port, clock, random, self._records, self._installed.home)

    def _first_start(self, node: int, _: Event) -> None:
        if node not in self._off:
            self.switch_on(node)

    def _follow_switches(self) -> Steps:
        while self._switches:
            yield self._timeline.after(max(ticks(self._switches[0].time_s) - self._timeline.now(), 0))
            self._apply_switches()

    def _apply_switches(self) -> None:
        while self._switches and ticks(self._switches[0].time_s) <= self._timeline.now():
            switch = self._switches.popleft()
            (self.switch_on if switch.on else self.switch_off)(switch.node)

    def _follow_movement(self) -> Steps:
        scenario = self.scenario
        while scenario.movement is not None:
            yield self._timeline.after(ticks(self._settings.movement_step_s))
            moved = {"positions_m": scenario.movement.positions_m(self.now_s)}
            if scenario.heights_m is not None:
                moved["heights_m"] = scenario.heights_m(self.now_s)
            if not all(np.array_equal(now, getattr(self._placed, name)) for name, now in moved.items()):
                self._placed = replace(self._placed, off=frozenset(), **moved)  # type: ignore[arg-type]
                self._medium.move(self._placed)

    def _emit(self, tick: int, node: int, event: str, details: dict[str, Any]) -> None:
        if self._trace:
            self._trace({"time_s": tick / TICKS_PER_S, "node": node, "event": event, **details})

    def _random(self, *purpose: str | int) -> Random:
        return Random(stream_seed(self.scenario.seed, *purpose))

    def _checked(self, node: int) -> int:
        if node not in range(len(self.scenario.ids)):
            raise InputError(f"no node {node!r}: nodes are indices from 0 to {len(self.scenario.ids) - 1}")
        return node
