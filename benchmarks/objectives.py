"""How soon the auto solver proves each objective, and how sturdy its beams are.

    python benchmarks/objectives.py [ROW ...] [--cases N] [--verbose] [--intel FILE] [--melbourne FILE]

Prints one Markdown table row for each kind of work. Cases run one after another, on one core, with the
machine code already loaded. They are default clustered scenarios that take turns through the row's settings
and, unless it gives a power, through 16 to 20 dBm. "Within" is the distance from the best value to the bound,
as a share of the best value.

The real layouts are not part of the project, and their rows are left out unless you give the files.
"""

import argparse
import json
import resource
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from beamforming import Connectivity, LinkBudget, Snapshot  # noqa: E402
from optimizer import OBJECTIVES, Optimum, solve  # noqa: E402
from scenarios import ScenarioSettings, build_scenario  # noqa: E402

PAIRS = "path-probability"
FIRST_SEEDS = {PAIRS: 5000}  # and 7000 for the others. The solver was tuned on seeds below 1000
SMALL = ({"nodes": 30}, {"nodes": 40}, {"nodes": 50})


class Row(NamedTuple):
    work: str
    objective: str
    limit_s: float
    cases: int
    settings: tuple[dict, ...] = ({},)


def uniform(nodes: int, power_dbm: float) -> tuple[dict]:
    return ({"nodes": nodes, "tx_power_dbm": power_dbm, "placement": "uniform"},)


GENERATED = {
    "small": Row("30 nodes", PAIRS, 10, 200),
    "100": Row("100 nodes", PAIRS, 30, 50, ({"nodes": 100},)),
    "200": Row("200 nodes", PAIRS, 30, 50, ({"nodes": 200},)),
    "array": Row("30 nodes with the 8-element array", PAIRS, 30, 25, ({"antenna": "uca"},)),
    "sparse-60": Row("60 uniform nodes at 10 dBm", PAIRS, 60, 4, uniform(60, 10)),
    "sparse-100": Row("100 uniform nodes at 8 dBm", PAIRS, 60, 4, uniform(100, 8)),
    "degree": Row("30 to 50 nodes", "degree", 10, 45, SMALL),
    "max-links": Row("30 to 50 nodes", "max-links", 60, 30, SMALL),
    "max-links-100": Row("100 nodes", "max-links", 60, 3, ({"nodes": 100},)),
    "min-links": Row("30 to 50 nodes", "min-links", 60, 30, SMALL),
    "min-hops": Row("30 nodes", "min-hops", 120, 20),
    "min-hops-ties": Row(
        "30 nodes at 16 dBm, where splits often tie", "min-hops", 10, 40, ({"tx_power_dbm": 16},)
    ),
    "min-hops-50": Row("50 nodes", "min-hops", 60, 4, ({"nodes": 50},)),
    "min-hops-100": Row("100 nodes", "min-hops", 60, 3, ({"nodes": 100},)),
    "k-connected": Row("30 nodes", "k-connected", 120, 20),
}


def network(**settings) -> Snapshot:
    return build_scenario(ScenarioSettings(**settings)).start


def snapshots(row: Row) -> Iterator[Snapshot]:
    for case in range(row.cases):
        turn = {"seed": FIRST_SEEDS.get(row.objective, 7000) + case, "tx_power_dbm": 16 + case % 5}
        yield network(**turn | row.settings[case % len(row.settings)])


def within(optimum: Optimum) -> float:
    return abs(optimum.bound - optimum.value) / max(optimum.value, 1)


def outcome(optimum: Optimum) -> str:
    found = f"{optimum.value:,} {OBJECTIVES[optimum.objective].unit}"
    if optimum.status == "optimal":
        return f"{found}, proven in {optimum.seconds:.2g} s"
    return f"{found}, within {within(optimum):.1%} after {optimum.seconds + optimum.slack_seconds:.1f} s"


def summary(optima: list[Optimum]) -> str:
    seconds = [optimum.seconds for optimum in optima]
    gaps = sorted(within(optimum) for optimum in optima if optimum.status != "optimal")
    text = f"{len(optima) - len(gaps)} of {len(optima)} proven"
    if 2 * len(gaps) < len(optima):
        text += f", median {statistics.median(seconds):.2g} s"
    if gaps:
        return f"{text}; the rest within " + " to ".join(
            dict.fromkeys(f"{gap:.1%}" for gap in (gaps[0], gaps[-1]))
        )
    return f"{text}, slowest {max(seconds):.2g} s"


def warm_up() -> None:
    """Load the libraries and the machine code."""
    for objective in "max-links", "min-hops", "k-connected":
        solve(network(nodes=14, tx_power_dbm=24), objective)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def solve_with_memory(objective: str, limit_s: float, settings: dict) -> str:
    optimum = solve(network(**settings), objective, time_limit_s=limit_s)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{outcome(optimum)}; {peak / (1e9 if sys.platform == 'darwin' else 1e9 / 1024):.2f} GB"


