"""A study as flat rows, and the means of any of their columns."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from beamforming import InputError
from sim.outcomes import Data
from sim.results import Estimate, Point, Study
from sim.studies.summary import estimate

_NOT_COLUMNS = ("beams_deg", "params", "point")

#: The settings whose names a result already uses for something else.
_RENAMED = {"links": "links_file"}


def flat_rows(study: Study) -> list[Data]:
    """The rows of `runs.csv`, ready for `pandas.DataFrame`: the varied settings, and then each field.

    A nested field has its names joined, as in `gap_low` and `metrics_found_mean`.
    """
    axes = [axes_columns(study, point) for point in study["points"]]
    rows = []
    for row in study["rows"]:
        fields = {
            name: value for name, value in row.items() if name not in _NOT_COLUMNS and value is not None
        }
        rows.append(axes[row["point"]] | flat(fields) | axes[row["point"]])
    return rows


def axes_columns(study: Study, point: Point) -> Data:
    """The value at `point` of each setting that the study varies. A list becomes text."""
    names = dict.fromkeys(name for grid in study["grid"] for name in grid if name != "seed")
    values = {name: point["values"].get(name, point["settings"].get(name)) for name in names}
    return {
        _RENAMED.get(name, name): value_text(value) if isinstance(value, list) else value
        for name, value in values.items()
    }


def column_title(column: str) -> str:
    """A recorded metric's mean goes by the metric's own name."""
    return re.sub("^metrics_(.+)_mean$", r"\1", column)


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(value_text, value)) or "none"
    if isinstance(value, dict):
        return "{" + ",".join(f"{name}={value_text(item)}" for name, item in value.items()) + "}"
    return f"{value:g}" if isinstance(value, float) else str(value)


def flat(data: Mapping[str, Any]) -> Data:
    return dict(_leaves(data, ""))


def _leaves(data: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in data.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{name}_")
        else:
            yield prefix + name, value


class Columns:
    """The numeric columns of a study's rows."""

    def __init__(self, study: Study) -> None:
        self._values: defaultdict[str, defaultdict[tuple[int, str], list[float]]]
        self._values = defaultdict(lambda: defaultdict(list))
        for row in study["rows"]:
            fields = {name: value for name, value in row.items() if name not in _NOT_COLUMNS}
            for column, value in _leaves(fields, ""):
                if isinstance(value, (int, float)):
                    self._values[column][row["point"], row["name"]].append(value)
                elif value is None and column not in row:  # such as a time that was never reached
                    self._values[column][row["point"], row["name"]] += []

    def named(self, wanted: str) -> str:
        """The column that `wanted` names, with dots or underscores. A recorded metric's name is its mean."""
        for prefix, suffix in product(("", "metrics_", "discovery_"), ("", "_mean")):
            name = prefix + wanted + suffix
            alike = [column for column in self._values if column.replace(".", "_") == name.replace(".", "_")]
            if alike:
                return name if name in alike else alike[0]
        close = difflib.get_close_matches(wanted, self._values, n=1)
        close = close or [column for column in self._values if wanted in column]
        hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(self._values)}."
        raise InputError(f"--plot {wanted}: no such numeric column; {hint} The runs are stored")

    def estimate(self, column: str, point: int, name: str) -> Estimate | None:
        """Over the runs of one protocol, or of the optimum, that have a value."""
        return estimate(self._values[column][point, name]) if column in self._values else None
