"""`--heights`: which of a table's columns give them, and in what unit."""

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns
from scenarios.readers.columns import METRES_PER_UNIT
from scenarios.readers.numbers import is_numeric, shown
from scenarios.readers.table import Table
from scenarios.settings import ScenarioSettings

#: The column that holds the third coordinate of a file's geometries.
Z_COORDINATES = "z coordinates"


def read_heights(table: Table, used: set[int], settings: ScenarioSettings) -> Floats | None:
    """With `--heights`, the height column in metres, or the sum of those that `--z-column` joins with "+"."""
    names = table.names
    found = [
        column
        for column in columns.matching(names, "z")
        if column not in used and columns.unit_of(names[column]) in (None, *METRES_PER_UNIT)
    ]
    if not settings.heights:
        for column in found[:1]:
            what = (
                "the z coordinates are"
                if names[column] == Z_COORDINATES
                else f"the column {shown(names[column])} is"
            )
            warn(f"{table.path}: {what} ignored without --heights")
        return None
    if wanted := settings.z_column:
        found = [
            table.chosen("--z-column", part)
            for part in ([wanted] if columns.named(names, wanted) else wanted.split("+"))
        ]
    elif not found:
        if any("height_m" in group for group in settings.group):
            return None
        raise InputError(
            f"{table.where()}: --heights finds no heights among {columns.listed(names)}; give --z-column"
        )
    else:
        filled = {
            tuple(cells): column for column in found if any(map(is_numeric, cells := table.column(column)))
        }
        found = [
            table.only(list(filled.values()) or found[:1], "--z-column, or add them as in --z-column A+B")
        ]
    # A height with no unit of its own has that of x and y, if they are lengths.
    shared = [settings.units, *(columns.unit_of(names[column]) for column in sorted(used))]
    default = next((unit for unit in shared if unit in ("feet", "us-feet", "cm", "mm")), "metres")
    units = [columns.unit_of(names[column]) or default for column in found]
    if default != "metres" and not all(columns.unit_of(names[column]) for column in found):
        warn(
            f"{table.where()}: the heights are read in {default}, like x and y; "
            "a name such as z_m says otherwise"
        )
    bare = [
        table.bare(column, r"(?<=\d) ?m" if unit == "metres" else "")
        for column, unit in zip(found, units, strict=True)
    ]
    values = np.hstack([own.numbers([0], settings.decimal) for own in bare])
    return values @ [METRES_PER_UNIT.get(unit, 1.0) for unit in units]
