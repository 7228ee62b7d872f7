"""The node that a policy steers: what it observes, and how it acts."""

from numbers import Integral
from statistics import fmean
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from beamforming import Antenna, Mounted
from sim.engine.frames import Frame
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps
from sim.protocols.parts import Slots, beacons, sweep_beams

Observation = NDArray[np.float32]


class Agent(Protocol):
    """Beacons, and after each step turns to the beam that `act` chooses from what the step brought.

    Subclass it and write `act`. It then behaves exactly as the same policy does in `parallel_env`.
    """

    class Params(Protocol.Params):
        step_s: float = Field(default=0.15, ge=1e-6, le=1e6, description="time between a node's choices")
        steps: int = Field(
            default=50, ge=0, description="choices before the node holds its beam; 0 never stops"
        )
        sweep_step_deg: float | None = Field(default=None, ge=0.1, le=360, description="angle between beams")

    #: The entries of an observation, in order.
    OBSERVED = ("beam", "step", "senders", "frames", "strongest_db", "weakest_db", "their_senders")

    needs_shared_clock = True
    changing_defaults: ClassVar[dict[str, Any]] = {"steps": 0}

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        #: An action is an index into these.
        self.beams_deg = beams_of(radio.antenna, params)
        self.beam = radio.random.randrange(len(self.beams_deg))
        self._frames: list[Frame] = []
        self._senders = 0
        radio.steer(self.beams_deg[self.beam])
        radio.listen(self._note)

    def act(self, observation: Observation) -> int:
        """The index of the next beam. Draw any randomness from `self.radio.random`."""
        raise NotImplementedError("an Agent needs act(self, observation), which returns a beam's index")

    def run(self) -> Steps:
        radio, params = self.radio, self.params
        radio.spawn(self._beacons())
        slots = Slots(radio, params.step_s)
        while (slot := (yield from slots.next())) <= params.steps or not params.steps:
            if slot:
                self.turn(self.act(self.observe(slot - 1)))

    def observe(self, step: int) -> Observation:
        """`OBSERVED`, from the frames since the last call. Margins are over the node's own sensitivity."""
        frames, self._frames = self._frames, []
        told = {frame.sender: frame.payload if isinstance(frame.payload, int) else 0 for frame in frames}
        margins_db = [frame.power_dbm - self.radio.sensitivity_dbm for frame in frames] or [0.0]
        self._senders = len(told)
        heard = len(told), len(frames), max(margins_db), min(margins_db), fmean(told.values() or [0])
        return np.array((self.beam, step, *heard), dtype=np.float32)

    def turn(self, action: int) -> None:
        self.beam = checked_action(action, len(self.beams_deg))
        self.radio.steer(self.beams_deg[self.beam])

    def _beacons(self) -> Steps:
        """Each says how many senders the node heard in its last step."""
        return beacons(self.radio, self.params, lambda: self._senders)

    def _note(self, frame: Frame) -> None:
        if not self.params.steps or self.radio.now_s <= (self.params.steps + 1) * self.params.step_s:
            self._frames.append(frame)

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        """Its steps (50 if they never stop), and a quiet tail that shows it has settled."""
        return 1.06 * ((params.steps or 50) + 1) * params.step_s


def beams_of(antenna: Antenna, params: Any) -> list[float]:
    """The beams of a sweep from the antenna's heading."""
    return sweep_beams(antenna, Mounted.of(antenna).heading_deg, params.sweep_step_deg)


def checked_action(action: Any, beams: int) -> int:
    index = action.item() if isinstance(action, np.ndarray) and action.size == 1 else action
    if not (isinstance(index, Integral) and 0 <= int(index) < beams):
        raise ValueError(f"an action is a beam's index, from 0 to {beams - 1}, not {action!r}")
    return int(index)
