"""`--antenna`: from a pattern file to an antenna, or to a codebook of switched beams."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from beamforming import Codebook, Parabolic, Tabulated
from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_BEAMS, PATTERN_FILE_MB
from scenarios.readers import columns
from scenarios.readers.cuts import RIPPLE_DB, WIDEST_GAP_DEG, Cut, Pattern, gaps_deg
from scenarios.readers.formats import identify, is_plain_archive
from scenarios.readers.gain_tables import WANTED, table_patterns
from scenarios.readers.gains import in_dbi
from scenarios.readers.source import Source
from scenarios.settings import AntennaSettings
from scenarios.validation import warn_if_set

#: A channel this far from the file's frequency, as a share of it, draws a warning.
FREQUENCY_TOLERANCE = 0.2

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


def read_pattern(
    path: str, settings: AntennaSettings, frequency_hz: float, heights: bool = False
) -> Tabulated | Codebook:
    """The antenna in a file. One pattern is turned, if need be, so that its peak lies along the beam."""
    patterns = _patterns(Source.read(path, PATTERN_FILE_MB, quiet=True), settings)
    patterns, switched = _choose(path, patterns, settings.pattern)
    cuts = in_dbi(patterns, settings, switched, heights)
    if "frequency" in patterns[0].keywords:
        _check_frequency(*patterns[0].keywords["frequency"], frequency_hz)
    if heights:
        _check_vertical(path, patterns[0], cuts[0][1], settings.vertical_beamwidth_deg)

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
        elevations_deg, vertical_db = vertical or _parabola(
            settings.vertical_beamwidth_deg, np.ptp(gains_dbi)
        )
        beams.append(
            Tabulated(
                tuple(angles_deg),
                tuple(gains_dbi[order]),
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
        warn_if_set(settings, "pattern_angles", f"on {format.name}", f"{source.path}: ")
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


def _check_vertical(path: str, pattern: Pattern, vertical: Cut | None, beamwidth_deg: float | None) -> None:
    if vertical is None:
        if beamwidth_deg is None:
            warn(
                f"{path}: the pattern has no vertical cut, so elevation costs nothing; "
                "--vertical-beamwidth gives it one"
            )
        return
    if beamwidth_deg is not None:
        warn(f"{path}: --vertical-beamwidth has no effect on a pattern with its own vertical cut")
    where, text = pattern.keywords.get("tilt", ("", ""))
    tilt = re.search(r"-?\d+(?:[.,]\d+)?", text)
    if tilt and float(tilt[0].replace(",", ".")) and np.interp(0.0, *vertical) == 0:
        warn(f"{where}: the vertical cut peaks at the horizon, despite this tilt; --tilt adds one, downwards")


def _parabola(beamwidth_deg: float | None, depth_db: float) -> Cut:
    """The vertical cut of a pattern that has none: flat, or that of `Parabolic` down to `depth_db`."""
    if beamwidth_deg is None:
        return np.zeros(1), np.zeros(1)
    depth_db = max(depth_db, Parabolic.max_attenuation_db)
    elevations_deg = np.linspace(-1, 1, 61) * min(90.0, beamwidth_deg * np.sqrt(depth_db / 12))
    return elevations_deg, -12 * (elevations_deg / beamwidth_deg) ** 2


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
