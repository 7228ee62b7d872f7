"""How much of the optimum bridge reaches, and at what cost, beside MNDB and TNDB.

    python benchmarks/bridge.py [--nodes N] [--seeds N] [--workers N]

All figures are simulated, so they do not depend on the machine. "In bridge's time" gives MNDB and TNDB two
rounds, sized to end nearest to bridge's mean time to settle. State is the most that a node's attributes and
running processes hold at any whole second of the first three seeds, sized as a frame's payload would be.
"""

import argparse
import statistics
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from types import GeneratorType

from pydantic import BaseModel

from optimizer import solve
from scenarios import build_scenario
from sim import Bridge, Mndb, Network, Radio, Settings, Tndb
from sim.engine.frames import freeze
from sim.protocols.bridge.dial import Dial
from sim.studies.summary import ratio

FIRST_SEED = 1001  # bridge was tuned on the reference cases and on seeds below 100
POWERS_DBM = 16, 18, 20
STATE_SEEDS = 3


def state_bytes(value, seen: set[int]) -> int:
    if isinstance(value, (int, float, str)):
        return freeze(value)[1]
    if id(value) in seen or isinstance(value, (Radio, BaseModel, Dial)) or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, GeneratorType):
        parts = [*value.gi_frame.f_locals.values(), value.gi_yieldfrom] if value.gi_frame else []
    elif isinstance(value, Mapping):
        parts = [*value, *value.values()]
    elif isinstance(value, (tuple, list, set)):
        parts = value
    else:
        parts = vars(value).values() if type(value).__module__.startswith("sim.protocols") else []
    return sum(state_bytes(part, seen) for part in parts)


def simulate(protocol, params: dict, settings: Settings) -> dict:
    class Watched(protocol):
        def run(self):
            self.steps = super().run()
            yield from self.steps

    network = Network(build_scenario(settings), Watched, params)
    peaks = [0] * settings.nodes
    for second in range(1, int(network.default_duration_s) * (settings.seed < FIRST_SEED + STATE_SEEDS)):
        network.run(second)
        for node, running in network.protocols.items():
            peaks[node] = max(peaks[node], state_bytes(list(vars(running).values()), {id(running)}))
    network.run()
    return network.counts() | {
        "probability": network.connectivity().path_probability,
        "state": statistics.fmean(peaks),
    }


def best_probability(settings: Settings) -> float:
    optimum = solve(build_scenario(settings).start)
    assert optimum.status == "optimal", settings.seed
    return optimum.value / (settings.nodes * (settings.nodes - 1) / 2)


def mean(runs: list[dict], name: str) -> float:
    return statistics.fmean(run[name] for run in runs)


def report(name: str, settings: Settings, runs: list[dict], optima: list[float]) -> None:
    share = ratio([run["probability"] for run in runs], optima)
    worst = min(run["probability"] / best for run, best in zip(runs, optima, strict=True))
    unsettled = sum(not run["settled"] for run in runs)
    cells = [
        f"{settings.tx_power_dbm:g}",
        name,
        f"{100 * share['mean']:.1f} ± {100 * share['ci']:.1f}%",
        f"{worst:.0%}",
        f"{mean(runs, 'convergence_s'):.0f} s" + f" ({unsettled} did not)" * bool(unsettled),
        f"{mean(runs, 'beacons_to_converge') / settings.nodes:,.0f}",
        f"{mean(runs, 'bytes_to_converge') / settings.nodes / 1000:.0f} kB",
        f"{mean(runs[:STATE_SEEDS], 'state') / 1000:.1f} kB",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nodes", type=int, default=30)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print(
        "| dBm | Protocol | Share of optimum | Worst seed | Settles | Frames a node | Bytes a node | State |"
    )
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    with ProcessPoolExecutor(options.workers) as pool:
        for power_dbm in POWERS_DBM:
            seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
            cases = [Settings(nodes=options.nodes, seed=seed, tx_power_dbm=power_dbm) for seed in seeds]
            optima = list(pool.map(best_probability, cases))
            bridge = list(pool.map(partial(simulate, Bridge, {}), cases))
            report("bridge", cases[0], bridge, optima)
            slot_s = Mndb.slot_s(Mndb.Params(), build_scenario(cases[0]).start.antenna)
            as_long = {"rounds": 2, "slots": round(mean(bridge, "convergence_s") / 2 / slot_s)}
            for name, protocol in ("MNDB", Mndb), ("TNDB", Tndb):
                for note, params in ("", {}), (" in bridge's time", as_long):
                    report(
                        name + note,
                        cases[0],
                        list(pool.map(partial(simulate, protocol, params), cases)),
                        optima,
                    )


if __name__ == "__main__":
    main()
