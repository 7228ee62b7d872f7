"""`--antenna`: from a pattern file to an antenna, or to a codebook of switched beams."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from beamforming import Codebook, Tabulated
from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_BEAMS, PATTERN_FILE_MB
from scenarios.readers import columns
from scenarios.readers.cuts import RIPPLE_DB, WIDEST_GAP_DEG, Cut, Pattern, gaps_deg
from scenarios.readers.formats import identify, is_plain_archive
from scenarios.readers.gain_tables import WANTED, table_patterns
from scenarios.readers.numbers import is_numeric, number, shown
from scenarios.readers.source import Source
from scenarios.settings import AntennaSettings

DIPOLE_DBI = 2.15

#: A channel this far from the file's frequency, as a share of it, draws a warning.
FREQUENCY_TOLERANCE = 0.2

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

#: A linear value of 0 counts as this.
_LEAST_LINEAR = 1e-6


def read_pattern(
    path: str, settings: AntennaSettings, frequency_hz: float, heights: bool = False
) -> Tabulated | Codebook:
    """The antenna in a file. One pattern is turned, if need be, so that its peak lies along the beam."""
    patterns = _patterns(Source.read(path, PATTERN_FILE_MB, quiet=True), settings)
    patterns, switched = _choose(path, patterns, settings.pattern)
    cuts = [_in_dbi(pattern, settings, switched) for pattern in patterns]
    if settings.peak_gain_dbi is not None and _kind(patterns[0], settings) in ("dbi", "dbd", "level"):
        shift_db = settings.peak_gain_dbi - max(gains_dbi.max() for gains_dbi, _ in cuts)
        cuts = [(gains_dbi + shift_db, vertical) for gains_dbi, vertical in cuts]
    if "frequency" in patterns[0].keywords:
        _check_frequency(*patterns[0].keywords["frequency"], frequency_hz)
    if heights:
        _check_vertical(path, patterns[0], cuts[0][1])

    beams: list[Tabulated] = []
    for pattern, (gains_dbi, vertical) in zip(patterns, cuts, strict=True):
        angles_deg = pattern.horizontal[0]
        angles_deg, gains_dbi = _filled(path, angles_deg, gains_dbi, quiet=bool(beams))
        if not switched:
            angles_deg = angles_deg - _boresight_deg(path, angles_deg, gains_dbi)
        angles_deg = wrap_deg(
            (-angles_deg if settings.pattern_rotation == "clockwise" else angles_deg).round(6)
        )
        angles_deg, order = np.unique(angles_deg, return_index=True)
        elevations_deg, vertical_db = vertical or (np.zeros(1), np.zeros(1))
        beams.append(
            Tabulated(
                tuple(angles_deg),
                tuple(gains_dbi[order] + (_tilt_loss_db(pattern, settings, vertical) if heights else 0.0)),
                pattern.name or Path(path).stem,
                elevations_deg=tuple(elevations_deg),
                vertical_db=tuple(vertical_db),
                directions=1,
            )
        )
    return (
        Codebook(beams, Path(path).stem)
        if switched
        else replace(beams[0], directions=beams[0].fine_directions)
    )


def _patterns(source: Source, settings: AntennaSettings) -> list[Pattern]:
    """All that a file holds. A zip archive holds those of its pattern files, by name."""
    if is_plain_archive(source):
        names = sorted(name for name in source.members if re.search(r"(?i)\.(msi|pln|prn|ant|adf)$", name))
        if 0 < len(names) <= MAX_BEAMS:
            return [
                replace(pattern, name=Path(name).stem) if len(found) == 1 else pattern
                for name in names
                for found in [_file_patterns(source.member(name), settings)]
                for pattern in found
            ]
    return _file_patterns(source, settings)


def _file_patterns(source: Source, settings: AntennaSettings) -> list[Pattern]:
    format = identify(source, "--antenna")
    if format.patterns:
        if settings.pattern_angles != "auto":
            warn(f"{source.path}: --pattern-angles has no effect on {format.name}")
        return format.patterns(source)
    assert format.table
    return table_patterns(format.table(source, WANTED), settings)


def _choose(path: str, patterns: list[Pattern], wanted: str | None) -> tuple[list[Pattern], bool]:
    """The patterns meant, and whether they are switched beams."""
    names = [pattern.name or str(index) for index, pattern in enumerate(patterns, 1)]
    if len(patterns) > MAX_BEAMS:
        raise InputError(f"{path}: more than the limit of {MAX_BEAMS:,} patterns")
    if (wanted or "").lower() == "all" or (not wanted and patterns[0].is_beam):
        return patterns, True
    if wanted:
        found = columns.named(names, wanted)
        if len(found) != 1:
            raise InputError(
                f"{path}: --pattern {wanted} should name one of {columns.listed(names)}, or its number"
            )
        return [patterns[found[0]]], False
    if len(patterns) > 1:
        raise InputError(
            f"{path}: {len(patterns)} patterns: {columns.listed(names)}. "
            "Steer one with --pattern NAME or its number, or switch between them as a codebook with "
            "--pattern all"
        )
    return patterns, False


def _kind(pattern: Pattern, settings: AntennaSettings) -> str:
    return pattern.values if settings.pattern_values == "auto" else settings.pattern_values


def _in_dbi(pattern: Pattern, settings: AntennaSettings, is_beam: bool) -> tuple[Floats, Cut | None]:
    """The horizontal cut's gains, and the vertical cut in dB below its own peak."""
    kind, values, where = _kind(pattern, settings), pattern.horizontal[1], pattern.where
    span = f"the values run from {values.min():g} to {values.max():g}"
    advice = "say what they are with --pattern-values attenuation, relative or dbi"
    sign = -1 if kind == "attenuation" else 1
    if kind in ("field", "power") and (values.min() < 0 or values.max() <= 0):
        raise InputError(f"{where}: {span}, so they are no linear {kind}; {advice}")

    def in_db(values: Floats) -> Floats:
        if kind in ("field", "power"):
            return (20 if kind == "field" else 10) * np.log10(np.maximum(values, _LEAST_LINEAR))
        return sign * values

    if kind in ("dbi", "dbd", "level"):
        if kind == "level" and settings.peak_gain_dbi is None:
            _stated_peak_dbi(pattern)
        gains_dbi = values + DIPOLE_DBI * (kind == "dbd")
    else:
        if kind in ("field", "power") and not is_beam:
            values = values / values.max()
        relative_db = in_db(values)
        flipped = relative_db.max() > RIPPLE_DB
        if flipped and (
            settings.pattern_values != "auto" or abs(relative_db.min()) > RIPPLE_DB or relative_db.max() <= 1
        ):
            raise InputError(f"{where}: {span}, so some would lie above the peak; {advice}")
        if flipped:
            sign, relative_db = -sign, -relative_db
        if settings.pattern_values == "auto" and sign < 0 and not is_beam and _may_be_gains(pattern):
            raise InputError(
                f"{where}: {span}, with the highest ahead, so they may be gains and not attenuations; "
                "give --pattern-values dbi, or --pattern-values attenuation if the antenna points backwards"
            )
        if flipped:
            warn(
                f"{where}: {span}, against the format's sign; "
                "read as dB below the peak (see --pattern-values)"
            )
        if relative_db.max() < -1 and not is_beam:
            warn(
                f"{where}: the horizontal cut stays {-relative_db.max():g} dB below the peak gain, "
                "as with a tilt"
            )
        peak_dbi = _stated_peak_dbi(pattern) if settings.peak_gain_dbi is None else settings.peak_gain_dbi
        gains_dbi = peak_dbi + relative_db
    if pattern.vertical is None:
        return gains_dbi, None
    vertical_db = in_db(pattern.vertical[1])
    return gains_dbi, (pattern.vertical[0], vertical_db - vertical_db.max())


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


