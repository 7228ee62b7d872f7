"""From settings to a scenario."""

import os
from dataclasses import replace

import numpy as np

from beamforming import (
    Antenna,
    Channel,
    CircularArray,
    InputError,
    Keyhole,
    LinkBudget,
    Omni,
    Parabolic,
    Snapshot,
)
from beamforming.streams import stream_seed
from scenarios import placement
from scenarios.movement import RandomWaypoint
from scenarios.readers.sites import Layout
from scenarios.scenario import Movement, Scenario
from scenarios.schedule import build_schedule
from scenarios.settings import BUILT_IN_ANTENNAS, RANDOM_WAYPOINT, ScenarioSettings
from scenarios.unused import warn_of_unused


def build_scenario(settings: ScenarioSettings) -> Scenario:
    """Generate or read the scenario that `settings` describe.

    Raises `InputError` for a file that cannot be used, and warns with `InputWarning` of doubtful input.
    """
    warn_of_unused(settings)
    antenna = build_antenna(settings)
    layout, movement = _nodes(settings)
    off, switches = build_schedule(layout.ids, settings.fail, settings.join)
    channel = Channel(settings.frequency_hz, settings.exponent)
    if settings.shadowing_db:
        seed = stream_seed(settings.seed, "shadowing")
        channel = replace(channel, shadowing_db=settings.shadowing_db, shadowing_seed=seed)
    budget = LinkBudget(settings.tx_power_dbm, settings.sensitivity_dbm)
    start = Snapshot(layout.positions_m, antenna, channel, budget, off)
    return Scenario(layout.ids, start, settings.seed, movement, switches, layout.projection)


def build_antenna(settings: ScenarioSettings) -> Antenna:
    """The antenna that `settings` name, or the one in their pattern file."""
    antenna: Antenna
    match settings.antenna:
        case "omni":
            return Omni()
        case "keyhole":
            antenna = Keyhole(settings.aperture_deg, settings.main_gain_dbi, settings.side_gain_dbi)
        case "uca":
            antenna = CircularArray(settings.elements)
        case "parabolic":
            antenna = Parabolic(settings.beamwidth_deg, settings.main_gain_dbi, settings.max_attenuation_db)
        case path:
            from scenarios.readers.patterns import read_pattern

            _require_file("--antenna", path, BUILT_IN_ANTENNAS)
            antenna = read_pattern(path, settings, settings.frequency_hz)
    return antenna if settings.directions is None else replace(antenna, directions=settings.directions)


def _require_file(flag: str, path: str, names: tuple[str, ...]) -> None:
    if not os.path.exists(path):
        raise InputError(f"{flag} {path}: no such file, and not a built-in name ({', '.join(names)})")


def _nodes(settings: ScenarioSettings) -> tuple[Layout, Movement | None]:
    if trace := settings.input_files().get("mobility"):
        from scenarios.readers.traces import read_trace

        _require_file("--mobility", trace, (RANDOM_WAYPOINT,))
        ids, waypoints = read_trace(trace)
        return Layout(ids, waypoints.positions_m(0.0)), waypoints
    if settings.positions:
        from scenarios.readers.positions import read_positions

        layout = read_positions(settings.positions, settings)
        corners_m = np.array([layout.positions_m.min(axis=0), layout.positions_m.max(axis=0)])
    else:
        layout = _generate(settings)
        corners_m = np.array([[0.0, 0.0], [settings.side_m, settings.side_m]])
    if settings.mobility is None:
        return layout, None
    speeds_mps = settings.min_speed_mps, settings.max_speed_mps
    seed = stream_seed(settings.seed, "mobility")
    return layout, RandomWaypoint(layout.positions_m, corners_m, speeds_mps, settings.pause_s, seed)


def _generate(settings: ScenarioSettings) -> Layout:
    rng = np.random.default_rng(stream_seed(settings.seed, "placement"))
    if settings.placement == "uniform":
        positions_m = placement.uniform(rng, settings.nodes, settings.side_m)
    else:
        positions_m = placement.clustered(
            rng, settings.nodes, settings.side_m, settings.clusters, settings.cluster_sigma_m
        )
    return Layout(tuple(map(str, range(settings.nodes))), positions_m)
