"""Small networks and a command-line runner for the tests."""

import subprocess
import sys
from pathlib import Path

from beamforming import Channel, Keyhole, LinkBudget, Omni, Snapshot
from scenarios import Scenario
from sim import EngineSettings, Network, Protocol, Settings, compare

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, str(ROOT / "run_sim.py")]
IN_STEP = {"start_spread_s": 0, "drift_ppm": 0}

#: How far apart two default radios can link, when each aims at the other.
REACH_M = Channel().range_m(LinkBudget().tx_power_dbm - LinkBudget().sensitivity_dbm + 2 * Keyhole().peak_dbi)


def scenario_of(positions_m, seed=1, **snapshot):
    return Scenario(tuple(map(str, range(len(positions_m)))), Snapshot(positions_m, **snapshot), seed)


class Silent(Protocol):
    def run(self):
        yield self.radio.sleep(0)


def scripted(positions_m, script, antenna=None, **settings):
    """Run `{node: [(time_s, "send", size in bytes) or (time_s, "steer", beam)]}` for a second.

    At the default bit rate 125 bytes take 1 ms. Returns the (receiver, sender) of each reception, and losses.
    """

    class Scripted(Protocol):
        def run(self):
            for time_s, action, value in script.get(self.radio.id, ()):
                yield self.radio.sleep(time_s - self.radio.now_s)
                getattr(self.radio, action)(bytes(value - 17) if action == "send" else value)

    engine = EngineSettings(**{"carrier_sense": False, **IN_STEP, **settings})
    network = Network(scenario_of(positions_m, antenna=antenna or Omni()), Scripted, settings=engine)
    heard = []
    network.listen(lambda node, frame: heard.append((node, frame.sender)))
    network.run(1.0)
    return sorted(heard), {cause: count for cause, count in network.counts()["losses"].items() if count}


def without_timings(data):
    if isinstance(data, dict):
        return {name: without_timings(value) for name, value in data.items() if not name.endswith("seconds")}
    return list(map(without_timings, data)) if isinstance(data, list) else data


def run_program(*arguments, **options):
    return subprocess.run(
        [*PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def chain(nodes, seed=1, **snapshot):
    """Omnidirectional nodes in a row, each in range of the next alone."""
    return scenario_of([(100 * node, 0) for node in range(nodes)], seed, antenna=Omni(), **snapshot)


def carry(scenario, protocol=Silent, trace=None, **settings):
    """The `traffic` of a static scenario whose nodes all start at once."""
    settings = Settings(**{"duration_s": 1e-3, **IN_STEP, **settings})
    result = compare(settings, [protocol], scenario=scenario, trace=trace)
    return result["protocols"][protocol.__name__]["traffic"]
