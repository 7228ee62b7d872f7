"""From a pattern's values, whatever they are, to gains in dBi."""

import re

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers.cuts import RIPPLE_DB, Cut, Pattern
from scenarios.readers.numbers import is_numeric, number, shown
from scenarios.settings import AntennaSettings

DIPOLE_DBI = 2.15

#: What is added to each kind of value that does not count from the peak.
_ABSOLUTE_DB = {"dbi": 0.0, "dbd": DIPOLE_DBI, "level": 0.0}

#: Decibels to a decade of each linear kind of value, and the value that stands for 0.
_LINEAR_DB = {"field": 20, "power": 10}
_LEAST_LINEAR = 1e-6


def in_dbi(
    patterns: list[Pattern], settings: AntennaSettings, switched: bool, heights: bool
) -> list[tuple[Floats, Cut | None]]:
    """Each pattern's horizontal gains, and its vertical cut in dB below that cut's own peak."""
    kinds = [
        pattern.values if settings.pattern_values == "auto" else settings.pattern_values
        for pattern in patterns
    ]
    top = max(pattern.horizontal[1].max() for pattern in patterns)
    cuts = []
    for pattern, kind in zip(patterns, kinds, strict=True):
        values = pattern.horizontal[1]
        if kind in _LINEAR_DB and (values.min() < 0 or top <= 0):
            raise InputError(f"{_span(pattern)}, so they are no linear {kind}; check --pattern-values")
        sign = 1 if kind in (*_ABSOLUTE_DB, *_LINEAR_DB) else _sign(pattern, kind, settings, switched)
        values_db, vertical = _decibels(values, kind, sign, top), None
        if pattern.vertical:
            vertical_db = _decibels(pattern.vertical[1], kind, sign, top)
            vertical = pattern.vertical[0], vertical_db - vertical_db.max()

        if kind in _ABSOLUTE_DB and settings.peak_gain_dbi is not None:
            values_db = values_db - top
        elif kind in ("dbi", "dbd"):
            cuts.append((values_db + _ABSOLUTE_DB[kind], vertical))
            continue
        elif heights and vertical:
            # A cut taken at the horizon has lost to the tilt, which the vertical cut would count again.
            values_db = values_db + max(0.0, min(-values_db.max(), -np.interp(0.0, *vertical)))
        peak_dbi = _stated_peak_dbi(pattern) if settings.peak_gain_dbi is None else settings.peak_gain_dbi
        cuts.append((peak_dbi + values_db, vertical))
    return cuts


def _decibels(values: Floats, kind: str, sign: int, top: float) -> Floats:
    if kind in _LINEAR_DB:
        return _LINEAR_DB[kind] * np.log10(np.maximum(values / top, _LEAST_LINEAR))
    return sign * values


def _span(pattern: Pattern) -> str:
    values = pattern.horizontal[1]
    return f"{pattern.where}: the values run from {values.min():g} to {values.max():g}"


def _sign(pattern: Pattern, kind: str, settings: AntennaSettings, switched: bool) -> int:
    """1 if values that count from the peak are gains, and -1 if they are attenuations."""
    sign, guessed = -1 if kind == "attenuation" else 1, settings.pattern_values == "auto"
    relative_db = sign * pattern.horizontal[1]
    flipped = relative_db.max() > RIPPLE_DB
    if flipped and (not guessed or abs(relative_db.min()) > RIPPLE_DB or relative_db.max() <= 1):
        raise InputError(
            f"{_span(pattern)}, so some would lie above the peak; "
            "say what they are with --pattern-values attenuation, relative or dbi"
        )
    if flipped:
        sign, relative_db = -sign, -relative_db
    if guessed and sign < 0 and not switched and _may_be_gains(pattern):
        raise InputError(
            f"{_span(pattern)}, with the highest ahead, so they may be gains and not attenuations; "
            "give --pattern-values dbi, or --pattern-values attenuation if the antenna points backwards"
        )
    if flipped:
        warn(f"{_span(pattern)}, against the format's sign; read as dB below the peak (see --pattern-values)")
    if relative_db.max() < -1 and not switched:
        warn(
            f"{pattern.where}: the horizontal cut stays {-relative_db.max():g} dB below the peak gain, "
            "as with a tilt"
        )
    return sign


def _may_be_gains(pattern: Pattern) -> bool:
    """Whether values meant as attenuations peak ahead, and either at the stated gain or in a narrow lobe."""
    angles_deg, values = pattern.horizontal
    top = values.max()
    if top <= 1 or np.interp(0.0, angles_deg, values, period=360) < top - RIPPLE_DB:
        return False
    stated = re.search(r"\d+(?:[.,]\d+)?", pattern.keywords.get("gain", ("", ""))[1])
    figure = float(stated[0].replace(",", ".")) if stated else np.inf
    at_gain = min(abs(top - figure), abs(top - figure - DIPOLE_DBI)) <= RIPPLE_DB
    return bool(at_gain or (np.ptp(values) > 3 and np.median(values) < (top + values.min()) / 2))


def _stated_peak_dbi(pattern: Pattern) -> float:
    where, text = pattern.keywords.get("gain", (pattern.where, ""))
    if not text:
        raise InputError(
            f"{where}: the file gives no peak gain; take it from the data sheet: --peak-gain DBI"
        )
    units = re.findall("db[id]", text.lower())
    figure = re.sub(r"[(\[]?db[id]?[)\]]?", " ", text, flags=re.IGNORECASE).strip(" \t,;:=")
    if len(units) > 1 or not is_numeric(figure):
        raise InputError(f"{where}: expected a gain such as 15 dBi, not {shown(text)}; or give --peak-gain")
    gain = number(figure, where, 100)
    if not units:
        warn(
            f"{where}: the gain is in neither dBi nor dBd, so read as dBd; for dBi give --peak-gain {gain:g}"
        )
    return gain if units == ["dbi"] else gain + DIPOLE_DBI