def generated(row: Row, arguments: argparse.Namespace) -> Iterator[tuple]:
    optima = []
    for snapshot in snapshots(row._replace(cases=arguments.cases or row.cases)):
        optima.append(solve(snapshot, row.objective, time_limit_s=row.limit_s))
        if arguments.verbose:
            print(f"{row.objective}, {len(snapshot)} nodes: {outcome(optima[-1])}", file=sys.stderr)
    yield row.objective, row.work, row.limit_s, summary(optima)


def huge(arguments: argparse.Namespace) -> Iterator[tuple]:
    for objective, limit_s, nodes, power_dbm in (
        (PAIRS, 60, 1000, 20),
        (PAIRS, 60, 1000, 0),
        ("min-hops", 10, 6000, 20),
    ):
        settings = {"nodes": nodes, "seed": 5000, "tx_power_dbm": power_dbm}
        measured = in_new_process(solve_with_memory, objective, limit_s, settings)
        yield objective, f"{nodes:,} nodes at {power_dbm} dBm, in a new process", limit_s, measured


def reference(arguments: argparse.Namespace) -> Iterator[tuple]:
    cases = list(map(json.loads, (ROOT / "tests/reference/clustered.jsonl").read_text().splitlines()))
    optima = [
        solve(Snapshot(c["positions_m"], budget=LinkBudget(c["tx_power_dbm"])), time_limit_s=10)
        for c in cases
    ]
    wrong = sum(
        o.value > c["pairs_bound"] or o.bound < c["pairs_best"] for c, o in zip(cases, optima, strict=True)
    )
    yield PAIRS, "The reference cases, 30 to 100 nodes", 10, f"{summary(optima)}; {wrong} contradicted"


def real(arguments: argparse.Namespace) -> Iterator[tuple]:
    for name, path, power_dbm in (
        ("Melbourne sensors", arguments.melbourne, 20),
        ("Intel lab", arguments.intel, -28),
        ("Intel lab", arguments.intel, -25),
    ):
        if path:
            yield (
                PAIRS,
                f"{name}, {power_dbm} dBm",
                60,
                outcome(solve(network(positions=path, tx_power_dbm=power_dbm))),
            )
    for sensitivity_dbm in (-65, -60) if arguments.nyc_mesh else ():
        files = dict(zip(("positions", "links"), arguments.nyc_mesh, strict=True))
        radios = {
            "frequency_hz": 5.5e9,
            "exponent": 2,
            "tx_power_dbm": 24,
            "sensitivity_dbm": sensitivity_dbm,
        }
        optimum = solve(network(node_settings=True, **files, **radios), "to-gateway")
        yield "to-gateway", f"NYC Mesh, sensitivity {sensitivity_dbm} dBm", 60, outcome(optimum)


def sturdy(arguments: argparse.Namespace) -> Iterator[tuple]:
    """Each scenario's beams get 100 sets of uniform errors."""
    rng, kept, optima = np.random.default_rng(0), [], []
    for snapshot in snapshots(Row("", PAIRS, 10, arguments.cases or 60, ({"tx_power_dbm": 18},))):
        optima.append(optimum := solve(snapshot))
        tried_deg = optimum.beams_deg + rng.uniform(-1, 1, (100, len(snapshot)))
        kept += [Connectivity(snapshot, beams_deg).connected_pairs / optimum.value for beams_deg in tried_deg]
    slack_deg, slack_s = np.median([(optimum.slack_deg, optimum.slack_seconds) for optimum in optima], axis=0)
    measured = (
        f"{np.mean(kept):.1%} of the pairs kept; median slack {slack_deg:.1f}°, found in {slack_s:.2g} s"
    )
    yield PAIRS, f"{len(optima)} scenarios of 30 nodes at 18 dBm, each beam off by up to 1°", 60, measured


# "huge" comes first because a new process inherits its parent's peak memory.
OTHERS = {row.__name__: row for row in (huge, reference, real, sturdy)}


def main() -> None:
    rows = [*OTHERS, *GENERATED]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(rows)} (default: all)")
    parser.add_argument("--cases", type=int, help="generated scenarios a row (default: 3 to 200, by row)")
    parser.add_argument("--verbose", action="store_true", help="list each case on standard error")
    parser.add_argument("--intel", metavar="FILE", help="positions of the Intel lab's 54 motes")
    parser.add_argument("--melbourne", metavar="FILE", help="positions of Melbourne's 77 pedestrian sensors")
    parser.add_argument("--nyc-mesh", nargs=2, metavar=("SITES", "LINKS"), help="tables of NYC Mesh")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(rows):
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}")
    if arguments.cases is not None and arguments.cases < 1:
        parser.error("--cases must be at least 1")

    in_new_process(warm_up)  # fills the cache of machine code
    print("| Objective | Network | Limit | Measured |\n| --- | --- | ---: | --- |")
    for name in arguments.rows or rows:
        if name != "huge":
            warm_up()
        lines = OTHERS[name](arguments) if name in OTHERS else generated(GENERATED[name], arguments)
        for objective, work, limit_s, measured in lines:
            print(f"| `{objective}` | {work} | {limit_s} s | {measured} |", flush=True)


if __name__ == "__main__":
    main()
