"""How soon the auto solver proves the best path probability.

    python benchmarks/path_probability.py [ROW ...] [--cases N] [--intel FILE] [--melbourne FILE] [--verbose]

Prints one Markdown table row for each target. Cases run one after another, on one core, and are default
clustered scenarios unless the row says otherwise. Times are those of `solve`, with libraries already loaded.
A gap is the distance from the best value to the bound, as a share of the best value.

The two real layouts are not part of the project, and their rows are left out unless you give the files: the
54 motes of the Intel Berkeley lab, and the City of Melbourne's 77 pedestrian sensors.
"""

import argparse
import json
import resource
import statistics
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from solver_rows import gap, parse_rows  # noqa: E402

from beamforming import LinkBudget, Snapshot  # noqa: E402
from optimizer import Optimum, solve  # noqa: E402
from scenarios import ScenarioSettings, build_scenario  # noqa: E402

FIRST_SEED = 5000  # the solver was tuned on seeds below 1000
POWERS_DBM = range(16, 21)
FLOW_LIMIT_S = 15

Row = tuple[str, str, str]


def network(**settings) -> Snapshot:
    return build_scenario(ScenarioSettings(**settings)).start


def fresh(cases: int, **settings) -> Iterator[Snapshot]:
    """Scenarios with seeds of their own, which take turns through the powers unless one is given."""
    for case in range(cases):
        yield network(**{"seed": FIRST_SEED + case, "tx_power_dbm": POWERS_DBM[case % 5], **settings})


def reference() -> Iterator[tuple[dict, Snapshot]]:
    for case in map(json.loads, (ROOT / "tests/reference/clustered.jsonl").read_text().splitlines()):
        yield case, Snapshot(case["positions_m"], budget=LinkBudget(case["tx_power_dbm"]))


def outcome(optimum: Optimum) -> str:
    if optimum.status == "optimal":
        return f"{optimum.value:,} pairs, proven in {optimum.seconds:.2g} s"
    return f"{optimum.value:,} pairs, bound {optimum.bound:,} (gap {gap(optimum):.1%})"


def median_s(optima: list[Optimum]) -> float:
    return statistics.median(optimum.seconds for optimum in optima)


def summary(optima: list[Optimum]) -> str:
    unproven = [optimum for optimum in optima if optimum.status != "optimal"]
    text = f"{len(optima) - len(unproven)} of {len(optima)} proven, median {median_s(optima):.2g} s"
    if unproven:
        return f"{text}; the rest within {max(map(gap, unproven)):.1%}"
    return f"{text}, slowest {max(optimum.seconds for optimum in optima):.2g} s"


def solve_with_memory(settings: dict) -> tuple[Optimum, float]:
    """The optimum, and this process's peak memory in GB."""
    optimum = solve(network(**settings), time_limit_s=60)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return optimum, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


