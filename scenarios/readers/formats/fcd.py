"""SUMO's floating car data: the vehicles and persons that are there at each time step."""

import numpy as np

from beamforming.errors import InputError
from scenarios.limits import MAX_TIME_S
from scenarios.readers import samples
from scenarios.readers.markup import Element, read_xml, root_tag
from scenarios.readers.numbers import number
from scenarios.readers.source import Source
from scenarios.readers.table import Row, Table
from scenarios.readers.tracks import Trace
from scenarios.settings import ScenarioSettings
from scenarios.validation import warn_if_set


def recognises(source: Source) -> bool:
    return root_tag(source) == "fcd-export"


def trace(source: Source, settings: ScenarioSettings) -> Trace:
    rows: list[Row] = []
    steps_s: list[float] = []
    wanted = samples.wanted(settings)

    def take(step: Element) -> bool:
        if step.tag != "timestep":
            return False
        where = f"{source.path}, line {step.line}"
        time_s = _time_s(step.attributes.get("time", ""), where)
        if time_s < 0:
            raise InputError(f"{where}: the time {time_s:g} is negative")
        steps_s.append(time_s)
        for mover in step.all("vehicle", "person", "container"):
            cells = [mover.attributes.get(name, "") for name in ("id", "x", "y")]
            rows.append(Row(mover.line, [repr(time_s), *cells, mover.attributes.get("z", "0")]))
        wanted.check_count(len(rows), where)
        return True

    read_xml(source, take)
    warn_if_set(settings, "time_unit", "on this format, which is in seconds", f"{source.path}: ")
    if not rows:
        raise InputError(
            f"{source.path}: no vehicles found; expected <vehicle id x y> within <timestep time>"
        )
    names = [
        "time_s",
        "id",
        "x",
        "y",
        "z" if settings.heights or any(row.cells[4].strip("0.") for row in rows) else "",
    ]
    return samples.trace(Table(source.path, Row(0, names), rows), settings, True, np.unique(steps_s))


def _time_s(text: str, where: str) -> float:
    """Seconds, or hours, minutes and seconds as SUMO's --human-readable-time writes them."""
    parts = [number(part, where, MAX_TIME_S) for part in text.split(":", 3)]
    return sum(part * unit_s for part, unit_s in zip(parts[::-1], (1, 60, 3600, 86400), strict=False))
