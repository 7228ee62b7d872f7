"""From a snapshot to its optimum: the arguments, the stages, and the choice of solver."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from beamforming import InputError, Snapshot
from beamforming.arrays import Floats
from optimizer.objectives import PATH_PROBABILITY, checked_objective
from optimizer.tracker import OutOfTime, Progress, Tracker

SOLVERS = ("auto", "flow", "path")


@dataclass(frozen=True)
class Optimum:
    """The best configuration found, and what is proven about it."""

    objective: str
    k: int
    status: str
    solver: str
    seconds: float
    value: int
    bound: int
    beams_deg: tuple[float, ...]
    pairs_bound: int | None
    interrupted: bool
    directions: int | None


def solve(
    snapshot: Snapshot,
    objective: str = "path-probability",
    *,
    k: int = 2,
    solver: str = "auto",
    time_limit_s: float = 60.0,
    starts: Iterable[Sequence[float] | Floats] = (),
    progress: Callable[[Progress], object] | None = None,
    seed: int = 0,
) -> Optimum:
    """The best beams for `snapshot`."""
    started = time.monotonic()
    if checked_objective(objective, k) is not PATH_PROBABILITY or solver != "auto":
        raise InputError("only path-probability with the auto solver is available")
    nodes = len(snapshot)
    tracker = Tracker(
        snapshot,
        bound=nodes * (nodes - 1) // 2,
        time_limit_s=time_limit_s,
        progress=progress,
        started=started,
    )
    interrupted = False
    try:
        for start in starts:
            tracker.offer(start)
        with suppress(OutOfTime):
            from optimizer.problem import Problem
            from optimizer.search import maximize_pairs

            maximize_pairs(Problem(snapshot), tracker, seed)
    except KeyboardInterrupt:
        interrupted = True
    return Optimum(
        objective,
        k,
        "optimal" if tracker.closed else "time_limit",
        solver,
        tracker.seconds,
        tracker.value,
        tracker.bound,
        tracker.beams_deg,
        tracker.bound,
        interrupted,
        snapshot.antenna.directions,
    )
