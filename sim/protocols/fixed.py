"""The two protocols that never turn."""

from typing import Any

from beamforming import Antenna
from sim.engine.protocol import Protocol
from sim.engine.radio import Steps
from sim.protocols.parts import beacons


class Rdb(Protocol):
    """Random direction beamforming: keep the random beam that every node starts with."""

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        return 10 * params.beacon_period_s

    def run(self) -> Steps:
        yield from beacons(self.radio, self.params)


class Omnidirectional(Rdb):
    """No beamforming: 0 dBi all round."""

    omnidirectional = True
