"""The paper's `flow` model against its `path` model, and both against `auto`, at sizes where they finish.

    python benchmarks/formulations.py [--nodes N ...] [--cases N] [--limit SECONDS]

Networks are default clustered scenarios on a square of 600 m, so that few nodes can still connect. A second
objective starts from beams with the most pairs, and only its own stage is timed. Times are geometric means
over the cases, on one core, in which a time-out counts as the limit.
"""

import argparse
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from optimizer import OBJECTIVES, solve
from scenarios import ScenarioSettings, build_scenario

FIRST_SEED = 9000
SOLVERS = ("flow", "path", "auto")


def stage_s(snapshot, objective: str, solver: str, limit_s: float) -> float:
    began_s: dict[str, float] = {}
    starts = [solve(snapshot).beams_deg] if OBJECTIVES[objective].pairs_first else []
    optimum = solve(
        snapshot,
        objective,
        solver=solver,
        time_limit_s=limit_s,
        starts=starts,
        progress=lambda state: began_s.setdefault(state.stage, state.seconds),
    )
    return optimum.seconds - began_s[objective] if optimum.status == "optimal" else limit_s


def cell(times_s: list[float], limit_s: float) -> str:
    late = times_s.count(limit_s)
    return f"{statistics.geometric_mean(times_s):.2g} s" + (f" ({late} timed out)" if late else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nodes", type=int, nargs="+", default=[6, 8, 10, 12])
    parser.add_argument("--cases", type=int, default=5)
    parser.add_argument("--limit", type=float, default=8.0)
    arguments = parser.parse_args()
    for solver in SOLVERS:  # loads the libraries and the machine code
        solve(build_scenario(ScenarioSettings(nodes=6, side_m=600)).start, "min-hops", solver=solver)
    print("| Objective | Nodes | `flow` | `path` | `auto` | `flow` was faster than `path` |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    for objective in "path-probability", "max-links", "min-hops":
        for nodes in arguments.nodes:
            seeds = range(FIRST_SEED, FIRST_SEED + arguments.cases)
            networks = [
                build_scenario(ScenarioSettings(nodes=nodes, side_m=600, seed=s)).start for s in seeds
            ]
            times = [[stage_s(n, objective, solver, arguments.limit) for n in networks] for solver in SOLVERS]
            cells = [cell(own, arguments.limit) for own in times]
            both = [
                (flow, path)
                for flow, path, _ in zip(*times, strict=True)
                if max(flow, path) < arguments.limit
            ]
            wins = f"in {sum(flow < path for flow, path in both)} of {len(both)}"
            print(f"| `{objective}` | {nodes} | {' | '.join(cells)} | {wins} |", flush=True)


if __name__ == "__main__":
    main()
