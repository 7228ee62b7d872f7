"""Beam training by sector-level sweeps, after IEEE 802.11ad."""

from collections import Counter
from typing import Any, NamedTuple

from pydantic import Field

from beamforming import Antenna
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.protocols.parts import beacons, sectors


class Sweep(NamedTuple):
    """One frame of a sweep, which counts down to 0. A responder's names the initiator and its best sector."""

    sector: int
    initiator: int | None = None
    best: int | None = None


class Feedback(NamedTuple):
    """The responder's best sector, from the initiator."""

    best: int


class SectorSweep(Protocol):
    """One end sweeps while the other listens quasi-omni, then the reverse, then feedback.

    Every node initiates once a round. It ends on the sector that is best for the most trained neighbours.
    """

    class Params(Protocol.Params):
        rounds: int = Field(default=4, ge=1, le=10**6, description="sweeps that each node initiates")
        round_s: float = Field(
            default=1.0, gt=0, le=1e6, description="a node initiates at random in this time"
        )
        answer_s: float = Field(
            default=0.1, ge=0, le=1e6, description="a node answers at random in this time"
        )
        sector_s: float = Field(default=4e-4, gt=0, le=1e6, description="time allowed for each sector")

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.beams_deg = sectors(radio.antenna)
        #: This node's best sector for each neighbour that it has trained with.
        self.trained: dict[int, int] = {}
        #: For each sweep being heard, the strongest frame so far, as its power and sector.
        self.strongest: dict[int, tuple[float, int]] = {}
        self.holding = False

    def run(self) -> Steps:
        radio, params = self.radio, self.params
        radio.record("trained", 0)
        radio.quasi_omni(True)
        for index in range(params.rounds):
            yield radio.sleep(max((index + radio.random.random()) * params.round_s - radio.now_s, 0))
            yield from self.sweep()
        yield radio.sleep(max((params.rounds + 1) * params.round_s - radio.now_s, 0))
        self.holding = True
        radio.quasi_omni(False)
        for sector, _ in Counter(self.trained.values()).most_common(1):
            radio.steer(self.beams_deg[sector])
        yield from beacons(radio, params)

    def sweep(self, initiator: int | None = None, best: int | None = None) -> Steps:
        for sector in reversed(range(len(self.beams_deg))):
            if not self.holding:
                self.radio.steer(self.beams_deg[sector])
                yield self.radio.send(Sweep(sector, initiator, best))

    def on_frame(self, frame: Frame) -> None:
        message, sender = frame.payload, frame.sender
        if self.holding:
            return
        if isinstance(message, Feedback):
            self.train(sender, message.best)
        elif isinstance(message, Sweep) and message.initiator in (None, self.radio.id):
            if sender not in self.strongest:
                self.radio.spawn(self.answer(sender, message))
            heard = frame.power_dbm, message.sector
            self.strongest[sender] = max(self.strongest.get(sender, heard), heard)

    def answer(self, sender: int, first: Sweep) -> Steps:
        """When a sweep is over, answer an initiator with a sweep, and a responder with feedback."""
        radio, params = self.radio, self.params
        yield radio.sleep((first.sector + 1) * params.sector_s)
        _, best = self.strongest.pop(sender)
        if first.best is not None:
            self.train(sender, first.best)
            radio.send(Feedback(best), to=sender)
        elif sender not in self.trained:
            yield radio.sleep(radio.random.uniform(0, params.answer_s))
            yield from self.sweep(sender, best)

    def train(self, neighbour: int, sector: int) -> None:
        """Note the best sector, and turn to it for the feedback or its acknowledgement."""
        self.trained[neighbour] = sector
        self.radio.record("trained", len(self.trained))
        if not self.holding:
            self.radio.steer(self.beams_deg[sector])

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        return 1.1 * (params.rounds + 1) * params.round_s + 10 * params.beacon_period_s
