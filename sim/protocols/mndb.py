"""Maximum node degree beamforming."""

import itertools
from typing import Any, ClassVar

from pydantic import Field

from beamforming import Antenna
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Steps
from sim.protocols.parts import beacons, sweep, sweep_beams


class Mndb(Protocol):
    """Sweep once a round, and settle on the beam that heard the most distinct senders.

    A sweep starts on the current beam and the first best beam wins, so a tie never makes a node move.
    """

    class Params(Protocol.Params):
        dwell_s: float = Field(default=0.15, ge=1e-6, le=1e6, description="time spent listening on each beam")
        sweep_step_deg: float | None = Field(default=None, ge=0.1, le=360, description="angle between beams")
        rounds: int = Field(default=3, ge=0, description="sweeps before the node stops; 0 never stops")
        slots: int = Field(default=4, ge=1, description="length of a round, in sweeps")
        take_turns: bool = Field(
            default=False, description="sweep in slot `id % slots`, not at a random time"
        )
        rest_s: float = Field(default=0.5, ge=0, le=1e6, description="pause that ends each slot")

    changing_defaults: ClassVar[dict[str, Any]] = {"rounds": 0}

    def run(self) -> Steps:
        radio, params = self.radio, self.params
        radio.spawn(beacons(radio, params, self.beacon))
        slot_s = self.slot_s(params, radio.antenna)
        for index in range(params.rounds) if params.rounds else itertools.count():
            slot = radio.id % params.slots if params.take_turns else radio.random.uniform(0, params.slots - 1)
            start_s = params.rest_s + (index * params.slots + slot) * slot_s
            yield radio.sleep(max(start_s - radio.now_s, 0))
            yield radio.steer(
                self._best_deg((yield from sweep(radio, params.dwell_s, params.sweep_step_deg)))
            )

    def _best_deg(self, heard: dict[float, list[Frame]]) -> float:
        return max(heard, key=lambda beam_deg: self.score(heard[beam_deg]))

    def beacon(self) -> Any:
        """The payload of the next beacon. The header's sender is all that MNDB needs."""
        return None

    def score(self, frames: list[Frame]) -> float:
        """How good a beam is, from the frames heard on it."""
        return len({frame.sender for frame in frames})

    @staticmethod
    def slot_s(params: Any, antenna: Antenna) -> float:
        return len(sweep_beams(antenna, 0.0, params.sweep_step_deg)) * params.dwell_s + params.rest_s

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        """Its rounds (three if they never stop), and a quiet tail that shows it has settled."""
        return 1.06 * (params.rest_s + (params.rounds or 3) * params.slots * cls.slot_s(params, antenna))
