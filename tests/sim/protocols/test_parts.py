import pytest

from beamforming import CircularArray, Codebook, Keyhole, Mounted, Omni, Tabulated
from sim import NeighbourTable, Network, Protocol, Slots, beacons, sectors
from sim.protocols.parts import sweep_beams
from tests.sim.support import scenario_of

UNEVEN = Codebook([Tabulated((0, peak, 300), (-5, 9, -5)) for peak in (20, 25, 200)])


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
        (UNEVEN, None, [200, 20, 25]),
        (Mounted(UNEVEN, 90), None, [290, 110, 115]),
        (Mounted(Keyhole(), 275, 20), None, [270, 280, 285, 265]),
        (Mounted(CircularArray(directions=4), 10, 180), None, [280, 10, 100]),
    ],
)
def test_a_sweep_goes_round_once(antenna, step_deg, beams):
    assert sweep_beams(antenna, 270, step_deg) == beams


@pytest.mark.parametrize(
    ("antenna", "count", "beams"),
    [
        (Keyhole(90), None, [0, 90, 180, 270]),
        (Keyhole(90), 2, [0, 180]),
        (Mounted(Keyhole(90), 50, 100), None, [0, 50, 100]),
        (Mounted(Keyhole(), 50, 0), None, [50]),
        (UNEVEN, None, [20, 25, 200]),
    ],
)
def test_sectors_cover_what_the_antenna_can_face(antenna, count, beams):
    assert sorted(sectors(antenna, count)) == beams


def test_slots_line_up_on_a_shared_clock_and_a_missed_one_is_skipped():
    begun = {0: [], 1: []}

    class Slotted(Protocol):
        needs_shared_clock = True

        def run(self):
            slots = Slots(self.radio, 0.1)
            yield self.radio.sleep(1.05 - self.radio.now_s)
            for busy_s in 0, 0.1, 0.15, 0:
                slot = yield from slots.next()
                begun[self.radio.id].append((slot, round(network.now_s, 6)))
                yield self.radio.sleep(busy_s)

    network = Network(scenario_of([(0, 0), (9, 0)]), Slotted)
    network.run(3)
    assert begun[0] == begun[1] == [(11, 1.1), (12, 1.2), (13, 1.3), (15, 1.5)]
