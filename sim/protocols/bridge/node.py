"""The life of a bridge node: search, measure, hold a council, and hold the beam that it decides."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from pydantic import Field
from simpy import Interrupt, Process

from beamforming import Antenna
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.council import Council
from sim.protocols.bridge.dial import dial_of
from sim.protocols.bridge.messages import TICK_S, Call, Clock, Hello, Order, Probe, Record
from sim.protocols.bridge.neighbours import Neighbours
from sim.protocols.bridge.pace import USUAL, time_radio
from sim.protocols.bridge.planner import make_plan
from sim.protocols.bridge.records import make_record
from sim.protocols.bridge.rounds import Rounds
from sim.protocols.bridge.timetable import LAST_CYCLE, SLOTS, Phase, Stage, Timetable
from sim.protocols.bridge.tree import Tree
from sim.protocols.bridge.watch import Watch

#: Two clocks that differ by less are on the same slot.
_IN_STEP_S = 0.002

#: A node that has met nobody calls until this cycle.
_CALLING_CYCLES = 4

#: The least time for a call on every beam. A listener stays on one lobe for about twice as long.
_CALL_S = 0.005

#: Nodes that face a caller together would always collide if all answered.
_ANSWERED = 0.8


class Bridge(Protocol):
    """Joins clusters by turning both ends of a link at once, to a plan made from what all have measured.

    With `refresh_s` it measures and plans again and again. Without, it holds one plan until that breaks.
    """

    class Params(Protocol.Params):
        beacon_period_s: float = Field(default=0.5, ge=1e-6, le=1e6, description="mean time between beacons")
        passes: int = Field(default=2, ge=1, le=100, description="times that a search listens all round")
        probe_period_s: float = Field(
            default=0.35, ge=1e-4, le=1e6, description="least time for a round, in which all nodes sweep"
        )
        meeting_s: float | None = Field(
            default=None, ge=1e-4, le=1e6, description="wait for a child's report; if unset, by the bit rate"
        )
        patience: int = Field(default=5, ge=1, description="polls of a child whose last sweep was not heard")
        effort: int = Field(default=400, ge=0, description="annealing moves a node, when planning")
        expiry_periods: float = Field(
            default=20.0, gt=0, description="with no refresh: silent beacon periods that mean a broken link"
        )
        margin_db: float = Field(default=0.0, ge=0, description="weaker links are not planned on")
        refresh_s: float | None = Field(
            default=None, gt=0, description="measure and plan again after holding for this long"
        )

    changing_defaults: ClassVar[dict[str, Any]] = {"refresh_s": 3.0, "effort": 100}

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.dial, self.pace = dial_of(radio.antenna), USUAL
        self.timetable = Timetable(params, 0, radio.now_s, 0, self.dial.listens)
        self.phase = Phase.SEARCH
        self._refreshes = params.refresh_s is not None
        self._life: Process
        self._stop_listening: Callable[[], None] = lambda: None
        #: Neighbours to which a planned link never came up.
        self._doubted: set[int] = set()
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.neighbours = Neighbours(self.dial, self._refreshes)
        self.tree = Tree(self.radio.id, self.neighbours)
        self.order: Order | None = None
        self._rounds = Rounds(self.radio, self.dial, self.neighbours, self.tree, self._keep_step)
        self._last_plan: list[Order] = []
        self._watch: Watch | None = None
        self._missed_search = False

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        """All its cycles on the default radio, with room for a slower one."""
        dial = dial_of(antenna)
        return 1.6 * Timetable(params, 0, 0.0, USUAL.slot(dial), dial.listens).end_of_cycle_s(LAST_CYCLE)

    def run(self) -> Steps:
        self.pace = yield from time_radio(self.radio, self.dial)
        self.timetable.slot = max(self.timetable.slot, self.pace.slot(self.dial))
        self._life = self.radio.spawn(self._live())

    def _live(self) -> Steps:
        while True:
            stage = self.timetable.stage(self.radio.now_s)
            self._enter(self._phase_at(stage))
            with suppress(Interrupt):  # by a new timetable
                match self.phase:
                    case Phase.SEARCH:
                        yield from self._rounds.search(stage, self.timetable, self.pace)
                    case Phase.CALL:
                        yield from self._call()
                    case Phase.MEASURE:
                        yield from self._rounds.measure(stage, self.timetable, self.pace)
                    case Phase.COUNCIL:
                        yield from self._council(stage)
                    case Phase.HOLD:
                        yield from self._hold(stage)

    def _phase_at(self, stage: Stage) -> Phase:
        if not self._refreshes:
            return Phase.HOLD if self.order else stage.phase
        alone = not self.neighbours and stage.phase is not Phase.SEARCH and stage.cycle < _CALLING_CYCLES
        return Phase.CALL if alone or self._missed_search else stage.phase

    def _enter(self, phase: Phase) -> None:
        """Rounds collect their own frames. A node that is not busy with a crowd also listens for calls."""
        self.phase = phase
        self._stop_listening()
        if phase not in (Phase.SEARCH, Phase.MEASURE):
            self._stop_listening = self.radio.listen(self._hear)
        elif self._refreshes and phase is Phase.MEASURE and len(self.neighbours) < SLOTS:
            self._stop_listening = self.radio.listen(self._answer)

    def _call(self) -> Steps:
        """Ask on each beam in turn, for long enough that the network has a round, in which all look about."""
        radio, timetable = self.radio, self.timetable
        self._missed_search, end_s = False, radio.now_s + timetable.hold_s + timetable.round_s
        for number in itertools.takewhile(lambda _: radio.now_s < end_s, itertools.count()):
            for beam_deg in (beams_deg := self.dial.search_deg(number)):
                radio.steer(beam_deg)
                yield radio.send(Call(timetable.clock(radio.now_s)))
                yield radio.sleep(max(self.pace.frame_s, _CALL_S / len(beams_deg)))

    def _council(self, stage: Stage) -> Steps:
        """Report, take an order, and hold it from then on."""
        radio, timetable = self.radio, self.timetable
        hold_s = timetable.hold_s if self._refreshes else 0.0
        own = make_record(radio, self.neighbours, hold_s, self.params.margin_db, self._doubted)
        council = Council(radio, self.params, self.tree, self.pace, timetable.began_s + stage.until_s)
        self.order = (yield from council.run(own, partial(self._decide, stage.cycle))) or self.order
        self.phase = Phase.HOLD
        yield from self._hold(stage)

    def _decide(self, cycle: int, records: list[Record]) -> list[Order]:
        """The leader's plan. One that is to last waits for another cycle while there is more to learn."""
        if not self._refreshes and cycle < LAST_CYCLE:
            sighted = {sighting.neighbour for record in records for sighting in record.sightings}
            unfinished = cycle == 0 and any(record.unfinished for record in records)
            if self.neighbours.noisy or unfinished or sighted - {record.node for record in records}:
                return []
        self._last_plan = make_plan(records, self._last_plan, self.params.effort, self.radio.random)
        return self._last_plan

    def _hold(self, stage: Stage) -> Steps:
        """Keep the ordered beam and beacon: until the stage ends or, with no refresh, until a link breaks."""
        radio, params, timetable, order = self.radio, self.params, self.timetable, self.order
        end_s = timetable.began_s + stage.until_s
        if order:
            radio.steer(self.dial.beams_deg[order.beam])
        if order and not self._refreshes:
            end_s, periods = math.inf, params.expiry_periods * (3 if self.neighbours.fading else 1)
            self._watch = Watch(order.partners, radio.now_s, params.beacon_period_s, periods)
        while not self._plan_has_failed(stage):
            wait_s = params.beacon_period_s * (1 + radio.random.uniform(-1, 1) * params.beacon_jitter)
            if radio.now_s + wait_s >= end_s:
                yield from timetable.wait(radio, stage.until_s)
                return
            yield radio.sleep(wait_s)
            radio.send(Hello(timetable.clock(radio.now_s)))
        self._adopt(self._next_epoch(timetable.epoch))

    def _plan_has_failed(self, stage: Stage) -> bool:
        """Links that never came up are worth one more attempt, unless the first was already the longest."""
        if self._watch and self.timetable.epoch == 0 and stage.cycle < LAST_CYCLE:
            self._doubted = self._watch.never_heard(self.radio.now_s)
            if self._doubted:
                return True
        return bool(self._watch and self._watch.has_lost(self.radio.now_s))

    def _hear(self, frame: Frame) -> None:
        radio, (sender, message, power_dbm, size_bytes) = self.radio, frame
        if isinstance(message, (Probe, Call, Hello)):
            now_s = radio.now_s
            if message.clock:
                self._keep_step(message.clock, now_s - size_bytes * self.pace.byte_s)
            self.neighbours.meet(sender, radio.beam_deg, power_dbm - radio.sensitivity_dbm)
            if self._watch and isinstance(message, Hello):
                self._watch.hear(sender, now_s)
            self._answer(frame)

    def _answer(self, frame: Frame) -> None:
        if isinstance(frame.payload, Call):
            radio, caller = self.radio, self.neighbours.get(frame.sender)
            if not (caller and caller.mine) and radio.random.random() < _ANSWERED:
                radio.send(Hello(self.timetable.clock(radio.now_s)))

    def _keep_step(self, clock: Clock, sent_s: float) -> None:
        """Follow the newest epoch, the oldest clock in it, and the slowest pace."""
        own, age_s = self.timetable, clock.age * TICK_S
        lead_s = age_s - (sent_s - own.began_s)
        slower = clock.slot > own.slot or clock.lobes > own.lobes
        if clock.epoch == own.epoch and abs(lead_s) < _IN_STEP_S and not slower:
            if lead_s > TICK_S / 2:
                own.began_s -= lead_s
        elif (clock.epoch, lead_s) > (own.epoch, 0):
            new = replace(own.as_slow_as(clock), epoch=clock.epoch, began_s=own.began_s - lead_s)
            missed_search = (age_s if clock.epoch > own.epoch else lead_s) > new.search_s / 3
            strange = clock.epoch > own.epoch or not any(each.mine for each in self.neighbours.values())
            if missed_search and not self._refreshes:
                new = self._next_epoch(clock.epoch)
            self._adopt(new, missed_search and strange)
        elif slower:
            self._adopt(own.as_slow_as(clock))
        elif self.order and not self._refreshes and age_s < own.search_s:  # a latecomer
            self._adopt(self._next_epoch(own.epoch))

    def _next_epoch(self, after: int) -> Timetable:
        return replace(self.timetable, epoch=after + 1, began_s=self.radio.now_s)

    def _adopt(self, new: Timetable, missed_search: bool = False) -> None:
        """Drop the present phase for that of `new`."""
        old, self.timetable = self.timetable, new
        if self.phase is Phase.HOLD:  # over the links that still stand
            for _ in range(3):
                self.radio.send(Hello(new.clock(self.radio.now_s)))
        same_pace = (new.slot, new.lobes) == (old.slot, old.lobes)
        if new.epoch != old.epoch or not (same_pace or self.phase is Phase.SEARCH):
            self._start_afresh()
        self._missed_search |= missed_search
        if self._life.env.active_process is self._life:
            raise Interrupt(None)
        self._life.interrupt()
