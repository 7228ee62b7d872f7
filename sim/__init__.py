"""The simulator, its protocols, and their comparison with the optimum."""

from sim.comparison import compare
from sim.engine.faults import ProtocolError
from sim.engine.frames import Frame
from sim.engine.inbox import Batch, Inbox
from sim.engine.network import Network
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio
from sim.engine.settings import EngineSettings
from sim.learning import Agent, parallel_env
from sim.notebook import draw_network
from sim.protocols.bridge import Bridge
from sim.protocols.fixed import Omnidirectional, Rdb
from sim.protocols.mndb import Mndb
from sim.protocols.parts import NeighbourTable, Slots, beacons, sectors, sweep
from sim.protocols.sector_sweep import SectorSweep
from sim.protocols.slotted import RandomDiscovery, Scan
from sim.protocols.tndb import Tndb
from sim.results import Result, Study
from sim.settings import Settings
from sim.studies import flat_rows, open_study, run_study
from sim.traffic.link_state import LinkState
from sim.traffic.routing import Packet, Routing

__all__ = [
    "Agent",
    "Batch",
    "Bridge",
    "EngineSettings",
    "Frame",
    "Inbox",
    "LinkState",
    "Mndb",
    "NeighbourTable",
    "Network",
    "Omnidirectional",
    "Packet",
    "Protocol",
    "ProtocolError",
    "Radio",
    "RandomDiscovery",
    "Rdb",
    "Result",
    "Routing",
    "Scan",
    "SectorSweep",
    "Settings",
    "Slots",
    "Study",
    "Tndb",
    "beacons",
    "compare",
    "draw_network",
    "flat_rows",
    "open_study",
    "parallel_env",
    "run_study",
    "sectors",
    "sweep",
]
