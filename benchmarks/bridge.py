"""How much of the optimum bridge holds, and at what cost, beside MNDB and TNDB.

    python benchmarks/bridge.py [TABLE ...] [--seeds N] [--workers N]

All figures are simulated, so they do not depend on the machine. Every parameter has its default.
"""

import argparse
import math
import statistics
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from beamforming import Connectivity
from beamforming.angles import bearing_deg
from optimizer import solve
from scenarios import Scenario, build_scenario
from scenarios.scenario import Switch
from sim import Bridge, Mndb, Network, Settings, Tndb, compare
from sim.studies.summary import estimate, ratio

FIRST_SEED = 1001  # bridge was tuned on the reference cases and on seeds below 100
PROTOCOLS = {"bridge": Bridge, "MNDB": Mndb, "TNDB": Tndb}
LIGHT = {"compare_optimum": True, "traffic": 0.2}
MOVING = {"mobility": "random-waypoint", "warm_up_s": 60, "duration_s": 180}
PATIENCE_S = 60

Map = Callable[[Callable, Iterable], Iterable]


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def head(*names: str) -> None:
    print()
    row(*names)
    row("---", "---", *["---:"] * (len(names) - 2))


def spread(found: dict, scale: float = 100, unit: str = "%") -> str:
    return f"{scale * found['mean']:.1f} ± {scale * found['ci']:.1f}{unit}"


def run(names: list[str], settings: Settings) -> dict:
    return compare(settings, [name.lower() for name in names])


def cost(outcomes: list[dict], field: str, nodes: int) -> str:
    return f"{statistics.fmean(each[field] for each in outcomes) / nodes / 1000:.0f} kB"


def delivered(outcomes: list[dict]) -> str:
    return spread(estimate([each["traffic"]["delivery_ratio"] for each in outcomes]))


def still(each: Map, seeds: range, nodes: int, conditions: dict[str, dict]) -> None:
    head("Condition", "Protocol", "Share of optimum", "Worst seed", "Settles", "Bytes a node", "Delivered")
    for condition, changes in conditions.items():
        cases = [Settings(nodes=nodes, seed=seed, **LIGHT, **changes) for seed in seeds]
        results = list(each(partial(run, list(PROTOCOLS)), cases))
        assert all(result["optimum"]["status"] == "optimal" for result in results)
        best = [result["optimum"]["value"] for result in results]
        for name in PROTOCOLS:
            outcomes = [result["protocols"][name.lower()] for result in results]
            pairs = [outcome["connected_pairs"] for outcome in outcomes]
            unsettled = sum(not outcome["settled"] for outcome in outcomes)
            settles_s = statistics.fmean(outcome["convergence_s"] for outcome in outcomes)
            row(
                condition,
                name,
                spread(ratio(pairs, best)),
                f"{min(own / most for own, most in zip(pairs, best, strict=True)):.0%}",
                f"{settles_s:.0f} s" + f" ({unsettled} did not)" * bool(unsettled),
                cost(outcomes, "bytes_to_converge", nodes),
                delivered(outcomes),
            )


def changing(each: Map, seeds: range) -> None:
    head("Speed", "Protocol", "Share of optimum", "Worst seed", "Longest outage", "Bytes a node", "Delivered")
    for least, most in (0.5, 1.5), (3, 7):
        cases = [
            Settings(seed=seed, min_speed_mps=least, max_speed_mps=most, **LIGHT, **MOVING) for seed in seeds
        ]
        results = list(each(partial(run, ["bridge", "MNDB"]), cases))
        for name in "bridge", "MNDB":
            outcomes = [result["protocols"][name.lower()] for result in results]
            shares = [outcome["over_time"]["share"]["low"] for outcome in outcomes]
            outages_s = [outcome["over_time"]["longest_outage_s"]["high"] for outcome in outcomes]
            row(
                f"{least} to {most} m/s",
                name,
                spread(estimate(shares)),
                f"{min(shares):.0%}",
                spread(estimate(outages_s), 1, " s"),
                cost(outcomes, "bytes_sent", 30),
                delivered(outcomes),
            )


def with_joiner(scenario: Scenario, position_m: np.ndarray, time_s: float) -> Scenario:
    node = len(scenario.ids)
    positions_m = np.vstack([scenario.start.positions_m, position_m])
    start = replace(scenario.start, positions_m=positions_m, off=frozenset({node}))
    return replace(scenario, ids=(*scenario.ids, "new"), start=start, switches=(Switch(time_s, node, True),))


def time_to_join_s(name: str, seed: int) -> float:
    """Until a late node has a link. It is put where no held beam reaches, and the optimum gains by it."""
    random, scenario = Random(seed), build_scenario(Settings(seed=seed))
    node, join_s, without = len(scenario.ids), random.uniform(20, 30), solve(scenario.start).value
    before = Network(with_joiner(scenario, np.zeros(2), join_s), PROTOCOLS[name])
    before.run(join_s - 1e-6)
    while True:
        place_m = np.array([random.uniform(-400, 1400) for _ in range(2)])
        placed = with_joiner(scenario, place_m, join_s)
        after, held_deg = placed.snapshot(join_s), before.beams_deg[:node]
        aims_deg = bearing_deg(scenario.start.positions_m - place_m)
        reached = any(node in Connectivity(after, [*held_deg, aim]).edges for aim in aims_deg)
        if not reached and solve(after, sturdy=False).value > without:
            break
    network, since_s = Network(placed, PROTOCOLS[name]), math.inf
    for waited_s in np.arange(0, PATIENCE_S, 0.25):
        # A link counts once it has stood for a second, which a passing sweep's does not.
        network.run(join_s + waited_s)
        if node not in network.connectivity().edges:
            since_s = math.inf
        elif waited_s - (since_s := min(since_s, waited_s)) >= 1:
            return float(since_s)
    return math.inf


def joining(each: Map, seeds: range) -> None:
    head("Event", "Protocol", "Linked within 30 s", f"Within {PATIENCE_S} s", "Their mean wait", "Longest")
    for name in "bridge", "MNDB":
        waits_s = list(each(partial(time_to_join_s, name), seeds))
        linked_s = [wait_s for wait_s in waits_s if wait_s < math.inf]
        counts = [
            f"{sum(wait_s <= most_s for wait_s in waits_s)} of {len(seeds)}" for most_s in (30, PATIENCE_S)
        ]
        waits = (spread(estimate(linked_s), 1, " s"), f"{max(linked_s):.0f} s") if linked_s[1:] else ("", "")
        row("A node joins", name, *counts, *waits)


def main() -> None:
    powers = {f"{dbm} dBm": {"tx_power_dbm": dbm} for dbm in (16, 18, 20)}
    tables = {
        "still": (100, partial(still, nodes=30, conditions=powers)),
        "fading": (20, partial(still, nodes=30, conditions={"Rayleigh": {"fading": "rayleigh"}})),
        "large": (10, partial(still, nodes=100, conditions={"100 nodes, 18 dBm": {"tx_power_dbm": 18}})),
        "changing": (20, changing),
        "joining": (20, joining),
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(tables)}; all by default"
    )
    parser.add_argument("--seeds", type=int, help="for each condition; by default 100, 20 or 10")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"unknown tables: {', '.join(sorted(unknown))}")
    if options.seeds is not None and options.seeds < 2:
        parser.error("--seeds must be at least 2, for an interval")
    with ProcessPoolExecutor(options.workers) as pool:
        for name in options.tables or tables:
            seeds, table = tables[name]
            table(pool.map, range(options.first_seed, options.first_seed + (options.seeds or seeds)))


if __name__ == "__main__":
    main()
