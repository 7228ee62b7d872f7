"""The simulator, its protocols, and their comparison with the optimum."""

from sim.comparison import compare
from sim.engine.faults import ProtocolError
from sim.engine.frames import Frame
from sim.engine.network import Network
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio
from sim.engine.settings import EngineSettings
from sim.protocols.bridge import Bridge
from sim.protocols.fixed import Omnidirectional, Rdb
from sim.protocols.mndb import Mndb
from sim.protocols.parts import NeighbourTable, Slots, beacons, sectors, sweep
from sim.protocols.sector_sweep import SectorSweep
from sim.protocols.slotted import RandomDiscovery, Scan
from sim.protocols.tndb import Tndb
from sim.settings import Settings
from sim.studies import open_study, run_study

__all__ = [
    "Bridge",
    "EngineSettings",
    "Frame",
    "Mndb",
    "NeighbourTable",
    "Network",
    "Omnidirectional",
    "Protocol",
    "ProtocolError",
    "Radio",
    "RandomDiscovery",
    "Rdb",
    "Scan",
    "SectorSweep",
    "Settings",
    "Slots",
    "Tndb",
    "beacons",
    "compare",
    "open_study",
    "run_study",
    "sectors",
    "sweep",
]
