"""From settings to a scenario."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from beamforming import Antenna, Channel, InputWarning, Snapshot
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from beamforming.streams import stream_seed
from scenarios import groups, placement
from scenarios.layout import Layout
from scenarios.movement import RandomWaypoint, Waypoints
from scenarios.radios import Antennas, Own, build_radios, require_file
from scenarios.scenario import Movement, Scenario
from scenarios.schedule import build_schedule, node_named, while_present
from scenarios.settings import BUILT_IN_ANTENNAS, RANDOM_WAYPOINT, ScenarioSettings
from scenarios.settings.network import GROUP_KEYS
from scenarios.unused import warn_of_unused, warn_of_unused_radio_settings


def build_scenario(settings: ScenarioSettings, files: Mapping[str, str] | None = None) -> Scenario:
    """Generate or read the scenario that `settings` describe.

    `files` gives copies to read in place of the files that `all_files` lists, under its keys. Raises
    `InputError` for a file that cannot be used, and warns with `InputWarning` of doubtful input.
    """
    files = files or {}
    settings = settings.model_copy(
        update={name: files[name] for name in settings.input_files() if name in files}
    )
    warn_of_unused(settings)
    layout, movement, spans = _nodes(settings)
    members = groups.members(settings.group, layout.ids)
    radios = build_radios(settings, layout, _own_settings(settings, layout, members, files))
    warn_of_unused_radio_settings(settings, radios.built)
    off, switches = while_present(*build_schedule(layout.ids, settings.fail, settings.join), spans)
    nodes = {name: node for node, name in enumerate(layout.ids)} if settings.gateway else {}
    climb = movement.heights_m if isinstance(movement, Waypoints) and layout.heights_m is not None else None
    start = Snapshot(
        layout.positions_m,
        radios.antenna,
        _channel(settings),
        radios.budget,
        off,
        antennas=radios.antennas,
        budgets=radios.budgets,
        heights_m=_heights_m(settings, layout, members, climb is not None),
        gateways=frozenset(
            radios.gateways | {node_named(name, nodes, "--gateway") for name in settings.gateway}
        ),
        margin_db=settings.margin_db,
        pointing_error_deg=settings.pointing_error_deg,
        **_surroundings(settings, layout),
    )
    return Scenario(layout.ids, start, settings.seed, movement, switches, layout.projection, climb)


def build_antenna(settings: ScenarioSettings) -> Antenna:
    """The antenna that `settings` name, or the one in their pattern file, on its mount."""
    return Antennas(settings.frequency_hz, settings.heights).make(settings)


def all_files(settings: ScenarioSettings) -> dict[str, str]:
    """`settings.input_files()`, and the patterns that groups and nodes name, under keys of their own."""
    files = settings.input_files()
    files |= {f"group:{name}": name for name in _patterns(settings.group)}
    if settings.node_settings and settings.positions:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # building the scenario gives them
            own = _cells(settings, _nodes(settings)[0])
        files |= {f"node:{name}": _beside(settings.positions, name) for name in _patterns(own.values())}
    return files


def _patterns(own: Iterable[dict[str, Any]]) -> list[str]:
    return [name for values in own if (name := values.get("antenna", "omni")) not in BUILT_IN_ANTENNAS]


def _beside(positions: str, name: str) -> str:
    """Where the pattern that a cell names is: beside the positions, or else in the working folder."""
    beside = os.path.join(os.path.dirname(positions), name)
    return name if os.path.exists(name) and not os.path.exists(beside) else beside


def _channel(settings: ScenarioSettings) -> Channel:
    channel = Channel(
        settings.frequency_hz, settings.exponent, absorption_db_per_km=settings.absorption_db_per_km
    )
    if not settings.shadowing_db:
        return channel
    return replace(
        channel, shadowing_db=settings.shadowing_db, shadowing_seed=stream_seed(settings.seed, "shadowing")
    )


def _nodes(
    settings: ScenarioSettings,
) -> tuple[Layout, Movement | None, dict[int, list[tuple[float, float]]]]:
    """The nodes, their movement, and the times at which those are present that come and go."""
    if trace := settings.input_files().get("mobility"):
        from scenarios.readers.traces import read_trace

        require_file("--mobility", trace, (RANDOM_WAYPOINT,))
        return read_trace(trace, settings)
    if settings.positions:
        from scenarios.readers.positions import read_positions

        layout = read_positions(settings.positions, settings)
        corners_m = np.array([layout.positions_m.min(axis=0), layout.positions_m.max(axis=0)])
    else:
        layout = _generate(settings)
        corners_m = np.array([[0.0, 0.0], [settings.side_m, settings.side_m]])
    if settings.mobility is None:
        return layout, None, {}
    speeds_mps = settings.min_speed_mps, settings.max_speed_mps
    seed = stream_seed(settings.seed, "mobility")
    return layout, RandomWaypoint(layout.positions_m, corners_m, speeds_mps, settings.pause_s, seed), {}


def _generate(settings: ScenarioSettings) -> Layout:
    rng = np.random.default_rng(stream_seed(settings.seed, "placement"))
    if settings.placement == "uniform":
        positions_m = placement.uniform(rng, settings.nodes, settings.side_m)
    else:
        positions_m = placement.clustered(
            rng, settings.nodes, settings.side_m, settings.clusters, settings.cluster_sigma_m
        )
    return Layout(tuple(map(str, range(settings.nodes))), positions_m)


def _cells(settings: ScenarioSettings, layout: Layout) -> dict[int, dict[str, Any]]:
    if layout.table is None:
        return {}
    from scenarios.readers.node_settings import read_node_settings

    return read_node_settings(layout.table, settings.node_settings, settings.decimal)


def _own_settings(
    settings: ScenarioSettings, layout: Layout, members: list[list[int]], files: Mapping[str, str]
) -> dict[int, tuple[Own, ...]]:
    """Each node's settings from its groups and then its cells, with their pattern files' paths."""

    def located(values: dict[str, Any], kind: str) -> dict[str, Any]:
        name = values.get("antenna")
        if name is None or name in BUILT_IN_ANTENNAS:
            return values
        path = name if kind == "group" else _beside(str(settings.positions), name)
        return values | {"antenna": files.get(f"{kind}:{name}", path)}

    own: dict[int, tuple[Own, ...]] = {}
    for number, (group, nodes) in enumerate(zip(settings.group, members, strict=True), 1):
        layer = Own(
            f"group {number}", located({k: v for k, v in group.items() if k not in GROUP_KEYS}, "group")
        )
        own |= {node: (*own.get(node, ()), layer) for node in nodes}
    for node, values in _cells(settings, layout).items():
        assert layout.table
        own[node] = (*own.get(node, ()), Own(layout.table.where(node), located(values, "node")))
    return own


def _heights_m(
    settings: ScenarioSettings, layout: Layout, members: list[list[int]], climbs: bool
) -> Floats | None:
    """With `--heights`: the file's, or 0, under those of the groups."""
    given = [
        (nodes, group["height_m"])
        for group, nodes in zip(settings.group, members, strict=True)
        if "height_m" in group
    ]
    if not settings.heights:
        if given:
            warn("a group's height_m has no effect without --heights")
        return None
    if given and climbs:
        raise InputError("a group's height_m and the trace's z both give heights; keep one")
    if not given and layout.heights_m is None:
        warn(
            "--heights puts all nodes at 0 m, since neither a file nor a group's height_m gives them another"
        )
    heights_m = np.zeros(len(layout.ids)) if layout.heights_m is None else layout.heights_m.copy()
    for nodes, height_m in given:
        heights_m[nodes] = height_m
    return heights_m


def _surroundings(settings: ScenarioSettings, layout: Layout) -> dict[str, Any]:
    """The snapshot's `losses` and `obstacles`, where files give them."""
    found: dict[str, Any] = {}
    if settings.links:
        from scenarios.readers.links import read_links

        found["losses"] = read_links(settings.links, layout.ids, settings)
        if settings.mobility:
            warn("the pairs and losses of --links stay as they are while the nodes move")
    if settings.obstacles:
        from scenarios.readers.obstacles import read_obstacles

        found["obstacles"] = read_obstacles(settings.obstacles, layout, settings)
    return found
