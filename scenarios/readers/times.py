"""A column of times: numbers in some unit, Unix times, dates, or the time of day."""

import re
from datetime import UTC, datetime
from itertools import takewhile

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_TIME_S
from scenarios.readers import columns
from scenarios.readers.numbers import is_missing, is_numeric, shown
from scenarios.readers.table import Table
from scenarios.readers.tracks import EPOCH_S
from scenarios.settings import ScenarioSettings

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
_UNIT_WORDS = {
    "s": "s|sec(?:ond)?s?",
    "ms": "ms|msecs?|millis(?:ec(?:ond)?s?)?",
    "us": "[uμ]s|usecs?|micros(?:ec(?:ond)?s?)?",
    "ns": "ns|nanos(?:ec(?:ond)?s?)?",
    "min": "min(?:ute)?s?",
    "h": "h|hours?",
    "d": "days?",
}
_LATE_S = 600.0
_DAYS = ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d %b %Y", "%d %B %Y")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


def read_times_s(table: Table, column: int, settings: ScenarioSettings) -> Floats:
    """Seconds. Dates, clock times, Unix times and other late ones count from the first sample."""
    cells, name = table.column(column), table.names[column]
    for row in (row for row, cell in enumerate(cells) if is_missing(cell)):
        raise InputError(f"{table.where(row)}: the time is missing")
    if is_numeric(cells[0]):
        times = table.numbers([column], settings.decimal)[:, 0]
        unit = _unit(table, name, times, settings.time_unit)
        times_s = ((times - origin(table.path, times, _SECONDS[unit])) * _SECONDS[unit]).round(
            4 if unit == "d" else 9
        )
    else:
        times_s = _calendar_s(table, column)
    for row in np.flatnonzero((times_s < 0) | (times_s > MAX_TIME_S))[:1]:
        raise InputError(
            f"{table.where(row)}: the time {shown(cells[row])} is not within 0 to {MAX_TIME_S:g} s"
        )
    return times_s


def origin(path: str, times: Floats, unit_s: float = 1.0) -> float:
    """The time that counts as 0 s: the first, in a trace that begins too late for a run to wait for it."""
    first = float(times.min())
    if first * unit_s < max(_LATE_S, np.ptp(times) * unit_s):
        return 0.0
    if first * unit_s < EPOCH_S:
        warn(f"{path}: time counts from the first sample, which is at {first * unit_s:g} s")
    return first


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
    if 25_569 < times.min() < 73_000 and 0 < np.ptp(times) < 1:
        raise InputError(
            f"{table.where()}: {shown(name)} starts at {times.min():.15g}, which may be seconds or a "
            "spreadsheet's date; give --time-unit s or --time-unit d"
        )
    if times.max() >= 1e6:
        raise InputError(
            f"{table.where()}: {shown(name)} runs from {times.min():.15g} to {times.max():.15g}, "
            "which may be seconds or parts of one; give --time-unit s, ms, us or ns"
        )
    return "s"


def _calendar_s(table: Table, column: int) -> Floats:
    cells = table.column(column)
    if _CLOCK.fullmatch(cells[0]):
        for date in [i for i in columns.fitting(table.names, ".*date.*|day|datum") if i != column][:1]:
            days = (day.removesuffix(" 00:00:00") for day in table.column(date))
            cells = [f"{day} {cell}" for day, cell in zip(days, cells, strict=True)]
    readings, unread = [], 0
    for form in None, *_DAYS:
        moments_s = list(
            takewhile(lambda moment: moment is not None, (_moment_s(cell, form) for cell in cells))
        )
        unread = max(unread, len(moments_s))
        if len(moments_s) == len(cells):
            readings.append(np.array(moments_s, dtype=float))
    if not readings or np.ptp(readings[0] - readings[-1]) > 0:
        row, doubt = (0, ", since day and month may be either way round") if readings else (unread, "")
        raise InputError(
            f"{table.where(row)}: the time {shown(cells[row])} should be a number, "
            f"or as in 2024-05-31T14:30:00{doubt}"
        )
    times_s = (readings[0] - readings[0].min()).round(6)
    if _CLOCK.fullmatch(cells[0]) and np.diff(np.sort(times_s)).max(initial=0) > 12 * 3600:
        raise InputError(
            f"{table.where()}: the times may pass midnight; add a column 'date', as in 2024-05-31"
        )
    return times_s


def _moment_s(cell: str, day_form: str | None) -> float | None:
    """The seconds of a clock time or an ISO time, or of a time whose day is written as `day_form`."""
    if (clock := _CLOCK.fullmatch(cell)) and not day_form:
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    text = re.sub(r" (\d):", r" 0\1:", cell).upper().replace(" UTC", "Z")
    try:
        if day_form:
            day, _, time = text.rpartition(" ")
            text = f"{datetime.strptime(day, day_form).date()} {time}"
        moment = datetime.fromisoformat(re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text))
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
