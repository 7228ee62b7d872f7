"""A network over time: who is where, and who works."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from beamforming import Snapshot
from beamforming.arrays import Floats
from scenarios.projection import Projection


class Movement(Protocol):
    """Where the nodes are at any time."""

    @property
    def end_s(self) -> float | None:
        """When the last node stops, or None if they never do."""

    def positions_m(self, time_s: float) -> Floats:
        """One (x, y) row a node."""


class Switch(NamedTuple):
    """The node with index `node` joins (`on`) or fails at `time_s`."""

    time_s: float
    node: int
    on: bool


@dataclass(frozen=True, eq=False)
class Scenario:
    """Named nodes, their state at time 0, and what happens to them afterwards.

    `switches` are in order of time. A node that joins later is in `start.off`. `projection` is set
    when the positions were given as longitude and latitude. `heights_m` gives the heights at any time, if
    they come from a trace.
    """

    ids: tuple[str, ...]
    start: Snapshot
    seed: int = 1
    movement: Movement | None = None
    switches: tuple[Switch, ...] = ()
    projection: Projection | None = None
    heights_m: Callable[[float], Floats] | None = None

    @property
    def static(self) -> bool:
        """Whether every instant has the same snapshot."""
        return self.movement is None and not self.switches

    def snapshot(self, time_s: float = 0.0) -> Snapshot:
        """The network at `time_s`, after the switches at that very time."""
        if self.static:
            return self.start
        working = dict.fromkeys(self.start.off, False)
        working |= {switch.node: switch.on for switch in self.switches if switch.time_s <= time_s}
        positions_m = self.start.positions_m if self.movement is None else self.movement.positions_m(time_s)
        off = frozenset(node for node, on in working.items() if not on)
        heights_m = self.start.heights_m if self.heights_m is None else self.heights_m(time_s)
        return replace(self.start, positions_m=positions_m, off=off, heights_m=heights_m)
