"""The time of the main job, as a function and as a command, beside an earlier release.

    mkdir ../earlier && git archive 2b6882a | tar -x -C ../earlier
    python benchmarks/main_job.py --earlier ../earlier --dense positions.csv

The two releases take turns, so that a change in the machine's speed hits both. Without `--earlier` there
are only times. `--dense` is a layout in metres whose nodes are all in range of each other.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

#: Answers each line of settings with the seconds that `compare` took. It runs on any release.
SERVER = """
import json, sys, time, warnings
from sim import Settings, compare
warnings.simplefilter("ignore")
for line in sys.stdin:
    began = time.perf_counter()
    compare(Settings(**json.loads(line)))
    print(time.perf_counter() - began, flush=True)
"""


def inside(tree: Path, **variables: str) -> dict:
    """The arguments that start a process on the code of `tree`."""
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree), **variables}}


@contextmanager
def server(tree: Path) -> Iterator[subprocess.Popen]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVER], text=True, **pipes, **inside(tree)) as process:
        yield process


def job_s(process: subprocess.Popen, settings: dict) -> float:
    print(json.dumps(settings), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def warm_s(servers: list[subprocess.Popen], seeds: int, **settings) -> list[float]:
    """Each server's mean over the seeds. A brief run of each first loads all the code that it needs."""
    times_s = []
    for seed in range(1, seeds + 1):
        for process in servers:
            job_s(process, settings | {"seed": seed, "duration_s": 0.1})
        times_s.append([job_s(process, settings | {"seed": seed}) for process in servers])
    return [statistics.mean(own) for own in zip(*times_s, strict=True)]


def command_s(tree: Path, flags: str, cached: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        where = inside(tree) if cached else inside(tree, NUMBA_CACHE_DIR=folder)
        command = [sys.executable, tree / "run_sim.py", *flags.split()]
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, **where | {"cwd": folder})
        return time.perf_counter() - began


def commands_s(trees: list[Path], flags: str, repeats: int, cached: bool = True) -> list[float]:
    times_s = [[command_s(tree, flags, cached) for tree in trees] for _ in range(repeats)]
    return [statistics.median(own) for own in zip(*times_s, strict=True)]


def show(work: str, times_s: list[float]) -> None:
    now_s, *earlier_s = times_s
    beside = f"{earlier_s[0]:.2f} s | {earlier_s[0] / now_s:.1f}" if earlier_s else "|"
    print(f"| {work} | {now_s:.2f} s | {beside} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--earlier", type=Path, metavar="FOLDER", help="the tree of an earlier release")
    parser.add_argument("--dense", type=Path, metavar="FILE", help="positions of a dense layout")
    options = parser.parse_args()
    if options.earlier and not (options.earlier / "run_sim.py").is_file():
        parser.error(f"--earlier {options.earlier}: no run_sim.py in it")
    if options.dense and not options.dense.is_file():
        parser.error(f"--dense {options.dense}: no such file")
    trees = [ROOT, options.earlier.resolve()] if options.earlier else [ROOT]

    print("| Work | Time | Earlier release | Times as fast |\n| --- | ---: | ---: | ---: |")
    with ExitStack() as stack:
        servers = [stack.enter_context(server(tree)) for tree in trees]
        show("The default job", warm_s(servers, 10, compare_optimum=True))
        mndb = {"protocol": ["mndb"], "duration_s": 60}
        show("60 s of MNDB", warm_s(servers, 3, **mndb))
        show("The same with moving nodes", warm_s(servers, 3, **mndb, mobility="random-waypoint"))
        show("The same with Rayleigh fading", warm_s(servers, 3, **mndb, fading="rayleigh"))
        if options.dense:
            dense = {"positions": str(options.dense.resolve())}
            both = ["mndb", "bridge"]
            show("Dense, 3 s of MNDB and bridge", warm_s(servers, 1, **dense, protocol=both, duration_s=3))
            show("Dense, the default job", warm_s(servers[:1], 1, **dense, compare_optimum=True))
    show("`beamgap --help`", commands_s(trees, "--help", 3))
    show("`beamgap --compare-optimum`", commands_s(trees, "--compare-optimum", 5))
    show("The same, the very first time", commands_s(trees, "--compare-optimum", 1, cached=False))
    show("The same with `--out out`", commands_s(trees, "--compare-optimum --out out", 1))
    show("The same with `--traffic 1`", commands_s(trees[:1], "--compare-optimum --traffic 1", 1))


if __name__ == "__main__":
    main()
