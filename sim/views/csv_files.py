"""Results as tidy CSV."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from sim.outcomes import Data
from sim.results import Result, Study, networks_of
from sim.studies.columns import axes_columns, flat

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def nodes_csv(result: Result) -> str:
    """One row for each node of each network."""
    rows = []
    for name, own in networks_of(result).items():
        columns: Data = {
            "beam_deg": own["beams_deg"],
            "compass_deg": own.get("beams_compass_deg"),
            "component": own["component"],
        }
        rows += [
            {"network": name, **node}
            | {column: values[index] for column, values in columns.items() if values}
            for index, node in enumerate(result["nodes"])
        ]
    return as_csv(rows)


def summary_csv(study: Study) -> str:
    """One row for each protocol, optimum or paired difference, at each point."""
    rows = []
    for point in study["points"]:
        named = list(point["protocols"].items()) + (
            [("optimum", point["optimum"])] if point["optimum"] else []
        )
        for pair in point["differences"]:
            means = {name: value for name, value in pair.items() if name not in ("protocol", "minus")}
            named.append((f"{pair['protocol']} minus {pair['minus']}", means))
        for name, summary in named:
            filled = {column: value for column, value in flat(summary).items() if value is not None}
            rows.append(axes_columns(study, point) | {"name": name} | filled)
    return as_csv(rows)


def as_csv(rows: Sequence[Data]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    is_formula = isinstance(value, str) and any(
        text.startswith(_FORMULA_STARTS) for text in (value, value.lstrip())
    )
    return "'" + value if is_formula else value