class Benchmark:
    """Each method that `ROWS` names yields rows of work, target and measurement."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments

    def cases(self, default: int) -> int:
        return self.arguments.cases or default

    def run(self, snapshots: Iterable[Snapshot], limit_s: float, solver: str = "auto") -> list[Optimum]:
        optima = []
        for snapshot in snapshots:
            optima.append(solve(snapshot, solver=solver, time_limit_s=limit_s))
            if self.arguments.verbose:
                name = f"{solver}, {len(snapshot)} nodes, {snapshot.budget.tx_power_dbm:g} dBm"
                print(f"{name}: {outcome(optima[-1])}", file=sys.stderr)
        return optima

    def reference(self) -> Iterator[Row]:
        cases, snapshots = zip(*reference(), strict=True)
        optima = self.run(snapshots, 10)
        wrong = sum(
            optimum.value > case["pairs_bound"] or optimum.bound < case["pairs_best"]
            for case, optimum in zip(cases, optima, strict=True)
        )
        work = "Path probability, the reference cases of 30 to 100 nodes"
        yield work, "95% proven within 10 s, none contradicted", f"{summary(optima)}; {wrong} contradicted"

    def small(self) -> Iterator[Row]:
        optima = [o for dbm in POWERS_DBM for o in self.run(fresh(self.cases(100), tx_power_dbm=dbm), 10)]
        work = f"Path probability, 30 nodes, {self.cases(100)} scenarios at each of 16 to 20 dBm"
        yield work, "99% proven within 10 s, median under 0.1 s", summary(optima)

    def flow(self) -> Iterator[Row]:
        auto = self.run(fresh(self.cases(15)), 10)
        flow = self.run(fresh(self.cases(15)), FLOW_LIMIT_S, "flow")
        flow_s = statistics.median(o.seconds if o.status == "optimal" else FLOW_LIMIT_S for o in flow)
        proven = sum(optimum.status == "optimal" for optimum in flow)
        yield (
            f"The same against `flow`, {len(flow)} scenarios (a time-out counts as {FLOW_LIMIT_S} s)",
            "100 times faster at the median",
            f"{flow_s / median_s(auto):.0f} times: {median_s(auto):.2g} s against {flow_s:.2g} s; "
            f"`flow` proved {proven}",
        )

    def large(self) -> Iterator[Row]:
        for nodes in 100, 200:
            optima = self.run(fresh(self.cases(100), nodes=nodes), 30)
            yield f"Path probability, {nodes} nodes", "90% proven within 30 s", summary(optima)

    def hard(self) -> Iterator[Row]:
        target = "bound within 10% in 60 s"
        sparse = next(snapshot for case, snapshot in reference() if case["name"] == "n30-p16-s32")
        yield "Reference case `n30-p16-s32`", target, outcome(*self.run([sparse], 60))
        for name, path, power_dbm, goal in (
            ("Melbourne sensors", self.arguments.melbourne, 20, target),
            ("Intel lab", self.arguments.intel, -28, target),
            ("Intel lab", self.arguments.intel, -25, "1,431 pairs, proven"),
        ):
            if path:
                snapshot = network(positions=path, tx_power_dbm=power_dbm)
                yield f"{name}, {power_dbm} dBm", goal, outcome(*self.run([snapshot], 60))

    def thousand(self) -> Iterator[Row]:
        for power_dbm in 20, 0:
            settings = {"nodes": 1000, "seed": FIRST_SEED, "tx_power_dbm": power_dbm}
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                optimum, peak_gb = pool.submit(solve_with_memory, settings).result()
            work = f"Path probability, 1,000 nodes, {power_dbm} dBm, in a new process"
            yield work, "a valid bound in 60 s and 2 GB", f"{outcome(optimum)}; {peak_gb:.2f} GB"

    def array(self) -> Iterator[Row]:
        optima = self.run(fresh(self.cases(100), antenna="uca"), 30)
        work = "Path probability, 8-element array, 36 directions, 30 nodes"
        yield work, "90% proven within 30 s", summary(optima)

    def sparse(self) -> Iterator[Row]:
        optima = self.run(fresh(self.cases(5), nodes=100, placement="uniform", tx_power_dbm=8), 30)
        yield "Path probability, 100 uniform nodes, 8 dBm, 30 s", "none: the hardest kind", summary(optima)


# "thousand" comes first because a new process inherits its parent's peak memory.
ROWS = ("thousand", "reference", "small", "flow", "large", "hard", "array", "sparse")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--intel", metavar="FILE", help="positions of the Intel lab's motes")
    parser.add_argument("--melbourne", metavar="FILE", help="positions of Melbourne's pedestrian sensors")
    arguments = parse_rows(parser, ROWS, "generated scenarios a row (default: 5 to 100, by row)")
    for path in filter(None, (arguments.intel, arguments.melbourne)):
        if not Path(path).is_file():
            parser.error(f"no such file: {path}")

    solve(network(tx_power_dbm=16))  # loads the libraries
    benchmark = Benchmark(arguments)
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    for name in arguments.rows or ROWS:
        for row in getattr(benchmark, name)():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
