"""Patterns as a table: a column of angles, and a column of gains for the antenna or for each of its beams."""

import re

import numpy as np

from beamforming.angles import offset_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_BEAMS, MAX_GAIN_DB
from scenarios.readers import columns
from scenarios.readers.cuts import RIPPLE_DB, Cut, Pattern, front
from scenarios.readers.numbers import is_numeric, shown
from scenarios.readers.table import Table, Wanted
from scenarios.settings import AntennaSettings

_ANGLE = (
    "(?:(?:az|azimuth|horizontal|pan|phi)_?)?(?:angles?|winkel|angulo|angolo)"
    "|az|azim|azimuth?|phi|φ|pan|bearing",
    "theta|θ|direction|angle_.*",
)
_HORIZONTAL, _VERTICAL = (
    "(?:.*_)?(?:h|hor|horiz|horizontal|az|azimuth)(?:_.*)?",
    "(?:.*_)?(?:v|ver|vert|vertical|el|elevation)(?:_.*)?",
)
_NO_BEAM = "(?:.*_)?(?:phase|std.*|low|high|min|max|err.*|cross.*|.*pol|freq.*|index|theta|el.*|tilt)(?:_.*)?"
_VALUES = {
    "attenuation": "att|atten.*|loss|dampfung",
    "dbi": "dbi",
    "dbd": "dbd",
    "relative": "rel|relative|norm.*|dbr",
    "level": "snr|rssi?|dbm|s21|level",
}

WANTED = Wanted(
    "pattern",
    "a Planet MSI, Radio Mobile or NSMA file, or a table of angle and gain, but this is neither",
    lambda names: len(names) > 1 and bool(_angle_columns(names)),
)


def _angle_columns(names: list[str]) -> list[int]:
    bare = [
        i
        for i, name in enumerate(names)
        if columns.is_unit(name) and columns.unit_of(name) in ("degrees", "radians")
    ]
    return columns.fitting(names, *_ANGLE) or bare


def table_patterns(table: Table, settings: AntennaSettings) -> list[Pattern]:
    """One pattern for each column of values, but one for two columns that are its two cuts."""
    names = table.names
    found = _angle_columns(names) if table.header else [0]
    if not found and not re.search("(?i)gain|db|beam|sector", " ".join(names[1:])):
        raise InputError(
            f"{table.where()}: no column of angles among {columns.listed(names)}; name it 'angle'"
        )
    angle = found[0] if found else 0
    others = [
        i
        for i in range(len(names))
        if i != angle and (names[i] or i > angle) and any(map(is_numeric, table.column(i)))
    ]
    if not 0 < len(others) <= MAX_BEAMS:
        raise InputError(f"{table.where()}: expected 1 to {MAX_BEAMS} columns of gains beside the angles")
    numbers = table.numbers([angle, *others])
    for row in np.flatnonzero(np.isnan(numbers[:, 0]) | (np.abs(numbers) > MAX_GAIN_DB).any(axis=1))[:1]:
        raise InputError(f"{table.where(row)}: expected an angle, and values within ±{MAX_GAIN_DB:g}")
    angles_deg = _angles_deg(table, names[angle], numbers[:, 0], settings.pattern_angles)
    values = dict(zip(others, numbers[:, 1:].T, strict=True))

    def cut(column: int) -> Cut:
        known = ~np.isnan(values[column])
        if not known.any():
            raise InputError(f"{table.where()}: {shown(names[column])} has no values")
        return angles_deg[known], values[column][known]

    def kind(among: list[int]) -> str:
        if settings.pattern_values != "auto":
            return settings.pattern_values
        return _kind(table, [names[i] for i in among], [cut(i) for i in among])

    planes = [[i for i in others if columns.fitting([names[i]], plane)] for plane in (_HORIZONTAL, _VERTICAL)]
    if len(others) == 2 and sorted(planes) == [[i] for i in others] and "pol" not in names[others[0]].lower():
        elevations_deg, vertical = cut(planes[1][0])  # as in Planet MSI, 90° is down
        return [Pattern(table.path, "", cut(planes[0][0]), front(-elevations_deg, vertical), kind(planes[0]))]
    if len(others) == 1:
        return [Pattern(table.path, "", cut(others[0]), None, kind(others))]
    # A column that runs in step with the angles is an index, or the angles again.
    steps = np.diff(numbers[:, 1:], axis=0) / np.diff(angles_deg)[:, None]
    in_step = len(steps) > 4 and (np.ptp(steps, axis=0) < 0.1 * np.abs(steps[0])).any()
    are_beams = not (in_step or columns.fitting([names[i] for i in others], _NO_BEAM))
    chosen = [others[i] for i in columns.named([names[i] for i in others], settings.pattern or "all")]
    shared = kind(others if are_beams else chosen or others) if are_beams or settings.pattern else "dbi"
    return [
        Pattern(f"{table.path}, {shown(names[i])}", names[i], cut(i), None, shared, is_beam=are_beams)
        for i in others
    ]


def _angles_deg(table: Table, name: str, angles: Floats, given: str) -> Floats:
    unit = columns.unit_of(name) if given == "auto" else given
    if unit is None and len(angles) > 1 and np.abs(angles).max() <= 6.3:
        reach = np.ptp(angles) * len(angles) / (len(angles) - 1) / np.pi
        if not (0.98 < reach < 1.1 or 1.9 < reach < 2.3):
            raise InputError(
                f"{table.where()}: the angles run from {angles.min():g} to {angles.max():g}, "
                "which may be degrees or radians; give --pattern-angles degrees or --pattern-angles radians"
            )
        warn(f"{table.where()}: the angles are read as radians; --pattern-angles says which they are")
        unit = "radians"
    angles_deg = np.degrees(angles).round(4) if unit == "radians" else angles
    seen: dict[float, int] = {}
    for row, angle_deg in enumerate(angles_deg.tolist()):
        if abs(angle_deg) > 360.5:
            raise InputError(f"{table.where(row)}: the angle {angle_deg:g}° is beyond ±360°")
        if seen.setdefault(angle_deg, row) != row:
            raise InputError(
                f"{table.where(row)}: the angle {angles[row]:g} repeats {table.place(seen[angle_deg])}; "
                "keep one row for each angle of the horizontal cut, with a column for each beam"
            )
    if len(seen) < 3:
        raise InputError(f"{table.path}: a pattern needs at least three angles")
    return angles_deg


def _kind(table: Table, names: list[str], cuts: list[Cut]) -> str:
    """What the values are, by the columns' names or else by the only reading that fits them."""
    words = [word for name in names for word in columns.words(name) + columns.fine_words(name)]
    values = np.concatenate([values for _, values in cuts])
    low, high = values.min(), values.max()
    in_db = any(word.startswith("db") for word in words)
    if in_db or (not (low >= 0 and high <= 1.01) and not {"lin", "linear"} & set(words)):
        for kind, pattern in _VALUES.items():
            if any(re.fullmatch(pattern, word) for word in words):
                return kind
        if abs(high) <= RIPPLE_DB:
            return "relative"
        ahead = cuts[0][1][np.abs(offset_deg(cuts[0][0])).argmin()]
        if len(cuts) == 1 and abs(low) <= RIPPLE_DB and ahead <= RIPPLE_DB and "gain" not in words:
            return "attenuation"
        if high > 0 and (low < -RIPPLE_DB or "gain" in words):
            return "dbi"
    raise InputError(
        f"{table.where()}: the values run from {low:g} to {high:g}; say what they are with --pattern-values: "
        "dbi (with --peak-gain, any level in dB), attenuation or relative to the peak, "
        "or a linear field or power"
    )
