import pytest

from beamforming import Keyhole, Mounted
from sim import EngineSettings, Network, RandomDiscovery, Scan, SectorSweep
from tests.sim.support import IN_STEP, scenario_of

FAR_PAIR = scenario_of([(0, 0), (200, 330)])  # at 59°, and both must aim


@pytest.mark.parametrize(("protocol", "search_s"), [(RandomDiscovery, 3), (Scan, 0.5)])
def test_slotted_discovery_ends_on_the_link_that_it_found(protocol, search_s):
    network = Network(FAR_PAIR, protocol, {"search_s": search_s}, EngineSettings(start_spread_s=0.1))
    network.run()
    assert network.beams_deg == [60, 240]
    assert network.counts()["settled"]
    assert network.metrics()["neighbours"]["min"] == network.discovery()["share"] == 1


def test_scan_keeps_one_order_for_unlike_antennas_with_no_compass_of_their_own():
    scenario = scenario_of([(0, 0), (200, 330)], antennas={1: Mounted(Keyhole(10), 270, 120)})
    network = Network(scenario, Scan, {"search_s": 1}, EngineSettings(compass=False, **IN_STEP))
    network.run()
    assert (network.params.sectors, network.connectivity().links) == (36, 1)


@pytest.mark.parametrize("compass", [True, False])
def test_a_sector_sweep_trains_both_ends_of_a_link_that_quasi_omni_can_hear(compass):
    scenario = scenario_of([(0, 0), (50, 80), (400, 0)])
    network = Network(scenario, SectorSweep, settings=EngineSettings(compass=compass))
    network.run()
    assert network.beams_deg[:2] == pytest.approx([58, 238], abs=15)
    assert [list(network.protocols[node].trained) for node in range(3)] == [[1], [0], []]
    assert network.counts()["unicast"]["acknowledged"] == network.counts()["unicast"]["sent"] == 1
    assert network.counts()["settled"]
