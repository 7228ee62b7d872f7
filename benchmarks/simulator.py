"""The simulator's speed, scale and memory, beside wsnsimpy and bare SimPy.

    pip install -e ".[benchmark]"
    python benchmarks/simulator.py

Nodes are uniform on a square of side 80·√n m. Omni antennas reach 150 m, and each node sends a 50-byte beacon
every 50 to 150 ms, with carrier sense and collisions. MNDB runs on the same layouts with keyhole antennas.
Each measurement has a fresh process. They take turns, and speeds are the median of five rounds.
"""

import math
import random
import resource
import statistics
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import simpy

from beamforming import Channel
from scenarios import Scenario, build_scenario
from sim import EngineSettings, Mndb, Network, Protocol, Settings, beacons

RANGE_M = 150
PARAMS = {"beacon_jitter": 0.5}
BEACON_BYTES = 50
BEACONS = 100_000
ROUNDS = 5


class Measured(NamedTuple):
    per_s: float
    setup_s: float = 0.0
    peak_mb: float = 0.0
    received: float = 0.0


class Beacons(Protocol):
    heard = 0

    def run(self):
        yield from beacons(self.radio, self.params)

    def on_frame(self, frame):
        self.heard += 1


def layout(nodes: int, antenna: str) -> Scenario:
    power_dbm = -81 + float(Channel().loss_db(RANGE_M))
    side_m = 80 * math.sqrt(nodes)
    return build_scenario(
        Settings(nodes=nodes, placement="uniform", side_m=side_m, antenna=antenna, tx_power_dbm=power_dbm)
    )


def network(nodes: int, mndb: bool, **engine) -> Network:
    settings = EngineSettings(header_bytes=BEACON_BYTES, start_spread_s=0, **engine)
    if not mndb:
        return Network(layout(nodes, "omni"), Beacons, PARAMS, settings)
    # With one slot a round and no rest, every node sweeps all the time: the worst case at any size.
    sweeping = PARAMS | {"rounds": 0, "slots": 1, "rest_s": 0}
    return Network(layout(nodes, "keyhole"), Mndb, sweeping, settings)


def beamgap(nodes: int, mndb: bool, frames: int = BEACONS) -> Measured:
    network(100, mndb).run(0.01)  # loads the machine code, which set-up is not charged for
    began = time.perf_counter()
    running = network(nodes, mndb)
    running.run(1e-9)
    ready = time.perf_counter()
    running.run(frames / nodes / 10)
    counts = running.counts()
    sent = counts["beacons_sent"]
    return Measured(
        sent / (time.perf_counter() - ready), ready - began, peak_mb(), counts["frames_received"] / sent
    )


def wsn(nodes: int) -> Measured:
    from wsnsimpy import wsnsimpy

    class Node(wsnsimpy.LayeredNode):
        tx_range = RANGE_M
        heard = 0

        def run(self):
            self.phy.bitrate = 1e6
            while True:
                yield self.timeout(self.sim.random.uniform(0.05, 0.15))
                self.send(wsnsimpy.BROADCAST_ADDR, nbits=8 * BEACON_BYTES - 128)  # its headers are 128 bits

        def on_receive(self, sender, **_):
            self.heard += 1

    began = time.perf_counter()
    simulator = wsnsimpy.Simulator(until=BEACONS / 10 / nodes / 10, timescale=0)
    for position in layout(nodes, "omni").start.positions_m.tolist():
        simulator.add_node(Node, tuple(position))
    ready = time.perf_counter()
    simulator.run()
    sent = sum(node.phy.stat.total_tx for node in simulator.nodes)
    heard = sum(node.heard for node in simulator.nodes)
    return Measured(sent / (time.perf_counter() - ready), ready - began, peak_mb(), heard / sent)


def bare(nodes: int) -> Measured:
    env, draws = simpy.Environment(), random.Random(1)

    def tick():
        while True:
            yield env.timeout(draws.uniform(0.05, 0.15))

    for _ in range(nodes):
        env.process(tick())
    began = time.perf_counter()
    env.run(5 * BEACONS / nodes / 10)
    return Measured(5 * BEACONS / (time.perf_counter() - began))


def cutoff_effect(nodes: int, mndb: bool) -> float:
    """The share of receptions that counting every interferer, however far, would lose."""
    received = []
    for engine in {}, {"interference_cutoff_db": 500}:
        running = network(nodes, mndb, **engine)
        running.run(20_000 / nodes / 10)
        received.append(running.counts()["frames_received"])
    return 1 - received[1] / received[0]


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def fresh(work, *arguments):
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(work, *arguments).result()


def speeds() -> dict[str, dict[int, Measured]]:
    """By simulator and size. wsnsimpy takes most of a minute to set up 1,000 nodes, so it does that once."""
    taken: dict[str, dict[int, list[Measured]]] = defaultdict(lambda: defaultdict(list))
    for number in range(ROUNDS):
        for nodes in (100, 1000) if number == ROUNDS // 2 else (100,):
            taken["wsnsimpy"][nodes].append(fresh(wsn, nodes))
        for name, mndb in ("beamgap, MNDB", True), ("beamgap, omni", False):
            for nodes in 100, 1000, 10_000:
                taken[name][nodes].append(fresh(beamgap, nodes, mndb))
    return {
        name: {nodes: statistics.median_low(rounds) for nodes, rounds in by_size.items()}
        for name, by_size in taken.items()
    }


def main() -> None:
    rows = speeds()
    rival = rows["wsnsimpy"]
    print("| Simulator | Nodes | Beacons a second | × wsnsimpy | Relative time | Set-up | Peak memory |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for name, by_size in rows.items():
        for nodes, own in by_size.items():
            times = f"{own.per_s / rival[nodes].per_s:.0f}" if nodes in rival else ""
            print(
                f"| {name} | {nodes:,} | {own.per_s:,.0f} | {times} | {by_size[100].per_s / own.per_s:.2f} "
                f"| {own.setup_s:.2f} s | {own.peak_mb:.0f} MB |"
            )
    ceiling = fresh(bare, 1000).per_s
    print(f"| Bare SimPy time-outs | 1,000 | {ceiling:,.0f} | {ceiling / rival[1000].per_s:.0f} | | | |\n")
    ours = rows["beamgap, omni"][1000].received
    print(f"Receptions a beacon at 1,000 nodes: beamgap {ours:.1f}, wsnsimpy {rival[1000].received:.1f}")
    short, long = (fresh(beamgap, 100, True, frames).peak_mb for frames in (BEACONS, 10 * BEACONS))
    print(f"Peak memory after ten times the simulated time: {long / short:.3f} times as much")
    for name, mndb in ("omni", False), ("MNDB", True):
        effects = ", ".join(f"{cutoff_effect(nodes, mndb):.2%} at {nodes:,} nodes" for nodes in (100, 10_000))
        print(f"Receptions that only the cut-off allows, {name}: {effects}")


if __name__ == "__main__":
    main()
