"""From settings, a grid and a number of runs to the distinct tasks that they need."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from beamforming import InputError
from scenarios import ScenarioSettings, build_scenario
from scenarios.build import all_files
from sim.engine.protocol import Protocol
from sim.engine.settings import EngineSettings
from sim.gaps import is_patterned
from sim.lineup import Entrant, line_up, spec_of
from sim.outcomes import Data, check_solver, common_duration_s
from sim.over_time import INSTANT_SETTINGS, OverTime, followed_objective
from sim.protocols.loading import BUILT_IN, load_protocol, split_spec
from sim.settings import Settings, field_name, flatten
from sim.studies.sources import Folder, digest, own_code, plugin_code, read_folder, with_local_imports
from sim.studies.tasks import PICKLED, Shipped, Task
from sim.traffic.runs import check_traffic
from sim.traffic.settings import TrafficSettings

#: The values that each axis takes. An axis is a setting, or `params.` and a protocol's parameter.
Grid = Mapping[str, Any]

PAPER_STUDY = str(Path(__file__).with_name("paper.toml"))

#: A study's result is held in memory, at a few kilobytes a row.
MOST_ROWS = 500_000


class Plan:
    """`data` is what the store keeps: each point of the grids, and for each seed the keys of its tasks.

    Tasks with the same inputs are one task, so a snapshot is solved once and a protocol that an axis does
    not touch runs once. Everything is checked here, before any work starts.
    """

    def __init__(
        self,
        settings: Settings,
        grids: Sequence[Grid],
        runs: int,
        protocols: Sequence[str | type[Protocol]] | None = None,
    ) -> None:
        if type(runs) is not int or runs < 1:
            raise InputError(f"runs (--runs) = {runs!r}: should be a whole number of at least 1")
        self._tasks: dict[str, tuple[Task, int]] = {}
        #: For the traffic on each optimum, the key of the optimization that must come first.
        self.needs: dict[str, str] = {}
        self.folders: dict[str, Folder] = {}
        self._classes: dict[str, type[Protocol]] = {}
        self._load = cache(lambda spec: self._classes.get(spec) or load_protocol(spec))
        self._ship_class = cache(self._pickle)
        self._ship = cache(self._ship_file)
        axes = [axes_of(grid) for grid in grids or [{}]]
        if protocols is not None:
            if any("protocol" in grid for grid in axes):
                raise InputError("give either `protocols` or a grid of them, not both")
            specs = [item if isinstance(item, str) else spec_of(item) for item in protocols]
            settings = settings.changed(protocol=specs)
            for spec, item in zip(specs, protocols, strict=True):
                if not isinstance(item, str) and spec not in BUILT_IN:
                    self._classes[spec] = item
        if (rows := sum(_rows(settings, grid, runs) for grid in axes)) > MOST_ROWS:
            raise InputError(
                f"the grid times --runs times the protocols makes {rows:,} rows, and a study holds "
                f"{MOST_ROWS:,}; split it into several, each from its own --seed"
            )
        points = []
        for grid in axes:
            listed = dict.fromkeys(ScenarioSettings(seed=seed).seed for seed in grid.get("seed", ()))
            seeds = list(listed or range(settings.seed, settings.seed + runs))
            names = [name for name in grid if name != "seed"]
            for values in itertools.product(*(grid[name] for name in names)):
                points.append(self._point(settings, dict(zip(names, values, strict=True)), seeds))
        self.data = {
            "settings": settings.model_dump(mode="json"),
            "runs": runs,
            "grid": axes,
            "points": points,
        }

    @property
    def keys(self) -> Set[str]:
        return self._tasks.keys()

    def task(self, key: str) -> Task:
        task, seed = self._tasks[key]
        return task.with_seed(seed)

    def _point(self, base: Settings, values: Data, seeds: Sequence[int]) -> Data:
        params = {name.removeprefix("params."): v for name, v in values.items() if name.startswith("params.")}
        plain = {name: value for name, value in values.items() if not name.startswith("params.")}
        settings = base.changed(**{**plain, "params": base.params | params})
        dump = settings.model_dump(mode="json")
        first = build_scenario(settings)
        check_solver(settings, first.start)
        check_traffic(settings, first)
        ending = {"duration_s": common_duration_s(settings, first)}
        files = {name: self._ship(path, False) for name, path in all_files(settings).items()}
        scenario = {name: dump[name] for name in ScenarioSettings.model_fields if name not in files}

        simulation = scenario | ending | {name: dump[name] for name in EngineSettings.model_fields}
        shipped = dict(files)
        if settings.traffic:
            simulation |= {name: dump[name] for name in TrafficSettings.model_fields}
            path, simulation["routing"] = split_spec(settings.routing)
            shipped |= {"routing": self._ship(path, True)} if path else {}
        k = settings.k if settings.objective == "k-connected" else None
        following: Data = {}
        if OverTime(settings, first).instants_s:
            following = {name: dump[name] for name in INSTANT_SETTINGS} | {"compare_optimum": True}
            simulation |= following | {"objective": followed_objective(settings.objective)}
            simulation |= {"k": k} if k else {}
        tasks = {
            entrant.name: self._simulation(entrant, Task(simulation, shipped, own_code(), k=k))
            for entrant in line_up(settings, settings.protocol, self._load)
        }
        held = None
        if settings.solves:
            names = ["objective", "solver", "time_limit_s"] + ["k"] * bool(k)
            instant = {} if first.static else ending | following
            tasks["optimum"] = Task(
                scenario | instant | {name: dump[name] for name in names}, files, own_code()
            )
            if settings.traffic:
                solving = {name: dump[name] for name in names + ["samples"] * (not first.static)}
                held = Task(simulation | solving, shipped, own_code())

        runs: list[Data] = [{"seed": seed, "keys": {}} for seed in seeds]
        keys = {name: task.keys(seeds) for name, task in tasks.items()}
        for index, run in enumerate(runs):
            for name, task in tasks.items():
                key = run["keys"][name] = keys[name][index]
                self._tasks[key] = task, run["seed"]
        if held:
            for run, key in zip(runs, held.keys(seeds), strict=True):
                run["held"], self.needs[key] = key, run["keys"]["optimum"]
                self._tasks[key] = held, run["seed"]
        values = values | {name: dump[name] for name in plain}
        return {"values": values, "settings": dump, "patterned": is_patterned(first.start), "runs": runs}

    def _simulation(self, entrant: Entrant, task: Task) -> Task:
        checked = entrant.protocol.Params(**entrant.params).model_dump(mode="json", exclude_unset=True)
        task = replace(task, protocol=entrant.name, settings=task.settings | {"params": checked})
        if entrant.spec in self._classes:
            return replace(task, files=task.files | {"protocol": self._ship_class(entrant.spec)})
        if path := split_spec(entrant.spec)[0]:
            return replace(task, files=task.files | {"protocol": self._ship(path, True)})
        return task if entrant.name in BUILT_IN else replace(task, plugin=plugin_code(entrant.protocol))

    def _pickle(self, spec: str) -> Shipped:
        from sim.studies.classes import pickled

        key, content = pickled(self._classes[spec])
        self.folders[key] = {PICKLED: content}
        return Shipped(key, PICKLED)

    def _ship_file(self, path: str, is_code: bool) -> Shipped:
        file = Path(path)
        folder = with_local_imports(file) if is_code else read_folder(file.parent, [file])
        key = digest(folder)
        self.folders[key] = folder
        return Shipped(key, file.name)


def _rows(settings: Settings, axes: Mapping[str, list[Any]], runs: int) -> int:
    """How many rows one grid makes."""
    lineups = [
        settings.changed(protocol=protocol, compare_optimum=solves)
        for protocol in axes.get("protocol", [settings.protocol])
        for solves in axes.get("compare_optimum", [settings.compare_optimum])
    ]
    others = [len(values) for name, values in axes.items() if name not in ("protocol", "compare_optimum")]
    seeds = 1 if "seed" in axes else runs
    return seeds * math.prod(others) * sum(len(own.protocol) + own.solves for own in lineups)


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers, and paths, as JSON can hold them."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value


def axes_of(grid: Grid) -> dict[str, list[Any]]:
    """The grid's lists of distinct values, under the full names of their settings and parameters."""
    axes = {}
    for key, values in flatten(grid).items():
        name = field_name(key)
        if name not in Settings.model_fields and "." in name:
            name = "params." + name.removeprefix("params.")
        if name in axes or name == "params":
            raise InputError(f"grid: {key} is given twice, or lacks a parameter's name")
        values = _plain(values)
        items = list(map(_plain, values)) if isinstance(values, (list, tuple, range)) else [values]
        if not items:
            raise InputError(f"grid: {key} has no values")
        distinct: dict[Any, Any] = {}
        for item in items:
            distinct.setdefault(item if isinstance(item, (int, float)) else repr(item), item)
        axes[name] = list(distinct.values())
    return axes