def _tilt_loss_db(pattern: Pattern, settings: AntennaSettings, vertical: Cut | None) -> float:
    """What a cut taken at the horizon has lost to the tilt, which the vertical cut would count again."""
    if vertical is None or _kind(pattern, settings) not in ("attenuation", "relative"):
        return 0.0
    return float(min(np.abs(pattern.horizontal[1]).min(), -np.interp(0.0, *vertical)))


def _check_vertical(path: str, pattern: Pattern, vertical: Cut | None) -> None:
    if vertical is None:
        warn(
            f"{path}: the pattern has no vertical cut, so with --heights its gain is the same at every "
            "elevation"
        )
        return
    where, text = pattern.keywords.get("tilt", ("", ""))
    tilt = re.search(r"-?\d+(?:[.,]\d+)?", text)
    if tilt and float(tilt[0].replace(",", ".")) and np.interp(0.0, *vertical) == 0:
        warn(f"{where}: the vertical cut peaks at the horizon, despite this tilt; --tilt adds one, downwards")


def _filled(path: str, angles_deg: Floats, gains_dbi: Floats, quiet: bool) -> tuple[Floats, Floats]:
    """The cut, with its lowest gain across each gap that is too wide to interpolate."""
    ordered_deg, steps_deg = gaps_deg(angles_deg)
    wide = steps_deg > WIDEST_GAP_DEG
    if not wide.any():
        return angles_deg, gains_dbi
    if not quiet:
        warn(
            f"{path}: {steps_deg[wide].sum():g}° of the circle have no values, "
            "and get the lowest gain of the rest"
        )
    edge_deg = min(float(np.median(steps_deg)), 10.0)
    added_deg = np.concatenate((ordered_deg[wide] + edge_deg, ordered_deg[wide] + steps_deg[wide] - edge_deg))
    return np.append(angles_deg, added_deg), np.append(gains_dbi, np.full(len(added_deg), gains_dbi.min()))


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
