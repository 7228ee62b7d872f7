"""What a simulation counts."""

from dataclasses import dataclass, field
from typing import Any

from sim.engine.timeline import TICKS_PER_S

#: Why a node in range did not get a frame. A loss counts under the first cause that applies.
LOSSES = ("pointing", "fading", "off", "steering", "half_duplex", "noise", "collision", "random")

#: Why a frame was never sent.
DROPS = ("queue_full", "channel_busy")


@dataclass(slots=True)
class Counters:
    frames: int = 0
    bytes: int = 0
    received: int = 0
    turns: int = 0
    losses: dict[str, int] = field(default_factory=lambda: dict.fromkeys(LOSSES, 0))
    drops: dict[str, int] = field(default_factory=lambda: dict.fromkeys(DROPS, 0))
    #: The tick of the last turn, and the frames and bytes sent by then.
    last_turn: tuple[int, int, int] = (0, 0, 0)

    def summary(self, now: int) -> dict[str, Any]:
        """The counts by their JSON names. A network has settled if its last twentieth saw no turn."""
        turned, frames, size = self.last_turn
        return {
            "duration_s": now / TICKS_PER_S,
            "settled": 20 * turned <= 19 * now,
            "convergence_s": turned / TICKS_PER_S,
            "beacons_sent": self.frames,
            "bytes_sent": self.bytes,
            "beacons_to_converge": frames,
            "bytes_to_converge": size,
            "frames_received": self.received,
            "turns": self.turns,
            "losses": dict(self.losses),
            "drops": dict(self.drops),
        }
