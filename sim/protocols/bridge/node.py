"""The life of a bridge node: announce an epoch, survey, meet the neighbours, hold the agreed beam."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

from pydantic import Field

from beamforming import Antenna
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.dial import dial_of
from sim.protocols.bridge.epoch import Epoch
from sim.protocols.bridge.messages import Hello, Plan, Probe, Reply
from sim.protocols.bridge.planner import make_plan
from sim.protocols.bridge.survey import Survey

_ANNOUNCEMENTS = 6

#: A node with more neighbours than this is a mast with a crowd.
_FEW = 8


class Bridge(Protocol):
    """Joins clusters by turning both ends of a link at once, to a plan made from gossiped measurements.

    Any node may begin a new epoch, and a node that hears of a newer one drops what it was doing and joins.
    """

    class Params(Protocol.Params):
        passes: int = Field(
            default=2, ge=1, le=100, description="times that a survey listens all the way round"
        )
        probe_period_s: float = Field(
            default=1.0, ge=1e-4, le=1e6, description="time between a node's probe sweeps"
        )
        meeting_s: float = Field(
            default=0.05, ge=1e-4, le=1e6, description="length of a meeting of two neighbours"
        )
        patience: int = Field(default=100, ge=1, description="meetings without news before a node moves on")
        effort: int = Field(default=600, ge=0, description="annealing moves a node, when planning")
        expiry_periods: float = Field(
            default=20.0, gt=0, description="silent beacon periods that mean a broken link"
        )
        margin_db: float = Field(
            default=0.0, ge=0, description="fade margin: weaker links are not planned on"
        )
        refresh_s: float | None = Field(
            default=None, gt=0, description="survey again after holding for this long"
        )
        lobes: int | None = Field(
            default=None, ge=1, le=3600, description="for unlike radios: the most lobes that any antenna has"
        )

    #: A moving network needs a quicker timetable, at the price of more collisions.
    changing_defaults: ClassVar[dict[str, Any]] = {"probe_period_s": 0.25, "meeting_s": 0.025, "patience": 70}

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.epoch = Epoch(1, radio.now_s)
        self.dial = dial_of(radio.antenna, lean=bool(params.lobes))
        self.survey = Survey(radio, self.dial)
        self.partner: int | None = None
        #: For each neighbour that the plan relies on, when its silence means that the link is broken.
        self.deadlines_s: dict[int, float] = {}
        self._survey_s = self.survey_s(params, radio.antenna)
        self._patience_s = params.patience * params.meeting_s
        #: How many times its patience a node waits for a plan before it makes its own.
        self._last_resort = 3
        #: The crowds of the neighbours that have one.
        self._masts: dict[int | None, int] = {}
        self._balance = round(10 * (radio.tx_power_dbm + radio.sensitivity_dbm))
        #: What frames say of this radio. Among like radios there is no need, and nothing takes no bytes.
        self._sheet = (self._balance, len(self.dial.beams_deg), self.dial.stride) if params.lobes else ()

    @classmethod
    def mixed_defaults(cls, antennas: Sequence[Antenna]) -> dict[str, Any]:
        """All keep to the timetable of the narrowest beam."""
        return {"lobes": max(dial_of(antenna).lobes for antenna in antennas)}

    @staticmethod
    def survey_s(params: Any, antenna: Antenna) -> float:
        """The passes, and two periods for the nodes that began late."""
        return (params.passes * (params.lobes or dial_of(antenna).lobes) + 2) * params.probe_period_s

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        return cls.survey_s(params, antenna) + 8 * params.patience * params.meeting_s

    def run(self) -> Steps:
        while True:
            epoch = self.epoch
            for event in self._live(epoch):
                yield event
                if self.epoch is not epoch:
                    break

    def _live(self, epoch: Epoch) -> Steps:
        radio, params = self.radio, self.params
        self.partner = None
        for _ in range(_ANNOUNCEMENTS):  # over the links that still stand
            radio.send(self._hello())
            yield radio.sleep(radio.random.uniform(0, params.meeting_s))
        if epoch.surveys:
            lobes = params.lobes or self.dial.lobes
            yield from self.survey.run(params.passes, lobes, params.probe_period_s, self._probe)
            yield radio.sleep(max(self._survey_s - self._age_s(), 0))
            self.survey.complete = True
        epoch.learn(Reply(epoch.number, (self.survey.record(),), None), radio.id, radio.now_s)
        while self.epoch is epoch:
            plan = yield from self._meet(epoch)
            yield from self._hold(epoch, plan)

    def _meet(self, epoch: Epoch) -> Steps:
        """Swap records and plans with one neighbour at a time, until there is a plan and no more news.

        Both ends of a link give it the same random priority in each meeting, so they often pick each other.
        """
        radio, meeting_s, me = self.radio, self.params.meeting_s, self.radio.id
        planned = len(epoch.plan.nodes) if epoch.plan else 0
        while True:
            waited = (radio.now_s - epoch.news_s) / self._patience_s
            leads = not epoch.known & (1 << me) - 1 and len(epoch.records) > planned
            if (leads and (epoch.whole or waited >= 1)) or (waited >= self._last_resort and not epoch.plan):
                beams, planned = len(self.dial.beams_deg), len(epoch.records)
                plan = make_plan(epoch.records, beams, me, self.params.effort, radio.random)
                epoch.learn(Reply(epoch.number, (), plan), me, radio.now_s)
            elif epoch.plan and waited >= 1:
                return epoch.plan
            meeting = round(self._age_s() / meeting_s)
            if self.survey.best:
                self.partner = max(self.survey.best, key=lambda node: hash((me + node, meeting, me ^ node)))
                radio.steer(self.survey.best[self.partner][1])
            yield radio.sleep(meeting_s * radio.random.uniform(0.1, 0.6))
            if self._has_turn(self.partner, 2 * len(self.survey.best) ** 2):
                radio.send(self._hello())
            yield radio.sleep(max((meeting + 1) * meeting_s - self._age_s(), 0))

    def _hold(self, epoch: Epoch, plan: Plan) -> Steps:
        """Keep the planned beam until there is a better plan, or a link of the plan's forest falls silent."""
        radio, params, me = self.radio, self.params, self.radio.id
        epoch.holding, self.partner, since_s = True, None, radio.now_s
        beam = plan.beams[plan.nodes.index(me)]  # beyond the dial only if the plan knows no link of this node
        radio.steer(self.dial.beams_deg[beam % len(self.dial.beams_deg)])
        parents = dict(zip(plan.nodes, plan.parents, strict=True))
        relays = {node for node, parent in parents.items() if parent == me and node in plan.parents}
        self.deadlines_s = dict.fromkeys((relays | {parents[me]}) - {me}, since_s + 3 * self._patience_s)
        while epoch.holding and self.epoch is epoch:
            radio.send(self._hello())
            jitter = radio.random.uniform(-params.beacon_jitter, params.beacon_jitter)
            yield radio.sleep(params.beacon_period_s * (1 + jitter))
            now_s = radio.now_s
            if silent := [node for node, deadline_s in self.deadlines_s.items() if now_s > deadline_s]:
                for node in silent:
                    self.survey.forget(node)
                # A repair that does not last means that the survey itself is out of date.
                self._begin(epoch.number, survey=not epoch.surveys and now_s - since_s < self._survey_s)
            elif now_s - since_s > (params.refresh_s or math.inf):
                self._begin(epoch.number, survey=True)

    def on_frame(self, frame: Frame) -> None:
        message, margin_db = frame.payload, frame.power_dbm - self.radio.sensitivity_dbm
        if isinstance(message, (Probe, Hello)):
            if message.balance is not None:  # a link is as good as its weaker direction
                margin_db -= max(message.balance - self._balance, 0) / 10
                if margin_db < 0:
                    return
            self._keep_step(message.epoch, message.age_ms / 1000)
        elif not isinstance(message, Reply) or (self._sheet and frame.sender not in self.survey.best):
            return
        if message.epoch != self.epoch.number:
            return
        margin_db -= self.params.margin_db
        if isinstance(message, Probe):
            if margin_db >= 0:
                self.survey.note(frame.sender, message, margin_db)
        elif isinstance(message, Reply):
            self.epoch.learn(message, self.radio.id, self.radio.now_s)
        else:
            self._on_hello(frame.sender, message, strong=margin_db >= 0)

    def _on_hello(self, sender: int, hello: Hello, strong: bool) -> None:
        epoch, now_s = self.epoch, self.radio.now_s
        if epoch.holding and epoch.plan:
            if strong and hello.holding and hello.rank != epoch.rank and sender not in epoch.plan.nodes:
                self._begin(epoch.number, survey=True)  # another network has come within reach
                return
            if hello.rank > epoch.rank:
                epoch.holding, epoch.news_s = False, now_s
            elif hello.holding and sender in self.deadlines_s:
                self.deadlines_s[sender] = now_s + self.params.expiry_periods * self.params.beacon_period_s
        if hello.crowd and hello.crowd > _FEW:
            self._masts[sender] = hello.crowd
            if hello.crowd > len(self.survey.best):
                self._last_resort = 6  # the mast plans first, and not each of its crowd
        facing = epoch.holding or sender == self.partner or (self._sheet and len(self.dial.beams_deg) == 1)
        if not (facing and (news := epoch.news_for(hello))):
            return
        if sender not in self._masts:
            self.radio.send(epoch.reply_to(hello))
        elif self._has_turn(sender, 2 * news):
            self.radio.spawn(self._reply_later(epoch.reply_to(hello)))

    def _has_turn(self, listener: int | None, claim: int) -> bool:
        """Whether to speak now. The many neighbours of a mast cannot hear each other, so they draw lots."""
        return listener not in self._masts or self.radio.random.random() * self._masts[listener] < claim

    def _reply_later(self, reply: Reply) -> Steps:
        yield self.radio.sleep(self.radio.random.uniform(0, 0.4 * self.params.meeting_s))
        self.radio.send(reply)

    def _keep_step(self, number: int, age_s: float) -> None:
        """Follow the newest epoch and the oldest clock in it. A node that missed the survey calls another."""
        epoch = self.epoch
        if number == epoch.number:
            ahead_s = age_s - self._age_s()
            if ahead_s > self._survey_s / 4 and not self.survey.complete:
                self._begin(number, survey=True)
            elif ahead_s > 0:
                epoch.began_s -= ahead_s
        elif number > epoch.number:
            if age_s > self._survey_s / 4 if number % 2 else not self.survey.complete:
                self._begin(number, survey=True)
            else:
                self._join(number, age_s)

    def _begin(self, after: int, survey: bool) -> None:
        self._join(after + (2 if after % 2 == survey else 1), 0.0)

    def _join(self, number: int, age_s: float) -> None:
        self.epoch = Epoch(number, self.radio.now_s - age_s)
        if self.epoch.surveys:
            self.survey = Survey(self.radio, self.dial)

    def _age_s(self) -> float:
        return self.radio.now_s - self.epoch.began_s

    def _probe(self, beam: int) -> Probe:
        return Probe(self.epoch.number, int(1000 * self._age_s()), beam, *self._sheet)

    def _hello(self) -> Hello:
        epoch = self.epoch
        known = 0 if epoch.holding else epoch.known
        extras = (self._balance, len(self.survey.best)) if self._sheet else ()
        return Hello(epoch.number, int(1000 * self._age_s()), known, epoch.rank, epoch.holding, *extras)
