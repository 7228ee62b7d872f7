"""Results as tidy CSV."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from sim.outcomes import Data
from sim.settings import flatten
from sim.views.study_tables import value_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_NOT_COLUMNS = ("beams_deg", "params", "point")


def nodes_csv(result: Data) -> str:
    """One row for each node of each network."""
    networks = result["protocols"] | ({"optimum": result["optimum"]} if result["optimum"] else {})
    columns = {"beams_deg": "beam_deg", "beams_compass_deg": "compass_deg", "component": "component"}
    return _csv(
        [
            {"network": name, **node} | {new: own[old][index] for old, new in columns.items() if own.get(old)}
            for name, own in networks.items()
            for index, node in enumerate(result["nodes"])
        ]
    )


def runs_csv(study: Data) -> str:
    """One row for each protocol or optimum, at each point and seed."""
    return _csv(
        [
            _axes(study, study["points"][row["point"]])
            | _columns({name: value for name, value in row.items() if name not in _NOT_COLUMNS})
            for row in study["rows"]
        ]
    )


def summary_csv(study: Data) -> str:
    """One row for each protocol, optimum or paired difference, at each point."""
    rows = []
    for point in study["points"]:
        named = list(point["protocols"].items()) + [("optimum", point["optimum"])] * bool(point["optimum"])
        for pair in point["differences"]:
            named.append(
                (f"{pair['protocol']} minus {pair['minus']}", {"path_probability": pair["path_probability"]})
            )
        rows += [_axes(study, point) | {"name": name} | _columns(summary) for name, summary in named]
    return _csv(rows)


def _axes(study: Data, point: Data) -> Data:
    names = dict.fromkeys(name for grid in study["grid"] for name in grid if name != "seed")
    return {name: point["values"].get(name, point["settings"].get(name)) for name in names}


def _columns(data: Data) -> Data:
    return {name.replace(".", "_"): value for name, value in flatten(data).items() if value is not None}


def _csv(rows: Sequence[Data]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, list):
        value = value_text(value)
    is_formula = isinstance(value, str) and any(
        text.startswith(_FORMULA_STARTS) for text in (value, value.lstrip())
    )
    return "'" + value if is_formula else value
