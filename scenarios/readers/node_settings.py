"""`--node-settings`: the columns or properties of the positions that are named as a radio's settings."""

import difflib
import re
from typing import Any

import numpy as np

from beamforming.errors import InputError, warn
from scenarios.readers import columns
from scenarios.readers.numbers import is_missing, shown
from scenarios.readers.table import Table
from scenarios.settings.radio import NodeSettings, node_setting, node_values
from scenarios.validation import flag

#: What else a planner may call a radio's settings.
_RADIO_WORDS = "(?:.*_)?(?:tx|power|eirp|gain|sensitivity|beamwidth|.*tilt|bearing|gw|db[mi]?|freq.*)(?:_.*)?"


def read_node_settings(table: Table, wanted: bool, decimal: str) -> dict[int, dict[str, Any]]:
    """The checked values of each row that has any. Unless `wanted`, such columns only draw a warning."""
    found = _columns(table, wanted)
    if not wanted:
        if found:
            names = columns.listed([table.names[column] for column in found.values()])
            warn(f"{table.path}: {names} ignored; --node-settings applies such columns to their nodes")
        return {}
    _name_near_misses(table, set(found.values()))
    cells = {name: _cells(table, name, column, decimal) for name, column in found.items()}
    checked: dict[tuple[Any, ...], dict[str, Any]] = {}
    own = {}
    for row, values in enumerate(zip(*cells.values(), strict=True)):
        if values not in checked:
            try:
                checked[values] = node_values(
                    {n: v for n, v in zip(cells, values, strict=True) if v is not None}
                )
            except InputError as error:
                raise InputError(f"{table.where(row)}: {error}") from None
        if checked[values]:
            own[row] = checked[values]
    return own


def _columns(table: Table, strict: bool) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, title in enumerate(table.names):
        name = node_setting("".join(columns.words(title)))
        if name and any(table.column(column)) and found.setdefault(name, column) != column and strict:
            raise InputError(
                f"{table.where()}: {shown(table.names[found[name]])} and {shown(title)} are one setting; "
                "keep one"
            )
    return found


def _cells(table: Table, name: str, column: int, decimal: str) -> list[Any]:
    """A column's values, with None for an empty cell. A number may be followed by its unit."""
    cells = table.column(column)
    if NodeSettings.model_fields[name].annotation not in (float, int, float | None, int | None):
        return [None if is_missing(cell) else cell for cell in cells]
    unit = "°" if name.endswith("_deg") else name.removeprefix(flag(name)[2:].replace("-", "_")).lstrip("_")
    values = table.bare(column, unit).numbers([0], decimal)[:, 0]
    return [None if np.isnan(value) else value for value in values.tolist()]


def _name_near_misses(table: Table, used: set[int]) -> None:
    settings = list(NodeSettings.model_fields)
    for column, title in enumerate(table.names):
        spelled = "_".join(columns.fine_words(title))
        if column in used or not any(table.column(column)) or columns.matching([title], "z"):
            continue
        close = difflib.get_close_matches(spelled, settings, n=1, cutoff=0.75)
        if close or columns.fitting([spelled], _RADIO_WORDS):
            close = close or difflib.get_close_matches(spelled, settings, n=1, cutoff=0.5)
            if "gain" in spelled and not re.search("side|peak", spelled):
                close = ["main_gain_dbi"]  # though the other gains are spelled as much like it
            hint = f"; did you mean {close[0]!r}?" if close else ""
            warn(f"{table.where()}: {shown(title)} is no setting of a node, so it is ignored{hint}")
    if not used:
        warn(
            f"{table.where()}: --node-settings has no effect: no column is named as a setting, "
            "such as tx_power_dbm"
        )
