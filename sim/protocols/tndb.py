"""Two-hop node degree beamforming."""

from typing import Any, NamedTuple

from pydantic import Field

from sim.engine.frames import Frame
from sim.engine.radio import Radio
from sim.protocols.mndb import Mndb
from sim.protocols.parts import NeighbourTable


class Neighbours(NamedTuple):
    ids: tuple[int, ...]


class Tndb(Mndb):
    """MNDB that counts the nodes within two hops, from the neighbour lists in beacons."""

    class Params(Mndb.Params):
        expiry_periods: float = Field(
            default=3.0, gt=0, description="beacon periods until a neighbour is forgotten"
        )

    def __init__(self, radio: Radio, params: Any) -> None:
        super().__init__(radio, params)
        self.neighbours = NeighbourTable(radio, params.expiry_periods * params.beacon_period_s)

    def beacon(self) -> Neighbours:
        return Neighbours(self.neighbours.ids())

    def score(self, frames: list[Frame]) -> float:
        within_two_hops = {frame.sender for frame in frames}
        for frame in frames:
            if isinstance(frame.payload, Neighbours):
                within_two_hops.update(frame.payload.ids)
        return len(within_two_hops - {self.radio.id})
