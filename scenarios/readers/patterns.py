"""Vendors' antenna patterns: Planet MSI and Radio Mobile files. Only the horizontal cut is used."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beamforming import Tabulated
from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_GAIN_DB, PATTERN_FILE_MB
from scenarios.readers.numbers import is_numeric, number, plain, shown
from scenarios.settings import AntennaSettings
from scenarios.text import read_text

DIPOLE_DBI = 2.15

#: Measurement ripple: values this close to the peak count as the peak.
RIPPLE_DB = 0.5

#: A channel this far from the file's frequency, as a share of it, draws a warning.
FREQUENCY_TOLERANCE = 0.2

_CUT = re.compile(r"(horizontal|vertical)[\s:=,;]*(\d{0,9})(?:[.,]0*)?", re.IGNORECASE)
_KEYWORD = re.compile(r"(name|gain|frequency)\b[\s:=,;]*(.*)", re.IGNORECASE)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

Lines = list[tuple[str, str]]  # where a line is, and its text


@dataclass(frozen=True, eq=False)
class _PatternFile:
    """The horizontal cut as written. `sign` is 1 if the format holds gains, and -1 if attenuations."""

    angles_deg: Floats
    values_db: Floats
    sign: int
    keywords: dict[str, tuple[str, str]]


def read_pattern(path: str, settings: AntennaSettings, frequency_hz: float) -> Tabulated:
    """The antenna in a pattern file, turned if need be so that its peak lies along the beam."""
    text = plain(read_text(path, limit_mb=PATTERN_FILE_MB, quiet=True))
    lines = [
        (f"{path}, line {index}", content)
        for index, line in enumerate(text.split("\n"), 1)
        if (content := line.replace('"', "").strip().rstrip(" \t,;")) and not content.startswith(("#", "//"))
    ]
    is_planet = any(_CUT.fullmatch(line) or _KEYWORD.match(line) for _, line in lines)
    file = _planet(path, lines) if is_planet else _radio_mobile(path, lines)
    gains_dbi = _gains_dbi(path, file, settings)
    if "frequency" in file.keywords:
        _check_frequency(*file.keywords["frequency"], frequency_hz)

    angles_deg = file.angles_deg - _boresight_deg(path, file.angles_deg, gains_dbi)
    angles_deg = wrap_deg((-angles_deg if settings.pattern_rotation == "clockwise" else angles_deg).round(6))
    angles_deg, order = np.unique(angles_deg, return_index=True)
    name = file.keywords.get("name", ("", ""))[1] or Path(path).stem
    return Tabulated(tuple(angles_deg), tuple(gains_dbi[order]), name)


def _planet(path: str, lines: Lines) -> _PatternFile:
    keywords: dict[str, tuple[str, str]] = {}
    cuts: dict[str, tuple[str, str, Lines]] = {}
    rows: Lines | None = None
    for where, line in lines:
        if cut := _CUT.fullmatch(line):
            if cut[1].lower() in cuts:
                raise InputError(f"{where}: a second {cut[1].upper()} cut; keep one pattern in a file")
            rows = []
            cuts[cut[1].lower()] = where, cut[2], rows
        elif keyword := _KEYWORD.fullmatch(line):
            if keywords.setdefault(keyword[1].lower(), (where, keyword[2]))[1] != keyword[2]:
                raise InputError(f"{where}: a second, different {keyword[1].upper()}")
        elif rows is not None and (not line[0].isalpha() or is_numeric(line.split()[0])):
            rows.append((where, line))
    if "horizontal" not in cuts:
        raise InputError(f"{path}: no HORIZONTAL line, which a Planet MSI file needs")
    tables = {name: _cut(*cut) for name, cut in cuts.items()}  # damage in either cut discredits the file
    if _widest_gap_deg(tables["horizontal"][0]) > 90:
        raise InputError(f"{cuts['horizontal'][0]}: the angles must go round the circle, at most 90° apart")
    return _PatternFile(*tables["horizontal"], sign=-1, keywords=keywords)


def _cut(heading: str, count: str, rows: Lines) -> tuple[Floats, Floats]:
    """The angles and values of one cut. A last row that closes the circle is dropped."""
    values_db: dict[float, float] = {}
    for index, (where, line) in enumerate(rows, 1):
        cells = re.split(r"\s*;\s*|,?\s+", line)
        if len(cells) == 1:
            cells = line.split(",")
        if len(cells) != 2:
            raise InputError(f"{where}: expected an angle and a value, not {shown(line)}")
        angle_deg, value_db = number(cells[0], where, 360), number(cells[1], where, MAX_GAIN_DB)
        if angle_deg in values_db:
            raise InputError(f"{where}: the angle {cells[0]} is repeated")
        if index < len(rows) or angle_deg - 360 not in values_db:
            values_db[angle_deg] = value_db
    if count and int(count) not in (len(rows), len(values_db)):
        raise InputError(f"{heading}: {int(count)} rows are announced, but {len(rows)} follow")
    return np.array(list(values_db)), np.array(list(values_db.values()))


def _widest_gap_deg(angles_deg: Floats) -> float:
    ordered_deg = np.sort(wrap_deg(angles_deg))
    return float(np.diff(ordered_deg, append=ordered_deg[0] + 360).max()) if len(ordered_deg) else 360.0


def _radio_mobile(path: str, lines: Lines) -> _PatternFile:
    start = next((i for i, (_, line) in enumerate(lines) if is_numeric(line.split()[0])), len(lines))
    values_db = [number(cell, where, MAX_GAIN_DB) for where, line in lines[start:] for cell in line.split()]
    one_a_line = len(lines) - start in (1, len(values_db))
    if len(values_db) not in (360, 540, 541, 720) or not one_a_line:
        raise InputError(
            f"{path}: neither a Planet MSI file (no HORIZONTAL line) nor a Radio Mobile file "
            f"(360, 540, 541 or 720 values, one a line): found {len(values_db)} in {len(lines)} lines"
        )
    if start:
        warn(f"{lines[start - 1][0]}: skipped as a title")
    return _PatternFile(np.arange(360.0), np.array(values_db[:360]), sign=1, keywords={})


def _gains_dbi(path: str, file: _PatternFile, settings: AntennaSettings) -> Floats:
    if settings.pattern_values == "dbi":
        if settings.peak_gain_dbi is None:
            return file.values_db
        return file.values_db - file.values_db.max() + settings.peak_gain_dbi
    sign = {"auto": file.sign, "attenuation": -1, "relative": 1}[settings.pattern_values]
    relative_db = sign * file.values_db
    if relative_db.max() > RIPPLE_DB:
        span = f"the values run from {file.values_db.min():g} to {file.values_db.max():g}"
        if settings.pattern_values != "auto" or abs(relative_db.min()) > RIPPLE_DB or relative_db.max() <= 1:
            raise InputError(
                f"{path}: {span}, so some would lie above the peak; "
                "say what they are with --pattern-values attenuation, relative or dbi"
            )
        warn(f"{path}: {span}, against the format's sign; read as dB below the peak (see --pattern-values)")
        relative_db = -relative_db
    if relative_db.max() < -1:
        warn(
            f"{path}: the horizontal cut stays {-relative_db.max():g} dB below the peak gain, as with a tilt"
        )
    peak_dbi = _stated_peak_dbi(path, file) if settings.peak_gain_dbi is None else settings.peak_gain_dbi
    return peak_dbi + relative_db


def _stated_peak_dbi(path: str, file: _PatternFile) -> float:
    where, text = file.keywords.get("gain", (path, ""))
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


def _check_frequency(where: str, text: str, channel_hz: float) -> None:
    """Warn if the channel is far from the file's frequency or band, which is in MHz unless it says not."""
    unit = re.search("[kmg]?hz", text.lower())
    figures = [float(figure.replace(",", ".")) for figure in re.findall(r"\d+(?:[.,]\d+)?", text)]
    band_hz = [figure * _HERTZ[unit[0] if unit else "mhz"] for figure in figures if figure]
    if not band_hz:
        return
    if not min(band_hz) * (1 - FREQUENCY_TOLERANCE) <= channel_hz <= max(band_hz) * (1 + FREQUENCY_TOLERANCE):
        warn(
            f"{where}: the pattern is for {band_hz[0] / 1e6:g} MHz, but the channel is at "
            f"{channel_hz / 1e6:g} MHz; to match it, give --frequency {band_hz[0] / 1e6:g}e6"
        )


def _boresight_deg(path: str, angles_deg: Floats, gains_dbi: Floats) -> float:
    """0° if the peak is there, ripple aside. Otherwise the middle one of the angles that share the peak."""
    if np.interp(0.0, angles_deg, gains_dbi, period=360) >= gains_dbi.max() - RIPPLE_DB:
        return 0.0
    peaks_deg = angles_deg[gains_dbi == gains_dbi.max()]
    peak_deg = float(peaks_deg[np.argsort(offset_deg(peaks_deg - peaks_deg[0]))[len(peaks_deg) // 2]])
    warn(f"{path}: the peak is at {peak_deg:g}°, so the pattern is turned to put it along the beam")
    return peak_deg
