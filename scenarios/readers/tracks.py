"""What every trace format is read into: each node's waypoints, and when it is there."""

from dataclasses import dataclass

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import warn
from scenarios.projection import Projection
from scenarios.readers.coordinates import Points, looks_like_degrees
from scenarios.readers.numbers import plain
from scenarios.settings import ScenarioSettings
from scenarios.validation import warn_if_set

#: From here on, a time in seconds counts from 1970. No simulation runs for three years.
EPOCH_S = 1e8

Span = tuple[float, float]  # when a node enters and leaves


@dataclass(frozen=True, eq=False)
class Trace:
    """`tracks` has each node's (time, x, y, z) rows in seconds and metres, and `spans` when it is there.

    `comings` says whether nodes are "stated" to enter and leave, or seem "likely" to.
    """

    path: str
    ids: tuple[str, ...]
    tracks: list[Floats]
    spans: list[list[Span]]
    has_heights: bool
    comings: str | None = None
    projection: Projection | None = None
    points: Points | None = None


def content(line: str) -> str:
    """A line of a trace, less its comment."""
    return plain(line).partition("#")[0].strip().rstrip(";, \t")


def in_metres(
    path: str, tracks: dict[int, Floats], spans: list[Span], likely: bool, settings: ScenarioSettings
) -> Trace:
    """The trace of a format that is always in metres and seconds, and has no columns to choose."""
    for_tables = "x_column y_column z_column id_column time_column time_unit crs decimal skip_missing"
    warn_if_set(settings, for_tables, "on this format", f"{path}: ")
    if settings.units not in ("auto", "metres"):
        warn(f"{path}: --units has no effect on this format, which is in metres")
    rows = np.concatenate(list(tracks.values()))
    has_heights = bool(rows[:, 3].any())
    if has_heights and not settings.heights:
        warn(f"{path}: the z coordinates are ignored without --heights")
    if looks_like_degrees(rows[:, 1:3]):
        warn(f"{path}: read as metres, as the format demands, but the coordinates look like degrees")
    ids = tuple(map(str, tracks))
    return Trace(
        path,
        ids,
        list(tracks.values()),
        [[span] for span in spans],
        has_heights,
        "likely" if likely else None,
    )
