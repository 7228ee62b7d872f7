"""A column of times: numbers in some unit, Unix times, dates, or the time of day."""

import re
from datetime import UTC, datetime

import numpy as np

from beamforming import InputError
from beamforming.arrays import Floats
from scenarios.limits import MAX_TIME_S
from scenarios.readers import columns
from scenarios.readers.numbers import is_missing, is_numeric, shown
from scenarios.readers.table import Table
from scenarios.readers.tracks import EPOCH_S
from scenarios.settings import ScenarioSettings

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_UNIT_WORDS = {
    "s": "s|sec(?:ond)?s?",
    "ms": "ms|msecs?|millis(?:ec(?:ond)?s?)?",
    "us": "[uμ]s|usecs?|micros(?:ec(?:ond)?s?)?",
    "ns": "ns|nanos(?:ec(?:ond)?s?)?",
    "min": "min(?:ute)?s?",
    "h": "h|hours?",
}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


def read_times_s(table: Table, column: int, settings: ScenarioSettings) -> Floats:
    """Seconds. Dates, clock times and Unix times count from the first sample."""
    cells, name = table.column(column), table.names[column]
    for row in (row for row, cell in enumerate(cells) if is_missing(cell)):
        raise InputError(f"{table.where(row)}: the time is missing")
    if is_numeric(cells[0]):
        times = table.numbers([column], settings.decimal)[:, 0]
        unit = _unit(table, name, times, settings.time_unit)
        times_s = (times - (times.min() if times.min() * _SECONDS[unit] >= EPOCH_S else 0)) * _SECONDS[unit]
    else:
        times_s = _calendar_s(table, column)
    for row in np.flatnonzero((times_s < 0) | (times_s > MAX_TIME_S))[:1]:
        raise InputError(
            f"{table.where(row)}: the time {shown(cells[row])} is not within 0 to {MAX_TIME_S:g} s"
        )
    return times_s


def _unit(table: Table, name: str, times: Floats, given: str) -> str:
    """The unit that is given or named, or else that in which a large time falls between 2001 and 2096."""
    if given != "auto":
        return given
    word = re.sub("^t(?:ime(?:stamp)?)?(?=[mun]s$)", "", "".join(columns.fine_words(name)[-1:]))
    if named := [unit for unit, pattern in _UNIT_WORDS.items() if re.fullmatch(pattern, word)]:
        return named[0]
    for unit in "s", "ms", "us", "ns":
        if times.min() * _SECONDS[unit] >= 1e9 and times.max() * _SECONDS[unit] < 4e9:
            return unit
    if times.max() >= 1e6:
        raise InputError(
            f"{table.where()}: {shown(name)} runs from {times.min():.15g} to {times.max():.15g}, "
            "which may be seconds or parts of one; give --time-unit s, ms, us or ns"
        )
    return "s"


def _calendar_s(table: Table, column: int) -> Floats:
    cells = table.column(column)
    if _CLOCK.fullmatch(cells[0]):
        dates = [i for i in columns.fitting(table.names, ".*date.*|day|datum") if i != column]
        if dates:
            cells = [
                f"{day[:10]} {cell.zfill(8)}" for day, cell in zip(table.column(dates[0]), cells, strict=True)
            ]
    moments_s = []
    for row, cell in enumerate(cells):
        if clock := _CLOCK.fullmatch(cell):
            moment = datetime.fromtimestamp(
                int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", ".")), UTC
            )
        else:
            try:
                moment = datetime.fromisoformat(
                    re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", cell).upper().replace(" UTC", "Z")
                )
            except ValueError:
                raise InputError(
                    f"{table.where(row)}: the time {shown(cell)} should be a number, "
                    "or as in 2024-05-31T14:30:00"
                ) from None
        moments_s.append(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
    times_s = (np.array(moments_s) - min(moments_s)).round(6)
    if _CLOCK.fullmatch(cells[0]) and np.diff(np.sort(times_s)).max(initial=0) > 12 * 3600:
        raise InputError(
            f"{table.where()}: the times may pass midnight; add a column 'date', as in 2024-05-31"
        )
    return times_s
