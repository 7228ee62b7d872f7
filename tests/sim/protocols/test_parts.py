import pytest

from beamforming import CircularArray, Keyhole, Omni
from sim import NeighbourTable, Network, Protocol, beacons
from sim.protocols.parts import sweep_beams
from tests.sim.support import scenario_of


def test_neighbours_expire():
    class Listens(Protocol):
        def run(self):
            self.table = NeighbourTable(self.radio, expiry_s=0.5)
            yield from beacons(self.radio, self.params, lambda: self.radio.id * 10)

    network = Network(scenario_of([(0, 0), (50, 0), (0, 50), (900, 0)], antenna=Omni()), Listens)
    network.run(2)
    table = network.protocols[0].table
    assert {node: frame.payload for node, frame in table.frames().items()} == {1: 10, 2: 20}
    network.switch_off(1)
    network.run(2.3)
    assert table.ids() == (1, 2)
    network.run(2.6)
    assert table.ids() == (2,)


@pytest.mark.parametrize(
    ("antenna", "step_deg", "beams"),
    [
        (Keyhole(), 100, [270, 10, 110, 210]),
        (CircularArray(directions=4), None, [270, 0, 90, 180]),
        (CircularArray(directions=4), 10, [270, 0, 90, 180]),
        (Omni(), None, [0]),
    ],
)
def test_a_sweep_goes_round_once(antenna, step_deg, beams):
    assert sweep_beams(antenna, 270, step_deg) == beams
