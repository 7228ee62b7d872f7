"""How soon the auto solver proves the objectives other than path probability.

    python benchmarks/objectives.py [ROW ...] [--cases N] [--verbose]

Prints one Markdown table row for each target. Cases are default clustered scenarios that take turns through
the row's node counts and the powers from 16 to 20 dBm. They run one after another, on one core. The limit
covers every stage. A gap is the distance from the best value to the bound, as a share of the best value.
"""

import argparse
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from solver_rows import gap, parse_rows

from beamforming import Snapshot
from optimizer import solve
from scenarios import ScenarioSettings, build_scenario

FIRST_SEED = 7000  # the solver was tuned on seeds below 1000
POWERS_DBM = range(16, 21)


class Row(NamedTuple):
    nodes: tuple[int, ...]
    limit_s: float
    cases: int
    target: str


ROWS = {
    "degree": Row((30, 40, 50), 10, 45, "90% proven within 10 s"),
    "max-links": Row((30, 40, 50), 60, 30, "80% proven within 60 s, the rest within 5%"),
    "min-links": Row((30, 40, 50), 60, 30, "80% proven within 60 s, the rest within 5%"),
    "min-hops": Row((30,), 120, 20, "half proven within 120 s, the rest within 10%"),
    "k-connected": Row((30,), 120, 20, "half proven within 120 s, the rest within 10%"),
}


def snapshot(row: Row, case: int) -> Snapshot:
    nodes, power_dbm = row.nodes[case % len(row.nodes)], POWERS_DBM[case % len(POWERS_DBM)]
    return build_scenario(ScenarioSettings(nodes=nodes, tx_power_dbm=power_dbm, seed=FIRST_SEED + case)).start


def measure(objective: str, row: Row, verbose: bool) -> str:
    results = []
    for case in range(row.cases):
        network = snapshot(row, case)
        results.append(optimum := solve(network, objective, time_limit_s=row.limit_s))
        if verbose:
            print(
                f"{objective} {case}: {len(network)} nodes, {network.budget.tx_power_dbm:g} dBm, "
                f"{optimum.value} (bound {optimum.bound}), {optimum.status}, {optimum.seconds:.1f} s",
                file=sys.stderr,
            )
    unproven = [optimum for optimum in results if optimum.status != "optimal"]
    proven = row.cases - len(unproven)
    median_s = statistics.median(optimum.seconds for optimum in results)
    measured = f"{proven} of {row.cases} proven ({proven / row.cases:.0%}), median {median_s:.2g} s"
    if unproven:
        measured += f"; the rest within {max(map(gap, unproven)):.1%}"
    else:
        measured += f", slowest {max(optimum.seconds for optimum in results):.1f} s"
    nodes = " to ".join(map(str, sorted({min(row.nodes), max(row.nodes)})))
    name = f"`{objective}`" + (" with k = 2" if objective == "k-connected" else "")
    return f"| {name}, {nodes} nodes | {row.target} | {measured} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments = parse_rows(parser, ROWS, "scenarios a row (default: 20 to 45, by row)")
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    for objective in arguments.rows or ROWS:
        row = ROWS[objective]
        print(
            measure(objective, row._replace(cases=arguments.cases or row.cases), arguments.verbose),
            flush=True,
        )


if __name__ == "__main__":
    main()
