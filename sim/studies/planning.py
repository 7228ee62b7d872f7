"""From settings, a grid and a number of runs to the distinct tasks that they need."""

from collections.abc import Sequence, Set
from dataclasses import replace
from functools import cache
from pathlib import Path

from beamforming import InputError
from scenarios import Scenario, ScenarioSettings, build_scenario
from scenarios.build import all_files
from sim.checks import check_run
from sim.engine.protocol import Protocol
from sim.engine.settings import EngineSettings
from sim.gaps import is_patterned
from sim.lineup import Entrant, line_up, spec_of
from sim.outcomes import Data, common_duration_s
from sim.over_time import INSTANT_SETTINGS, OverTime, followed_objective
from sim.protocols.loading import BUILT_IN, load_protocol, split_spec
from sim.results import VERSION
from sim.settings import Settings
from sim.studies.grids import Grid, axes_of, check_runs, points_of
from sim.studies.sources import Folder, digest, own_code, plugin_code, read_folder, with_local_imports
from sim.studies.tasks import PICKLED, Shipped, Task
from sim.traffic.settings import TrafficSettings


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
        check_runs(settings, axes, runs)
        points = [self._point(settings, *point) for point in points_of(axes, settings.seed, runs)]
        self.data = {
            "settings": settings.model_dump(mode="json"),
            "version": VERSION,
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
        first = build_scenario(settings)
        check_run(settings, first)
        tasks, held = self._tasks_of(settings, first)

        runs: list[Data] = [{"seed": seed, "keys": {}} for seed in seeds]
        keys = {name: task.keys(seeds) for name, task in tasks.items()}
        for index, run in enumerate(runs):  # seed by seed, so that a study that is cut short has whole seeds
            for name, task in tasks.items():
                key = run["keys"][name] = keys[name][index]
                self._tasks[key] = task, run["seed"]
        if held:
            for run, key in zip(runs, held.keys(seeds), strict=True):
                run["held"], self.needs[key] = key, run["keys"]["optimum"]
                self._tasks[key] = held, run["seed"]
        dump = settings.model_dump(mode="json")
        values = values | {name: dump[name] for name in plain}
        return {"values": values, "settings": dump, "patterned": is_patterned(first.start), "runs": runs}

    def _tasks_of(self, settings: Settings, first: Scenario) -> tuple[dict[str, Task], Task | None]:
        """By the names of their rows, and the traffic on the optimum. Each gets only what decides it."""
        dump = settings.model_dump(mode="json")

        def some(*names: str) -> Data:
            return {name: dump[name] for name in names}

        files = {name: self._ship(path, False) for name, path in all_files(settings).items()}
        scenario = some(*(name for name in ScenarioSettings.model_fields if name not in files))
        ending = {"duration_s": common_duration_s(settings, first)}
        k = settings.k if settings.objective == "k-connected" else None
        followed = bool(OverTime(settings, first).instants_s)
        following = some(*INSTANT_SETTINGS) | {"compare_optimum": True} if followed else {}

        simulation, shipped = scenario | ending | some(*EngineSettings.model_fields), dict(files)
        if settings.traffic:
            simulation |= some(*TrafficSettings.model_fields)
            path, simulation["routing"] = split_spec(settings.routing)
            shipped |= {"routing": self._ship(path, True)} if path else {}
        if followed:
            simulation |= following | {"objective": followed_objective(settings.objective)}
            simulation |= {"k": k} if k else {}
        tasks = {
            entrant.name: self._simulation(entrant, Task(simulation, shipped, own_code(), k=k))
            for entrant in line_up(settings, settings.protocol, self._load)
        }
        if not settings.solves:
            return tasks, None
        solving = some("objective", "solver", "time_limit_s") | ({"k": k} if k else {})
        instant = {} if first.static else ending | following
        tasks["optimum"] = Task(scenario | instant | solving, files, own_code())
        solving |= {} if first.static else some("samples")
        return tasks, Task(simulation | solving, shipped, own_code()) if settings.traffic else None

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
