"""Neighbour discovery in slotted time: by chance, and by a common scan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pydantic import Field

from beamforming import Antenna
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.protocols.parts import Slots, beacons, sectors


class RandomDiscovery(Protocol):
    """Each slot, take a random sector, and send with chance p or else listen.

    When the search is over, hold the sector that heard the most nodes.
    """

    class Params(Protocol.Params):
        p: float = Field(default=0.5, ge=0, le=1, description="chance of sending")
        slot_s: float = Field(default=1e-3, ge=1e-6, le=1e6, description="a slot: half to turn, half to send")
        search_s: float = Field(default=5.0, gt=0, le=1e6, description="time before a node holds a beam")
        sectors: int | None = Field(
            default=None, ge=1, le=3600, description="sectors in a circle; if unset, by the beamwidth"
        )

    needs_shared_clock = True

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.beams_deg = sectors(radio.antenna, params.sectors)
        self.neighbours: set[int] = set()
        self.heard_on: defaultdict[float, set[int]] = defaultdict(set)

    def run(self) -> Steps:
        radio, params = self.radio, self.params
        radio.record("neighbours", 0)
        slots, end_s = Slots(radio, params.slot_s), radio.now_s + params.search_s
        while radio.now_s < end_s:
            beam_deg, sends = self.choose((yield from slots.next()))
            radio.steer(beam_deg)
            if sends:
                yield radio.sleep(params.slot_s / 2)
                yield radio.send()
        radio.steer(max(self.heard_on, key=lambda beam: len(self.heard_on[beam]), default=radio.beam_deg))
        yield from beacons(radio, params)

    def choose(self, slot: int) -> tuple[float, bool]:
        """The beam for a slot, and whether to send in it."""
        random = self.radio.random
        return random.choice(self.beams_deg), random.random() < self.params.p

    def on_frame(self, frame: Frame) -> None:
        self.heard_on[self.radio.beam_deg].add(frame.sender)
        if frame.sender not in self.neighbours:
            self.neighbours.add(frame.sender)
            self.radio.record("neighbours", len(self.neighbours))

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        return 1.1 * params.search_s + 10 * params.beacon_period_s


class Scan(RandomDiscovery):
    """All nodes follow one order of sectors, listeners facing the opposite way.

    A node sends for a whole scan with chance p, or else listens for it.
    """

    class Params(RandomDiscovery.Params):
        search_s: float = Field(default=2.0, gt=0, le=1e6, description="time before a node holds a beam")

    needs_compass = True

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.steps = params.sectors or _lobes(radio.antenna)
        self.scan, self.sends = -1, False

    def choose(self, slot: int) -> tuple[float, bool]:
        scan, step = divmod(slot, self.steps)
        if scan != self.scan:
            self.scan, self.sends = scan, self.radio.random.random() < self.params.p
        return 360 * step / self.steps + (0 if self.sends else 180), self.sends

    @classmethod
    def mixed_defaults(cls, antennas: Sequence[Antenna]) -> dict[str, Any]:
        """One order for all, fine enough for the narrowest beam."""
        return {"sectors": max(map(_lobes, antennas))}


def _lobes(antenna: Antenna) -> int:
    return min(math.ceil(360 / antenna.main_lobe_deg), 3600)
