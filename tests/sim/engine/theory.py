"""The simulator beside closed forms. Each check takes a factor on its number of samples, and yields rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy.stats import gamma

from beamforming import Keyhole, Omni
from sim import EngineSettings, Network, Protocol, RandomDiscovery, Rdb
from tests.sim.support import IN_STEP, carry, chain, scenario_of

#: At 0 dBi with the defaults: 101 dB of budget, 40.05 dB at 1 m, and exponent 3.
RANGE_M = 10 ** ((101 - 20 * math.log10(4 * math.pi * 2.4e9 / 299_792_458)) / 30)


class Row(NamedTuple):
    case: str
    theory: float
    measured: float
    #: The standard error of `measured`.
    error: float

    @property
    def errors_apart(self):
        return abs(self.measured - self.theory) / self.error


def share(case, theory, successes, trials):
    return Row(case, theory, successes / trials, math.sqrt(theory * (1 - theory) / trials))


def mean(case, theory, samples):
    return Row(case, theory, np.mean(samples), np.std(samples, ddof=1) / math.sqrt(len(samples)))


def aloha(scale):
    """40 Poisson senders on a ring round one receiver: a frame survives with chance exp(-2G · 39/40)."""
    senders, airtime_s = 40, 1e-3
    ring = [(100 * math.cos(k), 100 * math.sin(k)) for k in range(senders)]
    for load in 0.1, 0.5, 1.0:

        class Aloha(Protocol):
            rate = load / senders / airtime_s

            def run(self):
                while self.radio.id:
                    yield self.radio.sleep(self.radio.random.expovariate(self.rate))
                    self.radio.send(bytes(108))

        settings = EngineSettings(carrier_sense=False, **IN_STEP)
        network = Network(scenario_of([(0, 0), *ring], antenna=Omni()), Aloha, settings=settings)
        at_hub = []
        network.listen(lambda node, frame, at_hub=at_hub: node or at_hub.append(frame))
        network.run(4000 * scale * airtime_s / load)
        theory = math.exp(-2 * load * (senders - 1) / senders)
        row = share(f"load {load}", theory, len(at_hub), network.counts()["beacons_sent"])
        yield row._replace(error=row.error * math.sqrt(2))  # frames collide in pairs


def fading(scale):
    """Two nodes: a frame arrives if its gamma-distributed power makes up for the distance."""
    for name, shape in ("rayleigh", 1), ("nakagami", 3):
        for distance_m in 80, 120:
            scenario = scenario_of([(0, 0), (distance_m, 0)], antenna=Omni())
            network = Network(
                scenario, Rdb, settings=EngineSettings(fading=name, collisions=False, **IN_STEP)
            )
            network.run(200 * scale)
            theory, counts = gamma.sf((distance_m / RANGE_M) ** 3, shape, scale=1 / shape), network.counts()
            case = f"{name.title()}, {distance_m} m"
            yield share(case, theory, counts["frames_received"], counts["beacons_sent"])


def unicast(scale):
    """One sender and its addressee, with frames and acknowledgements each lost with chance q."""
    frames = 1500 * scale
    for loss, retries in (0.3, 0), (0.5, 2), (0.7, 7):
        got, acknowledged = [], []

        class Sender(Protocol):
            def run(self, acknowledged=acknowledged):
                for number in range(frames * self.radio.id):
                    acknowledged.append((yield self.radio.send(number, to=0)))

        settings = EngineSettings(frame_loss=loss, retries=retries, **IN_STEP)
        network = Network(scenario_of([(0, 0), (50, 0)], antenna=Omni()), Sender, settings=settings)
        network.listen(lambda _, frame, got=got: got.append(frame))
        network.run(frames)
        case, tries = f"q = {loss}, r = {retries}", retries + 1
        yield share(f"{case}, delivered", 1 - loss**tries, len(got), frames)
        yield share(f"{case}, acknowledged", 1 - (1 - (1 - loss) ** 2) ** tries, sum(acknowledged), frames)


def chain_delivery(scale):
    """Four nodes in a row send to a gateway at its end. A packet needs one of its tries on each hop."""
    for loss, retries in (0.2, 0), (0.5, 2):
        medium = {"frame_loss": loss, "retries": retries, "traffic_duration_s": 1500 * scale}
        traffic = carry(chain(5, gateways={0}), traffic=0.1, traffic_to="gateway", collisions=False, **medium)
        theory = np.mean([(1 - loss ** (retries + 1)) ** hops for hops in range(1, 5)])
        yield share(f"q = {loss}, r = {retries}", theory, traffic["delivered"], traffic["offered"])


def slotted_discovery(scale):
    """Eight nodes within range, with four sectors, no side lobes and no capture."""
    sectors, p, nodes, slot_s, marks = 4, 0.4, 8, 1e-3, (20, 60, 180)
    antenna = Keyhole(360 / sectors, 10, -100)
    # Any two frames collide: no distances differ by the 60 dB that capture would need here.
    settings = EngineSettings(sinr_db=60, noise_dbm=-200, **IN_STEP)
    positions_m = np.random.default_rng(1).uniform(0, 100, (nodes, 2))
    steps = positions_m @ (1, 1j) - (positions_m @ (1, 1j))[:, None]
    sector = np.round(np.angle(steps, deg=True) / (360 / sectors)) % sectors
    chances = [
        p * (1 - p) / sectors**2 * (1 - p / sectors) ** sum(sector[i, k] == sector[i, j] for k in others)
        for i in range(nodes)
        for j in range(nodes)
        if i != j and (others := set(range(nodes)) - {i, j})
    ]
    found = []
    for seed in range(16 * scale):
        scenario = scenario_of(positions_m, seed, antenna=antenna)
        network = Network(scenario, RandomDiscovery, {"p": p}, settings)
        found.append([network.run(slots * slot_s) or network.discovery()["share"] for slots in marks])
    for slots, shares in zip(marks, zip(*found, strict=True), strict=True):
        yield mean(f"after {slots} slots", np.mean([1 - (1 - each) ** slots for each in chances]), shares)


def random_beams(scale):
    """Poisson nodes with random keyholes. Only nodes beyond the longest link from the border are counted."""
    side_m, border_m, density = 3000, 500, 1e-4
    factor = (30 / 360 * 10 ** (2 / 3) + 330 / 360 * 10 ** (-2 / 3)) ** 2
    degrees = []
    for seed in range(15 * scale):
        rng = np.random.default_rng(seed)
        positions_m = rng.uniform(0, side_m, (rng.poisson(density * side_m**2), 2))
        edges = Network(scenario_of(positions_m, seed), Rdb).connectivity().edges
        inner = (np.abs(positions_m - side_m / 2) < side_m / 2 - border_m).all(axis=1)
        degrees.append(inner[edges].sum() / inner.sum())
    yield mean("100 nodes a km²", density * math.pi * RANGE_M**2 * factor, degrees)


CHECKS = {
    "Unslotted ALOHA": aloha,
    "Fading": fading,
    "Unicast": unicast,
    "Packets on a chain": chain_delivery,
    "Slotted discovery": slotted_discovery,
    "Mean degree of RDB": random_beams,
}
