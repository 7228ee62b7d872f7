"""What a simulation counts."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamforming.arrays import Ints
from sim.engine.timeline import TICKS_PER_S

#: Why a node in range did not get a frame. A loss counts under the first cause that applies.
LOSSES = ("pointing", "fading", "off", "steering", "half_duplex", "noise", "collision", "random")

#: Why a frame was never sent.
DROPS = ("queue_full", "channel_busy")

#: What became of the frames with an addressee. A duplicate is a retry that arrived after the frame itself.
UNICAST = ("sent", "delivered", "acknowledged", "retries", "duplicates")


@dataclass(slots=True)
class Tally:
    """One kind of frame on the air. `prefix` starts the names of its events in a trace."""

    prefix: str = ""
    frames: int = 0
    bytes: int = 0
    #: The count of each of `LOSSES`, and then of receptions. Machine code keeps these.
    outcomes: Ints = field(default_factory=lambda: np.zeros(len(LOSSES) + 1, dtype=np.int64))

    @property
    def received(self) -> int:
        return int(self.outcomes[-1])

    @property
    def losses(self) -> dict[str, int]:
        return dict(zip(LOSSES, self.outcomes.tolist(), strict=False))


@dataclass(slots=True)
class Counters(Tally):
    """The frames of one port, with acknowledgements apart in `acks`."""

    acks: Tally = field(default_factory=lambda: Tally("ack_"))
    unicast: dict[str, int] = field(default_factory=lambda: dict.fromkeys(UNICAST, 0))
    drops: dict[str, int] = field(default_factory=lambda: dict.fromkeys(DROPS, 0))
    energy_mw_ticks: float = 0.0
    turns: int = 0
    #: The tick of the last turn, and the frames and bytes sent by then.
    last_turn: tuple[int, int, int] = (0, 0, 0)

    @property
    def energy_j(self) -> float:
        return self.energy_mw_ticks / (1000 * TICKS_PER_S)

    def summary(self, now: int) -> dict[str, Any]:
        """The counts by their JSON names. A network has settled if its last twentieth saw no turn."""
        turned, frames, size = self.last_turn
        counts = {
            "duration_s": now / TICKS_PER_S,
            "settled": 20 * turned <= 19 * now,
            "convergence_s": turned / TICKS_PER_S,
            "beacons_sent": self.frames,
            "bytes_sent": self.bytes,
            "beacons_to_converge": frames,
            "bytes_to_converge": size,
            "frames_received": self.received,
            "turns": self.turns,
            "losses": self.losses,
            "drops": dict(self.drops),
            "tx_energy_j": self.energy_j,
        }
        if self.unicast["sent"]:
            counts["unicast"] = {
                **self.unicast,
                "acks_sent": self.acks.frames,
                "acks_received": self.acks.received,
                "ack_bytes": self.acks.bytes,
                "ack_losses": self.acks.losses,
            }
        return counts
