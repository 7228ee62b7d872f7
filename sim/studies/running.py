"""Running a study, resuming it, and reading it back."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from beamforming.errors import InputError, warn
from sim.engine.protocol import Protocol
from sim.progress import progress_bar
from sim.results import Study
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.studies.planning import Plan
    from sim.studies.store import Store
    from sim.studies.tasks import Task


def run_study(
    settings: Settings,
    store: str | os.PathLike[str],
    *,
    protocols: Sequence[str | type[Protocol]] | None = None,
    grid: Mapping[str, Any] | Sequence[Mapping[str, Any]] = (),
    runs: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Study:
    """Run what the file `store` still lacks, and return the study's rows and summary as plain data.

    `grid` maps settings, and `params.PROTOCOL.NAME`, to lists of values; several grids are joined. Each point
    runs on `runs` seeds from `settings.seed`, unless its grid lists `seed`. Work goes to `workers` local
    processes (all cores by default), or to the Dask `scheduler`. Failed runs are tried again on each call.

    `protocols` (names or classes) take the place of those in `settings`. A class is sent to the workers as it
    is now, with the values that it refers to, so one from a notebook works too.
    """
    from sim.studies.planning import Plan
    from sim.studies.results import study_result
    from sim.studies.store import open_store

    if workers is not None and not 1 <= workers <= 1024:
        raise InputError(f"--workers must be from 1 to 1024, not {workers}")
    if workers and scheduler:
        warn("--workers has no effect with --scheduler, whose cluster has its own")
    plan = Plan(settings, [grid] if isinstance(grid, Mapping) else grid, runs, protocols)
    with open_store(store, create=True) as opened:
        opened.add_plan(plan.data)
        _complete(plan, opened, workers, scheduler, progress)
        return study_result(plan.data, opened)


def open_study(store: str | os.PathLike[str], number: int | None = None) -> Study:
    """A stored study as far as it has run: the latest in the file, or the one with that number, from 1."""
    from sim.studies.results import study_result
    from sim.studies.store import open_store

    with open_store(store, create=False) as opened:
        return study_result(opened.plan(number), opened)


def _complete(
    plan: "Plan", store: "Store", workers: int | None, scheduler: str | None, progress: bool
) -> None:
    from sim.studies.executors import run_locally, run_on_cluster

    finished = store.finished()
    keys = [key for key in plan.keys if key not in finished]
    if not keys:
        return
    with progress_bar(progress, "study", len(plan.keys), "runs", len(plan.keys) - len(keys)) as bar:

        def run(tasks: Iterable["Task"]) -> None:
            answers = (
                run_on_cluster(tasks, plan.folders, scheduler)
                if scheduler
                else run_locally(tasks, plan.folders, workers)
            )
            with closing(answers):
                for task, (outcome, error) in answers:
                    store.add_run(task, outcome, error)
                    bar.update()

        if first := [key for key in keys if key not in plan.needs]:
            run(map(plan.task, first))
        optima = {key: store.run(plan.needs[key])[0] for key in keys if key in plan.needs}
        if beams := {key: optimum["beams_deg"] for key, optimum in optima.items() if optimum}:
            run(replace(plan.task(key), beams_deg=beams_deg) for key, beams_deg in beams.items())
