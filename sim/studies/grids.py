"""A study's grids: their axes, and the points and seeds that those make."""

import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from beamforming.errors import InputError, warn
from scenarios import ScenarioSettings
from scenarios.validation import unknown_setting
from sim.outcomes import Data
from sim.settings import Settings, field_name, flatten

#: The values that each axis takes. An axis is a setting, or `params.` and a protocol's parameter.
Grid = Mapping[str, Any]
Axes = dict[str, list[Any]]

PAPER_STUDY = str(Path(__file__).with_name("paper.toml"))

#: A study's result is held in memory, at a few kilobytes a row.
MOST_ROWS = 500_000


def axes_of(grid: Grid) -> Axes:
    """The grid's lists of distinct values, under the full names of their settings and parameters."""
    axes = {}
    for key, values in flatten(grid).items():
        name = field_name(key)
        if name not in Settings.model_fields:
            if "." not in name:
                hint = "a protocol's parameter is PROTOCOL.NAME"
                raise InputError(f"grid: {unknown_setting(key, Settings.model_fields)} ({hint})")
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


def points_of(grids: Sequence[Axes], first_seed: int, runs: int) -> Iterator[tuple[Data, list[int]]]:
    """Each combination of each grid's values, with its seeds."""
    for grid in grids:
        listed = dict.fromkeys(ScenarioSettings(seed=seed).seed for seed in grid.get("seed", ()))
        seeds = list(listed or range(first_seed, first_seed + runs))
        names = [name for name in grid if name != "seed"]
        for values in itertools.product(*(grid[name] for name in names)):
            yield dict(zip(names, values, strict=True)), seeds


def check_runs(settings: Settings, grids: Sequence[Axes], runs: int) -> None:
    if type(runs) is not int or runs < 1:
        raise InputError(f"runs (--runs) = {runs!r}: should be a whole number of at least 1")
    if runs > 1 and all("seed" in grid for grid in grids):
        warn("--runs has no effect when the seeds are listed")
    if (rows := sum(_rows(settings, grid, runs) for grid in grids)) > MOST_ROWS:
        raise InputError(
            f"the grid times --runs times the protocols makes {rows:,} rows, and a study holds "
            f"{MOST_ROWS:,}; split it into several, each from its own --seed"
        )


def _rows(settings: Settings, axes: Axes, runs: int) -> int:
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
