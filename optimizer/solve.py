"""From a snapshot to its optimum: the arguments, the stages, and the choice of solver."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral, Real
from random import Random

import numpy as np

from beamforming import InputError, Snapshot
from beamforming.arrays import Floats
from beamforming.clock import Clock
from optimizer.mip.limits import refuse_if_too_large
from optimizer.objectives import K_CONNECTED, PATH_PROBABILITY, Objective, checked_objective
from optimizer.problem import Links
from optimizer.problem.checks import check_snapshot
from optimizer.sturdy import Sturdiest
from optimizer.tracker import OutOfTime, Progress, Tracker

SOLVERS = ("auto", "flow", "path")

#: The most that the first of two stages may take of the time limit.
FIRST_STAGE_SHARE = 2 / 3

#: The most that all stages may take. The rest is for sturdy beams.
SEARCH_SHARE = 0.97


@dataclass(frozen=True)
class Optimum:
    """The best configuration found, and what is proven about it.

    `value` is that of `beams_deg`, and the true optimum is no better than `bound`. Both are in the unit of
    the objective's last stage. `status` is "optimal" if every stage is proven, else "time_limit".
    `pairs_bound` bounds the connected pairs, if a stage maximises them. `directions` is the size of the
    steering set that the optimum is over, and None for continuous angles; among unlike antennas, that of the
    coarsest one that steers.

    The value holds with every antenna off by up to `slack_deg`. Choosing such beams took `slack_seconds`,
    after the `seconds` of the search and its proof.
    """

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
    slack_deg: float = 0.0
    slack_seconds: float = 0.0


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
    sturdy: bool = True,
) -> Optimum:
    """The best beams for `snapshot`, with a proof or a bound.

    The answer is never worse than any of `starts`, which each hold one beam a node. `progress` is called in
    the caller's thread, on each improvement and a few times a second. At the time limit, and on Ctrl-C, the
    best configuration so far is returned. Without `sturdy`, no time goes into beams that bear pointing
    errors. Unusable arguments, and a model too large for the `flow` or `path` solver, raise `InputError`.
    """
    clock = Clock()
    goal = checked_objective(objective, k, snapshot)
    _check_settings(solver, time_limit_s, seed)
    check_snapshot(snapshot)
    k, seed = int(k), int(seed)
    beams = [_checked_start(start, len(snapshot)) for start in starts]
    stages = _stages(goal, k, solver)
    trackers: list[Tracker] = []

    def begin(stage: Objective, share: float) -> Tracker:
        earlier = trackers[-1] if trackers else None
        if solver != "auto" and not earlier:
            refuse_if_too_large(snapshot, goal, k, solver)
        tracker = Tracker(
            snapshot,
            stage,
            bound=stage.first_bound(snapshot, k, earlier.pairs if earlier else 0),
            time_limit_s=share * SEARCH_SHARE * time_limit_s,
            k=k,
            beams_deg=earlier.beams_deg if earlier else next(iter(beams), None),
            clock=clock,
        )
        for start in beams:
            tracker.offer(start)
        return tracker

    links, interrupted = None, False
    while len(trackers) < len(stages):  # after Ctrl-C too, each stage needs its first value and bound
        try:
            trackers.append(tracker := begin(*stages[len(trackers)]))
            if not interrupted:
                tracker.progress = progress
                tracker.report()
                if not tracker.closed:
                    tracker.tick()
                    links = links or Links(snapshot, tracker.tick)
                    links.tick = tracker.tick
                    _close(links, tracker, solver, seed, trackers[0].bound)
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            interrupted = True

    first, last = trackers[0], trackers[-1]
    seconds, last.time_limit_s = last.seconds, time_limit_s
    sturdiest = Sturdiest(last)
    try:
        if sturdy and not interrupted:
            sturdiest.improve(
                links, lambda narrower, attempt: _close(narrower, attempt, "auto", seed, first.bound)
            )
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        interrupted = True

    pairs_bound = first.bound if goal.pairs_first or goal is PATH_PROBABILITY else None
    return Optimum(
        objective=objective,
        k=k,
        status="optimal" if last.closed and pairs_bound in (None, last.pairs) else "time_limit",
        solver=solver,
        seconds=seconds,
        value=last.value,
        bound=last.bound,
        beams_deg=tuple(sturdiest.beams_deg.tolist()),
        pairs_bound=pairs_bound,
        interrupted=interrupted,
        directions=_directions(snapshot),
        slack_deg=sturdiest.slack_deg,
        slack_seconds=last.seconds - seconds,
    )


def _directions(snapshot: Snapshot) -> int | None:
    counts = {pattern.directions for pattern in snapshot.radios.patterns}
    return counts.pop() if len(counts) == 1 else min((n for n in counts if n and n > 1), default=None)


def _stages(goal: Objective, k: int, solver: str) -> list[tuple[Objective, float]]:
    """Each stage, with the share of the time limit by which it ends."""
    if goal.pairs_first:
        return [(PATH_PROBABILITY, FIRST_STAGE_SHARE), (goal, 1)]
    if goal is K_CONNECTED and solver == "auto":  # the most pairs bound each of its k levels
        return [(PATH_PROBABILITY, 1 if k == 1 else 1 / 4), (goal, 1)]
    return [(goal, 1)]


def _close(links: Links, tracker: Tracker, solver: str, seed: int, most_pairs: int) -> None:
    """Run the stage's solver, which is imported only now: each takes a while to load."""
    if solver != "auto":
        from optimizer.mip.formulations import solve_formulation

        solve_formulation(links, tracker, solver, seed)
    else:
        import_module(f"optimizer.auto.{tracker.objective.method}").close(
            links, tracker, Random(seed), most_pairs
        )


def _check_settings(solver: str, time_limit_s: float, seed: int) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}: choose from {', '.join(SOLVERS)}")
    if not isinstance(time_limit_s, Real) or math.isnan(time_limit_s) or time_limit_s <= 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit_s!r}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")


def _checked_start(start: Sequence[float] | Floats, nodes: int) -> Floats:
    with suppress(TypeError, ValueError):
        beams_deg = np.asarray(start, dtype=float)
        if beams_deg.shape == (nodes,) and np.isfinite(beams_deg).all():
            return beams_deg
    raise InputError(f"each of the starts must hold one finite beam for each of the {nodes} nodes")
