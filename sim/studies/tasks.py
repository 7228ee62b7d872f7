"""One simulation or one optimization: the unit that is run, stored and resumed."""

import hashlib
import json
import pickle
import time
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from beamforming import InputError, InputWarning
from optimizer import objective_value
from scenarios import Scenario, build_scenario
from sim.outcomes import Data, even_steps, optimum_data, protocol_data
from sim.over_time import OverTime
from sim.protocols.loading import load_protocol
from sim.settings import Settings
from sim.studies.sources import own_code, plugin_code
from sim.traffic.runs import held_traffic_data, new_network, traffic_data

#: The name under which a protocol is shipped that was given as a class, not as a file.
PICKLED = "class.pickle"


class Shipped(NamedTuple):
    """A user's file: the digest of the folder that carries it, and its name there."""

    folder: str
    name: str


@dataclass(frozen=True)
class Task:
    """Everything that decides one outcome, and nothing else. With no `protocol`, it is an optimization.

    `files` has the keys of `all_files`, and under "protocol" the file of the class `protocol`.
    `plugin` is the digest of an installed protocol's code. A simulation also counts the disjoint paths for
    `k`, if that is set. Under "routing" is the file of the routing class.

    With traffic and no `protocol`, it is the traffic on an optimum. `beams_deg` then come from the stored
    optimization that the same settings describe, so they are no part of the key.
    """

    settings: dict[str, Any]
    files: dict[str, Shipped]
    code: str
    protocol: str | None = None
    plugin: str | None = None
    k: int | None = None
    beams_deg: list[float] | None = None

    @cached_property
    def description(self) -> str:
        return json.dumps({n: v for n, v in asdict(self).items() if n != "beams_deg"}, sort_keys=True)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(self.description.encode()).hexdigest()

    def with_seed(self, seed: int) -> "Task":
        return replace(self, settings=self.settings | {"seed": seed})

    def keys(self, seeds: Iterable[int]) -> list[str]:
        """The key of `with_seed` for each seed, without the cost of making each task."""
        first, second = (self.with_seed(seed).description for seed in (0, 1))
        place = next(index for index, char in enumerate(first) if char != second[index])
        before, after = first[:place].encode(), first[place + 1 :].encode()
        return [hashlib.sha256(b"%b%d%b" % (before, seed, after)).hexdigest() for seed in seeds]


def perform(task: Task, root: Path) -> Data:
    """The outcome of `task`, whose shipped folders are under `root`."""
    if task.code != own_code():
        raise InputError("the worker has another version of beamgap than the one that started the study")
    paths: Data = {setting: str(root / file.folder / file.name) for setting, file in task.files.items()}
    protocol_file = paths.pop("protocol", None)
    if "routing" in paths:
        paths["routing"] += f":{task.settings['routing']}"
    settings = Settings(
        **task.settings | {name: paths[name] for name in paths.keys() & Settings.model_fields}
    )
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # given once, when planning
        scenario = build_scenario(settings, paths)
    over_time = OverTime(settings, scenario)
    if task.beams_deg is not None:
        return _stored(held_traffic_data(settings, scenario, _optima(settings, scenario, task.beams_deg)))
    if task.protocol is None:
        deadline_s = time.monotonic() + settings.time_limit_s
        found = {"levels": over_time.optima()} if over_time.instants_s else {}
        snapshot = scenario.snapshot(settings.duration_s or 0.0)
        return optimum_data(settings, snapshot, deadline_s - time.monotonic()) | found

    if protocol_file and Path(protocol_file).name == PICKLED:
        protocol = pickle.loads(Path(protocol_file).read_bytes())
    else:
        protocol = load_protocol(f"{protocol_file}:{task.protocol}" if protocol_file else task.protocol)
    if task.plugin and task.plugin != plugin_code(protocol):
        raise InputError(f"the worker has another version of the plugin {task.protocol}")
    network = new_network(settings, scenario, protocol, settings.params)
    levels = []
    for time_s in over_time.instants_s:
        network.run(time_s)
        levels.append(over_time.level(network))
    network.run(settings.duration_s)
    connectivity = network.connectivity()
    outcome = protocol_data(network, connectivity) | ({"levels": levels} if levels else {})
    if task.k:
        outcome["disjoint_paths"] = objective_value(connectivity, "k-connected", task.k)
    return _stored(outcome | traffic_data(settings, network))


def _optima(settings: Settings, scenario: Scenario, last_deg: list[float]) -> list[tuple[float, list[float]]]:
    """The optimum's beams at each compared instant. A study has solved only the last."""
    *earlier_s, end_s = even_steps(settings.duration_s or 0.0, 1 if scenario.static else settings.samples)
    beams: list[tuple[float, list[float]]] = []
    for time_s in earlier_s:
        limit_s, starts = settings.time_limit_s / settings.samples, [each for _, each in beams[-1:]]
        beams.append(
            (time_s, optimum_data(settings, scenario.snapshot(time_s), limit_s, starts)["beams_deg"])
        )
    return [*beams, (end_s, last_deg)]


def _stored(outcome: Data) -> Data:
    """A study keeps nothing about single links."""
    outcome.get("traffic", {}).pop("link_loads", None)
    return outcome
