"""From settings to a scenario."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from beamforming import Antenna, Channel, InputWarning, Snapshot
from beamforming.errors import warn
from beamforming.streams import stream_seed
from scenarios import placement
from scenarios.antennas import Antennas, require_file
from scenarios.layout import Layout
from scenarios.movement import RandomWaypoint, Waypoints
from scenarios.own import cell_settings, group_members, own_heights_m, own_settings, pattern_files
from scenarios.radios import build_radios
from scenarios.scenario import Movement, Scenario
from scenarios.schedule import build_schedule, node_named, while_present
from scenarios.settings import RANDOM_WAYPOINT, ScenarioSettings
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
    members = group_members(settings.group, layout.ids)
    radios = build_radios(settings, layout, own_settings(settings, layout, members, files))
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
        heights_m=own_heights_m(settings, layout, members, climb is not None),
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
    cells = {}
    if settings.node_settings and os.path.isfile(settings.positions or ""):  # a pipe can be read only once
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # building the scenario gives them
            cells = cell_settings(settings, _nodes(settings)[0])
    return settings.input_files() | pattern_files(settings, cells.values())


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
