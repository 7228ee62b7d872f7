"""The built-in patterns and the plain channel once more, one ray at a time, for the medium's machine code.

Their classes define them. `tests/beamforming/test_machine.py` holds these functions to the same values.
"""

import math
from collections.abc import Sequence

import numpy as np

from beamforming.antennas import (
    Antenna,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    Omni,
    Parabolic,
    Tabulated,
)
from beamforming.antennas.base import borders_deg
from beamforming.antennas.phased import NULL_DEPTH_DB
from beamforming.antennas.sectors import EDGE_DEG
from beamforming.arrays import Floats, Ints
from beamforming.compiled import inner, outlined

#: The place of a pattern that only its own class can evaluate.
OWN = -1

_OMNI, _KEYHOLE, _PARABOLIC, _LINEAR, _CIRCULAR, _TABULATED, _CODEBOOK = range(7)


def encode(patterns: Sequence[Antenna]) -> tuple[Floats, Ints]:
    """The numbers that describe `patterns`, and the place among them where each begins, or `OWN`."""
    numbers: list[float] = []
    places = []
    for pattern in patterns:
        own = _numbers(pattern)
        places.append(len(numbers) if own else OWN)
        numbers += own
    return np.array(numbers, dtype=float), np.array(places)


def _numbers(pattern: Antenna) -> list[float]:
    """Its shape, and then what that shape's function reads."""
    if type(pattern) is Omni:
        return [_OMNI]
    if type(pattern) is Keyhole:
        halves_deg = pattern.aperture_deg / 2 + EDGE_DEG, pattern.vertical_aperture_deg / 2 + EDGE_DEG
        return [_KEYHOLE, *halves_deg, pattern.main_dbi, pattern.side_dbi]
    if type(pattern) is Parabolic:
        widths_deg = pattern.beamwidth_deg, pattern.vertical_beamwidth_deg or pattern.beamwidth_deg
        return [_PARABOLIC, *widths_deg, pattern.main_dbi, pattern.max_attenuation_db]
    least_share = 10 ** (-NULL_DEPTH_DB / 10)
    if type(pattern) is LinearArray:
        return [_LINEAR, pattern.elements, pattern.peak_dbi, least_share]
    if type(pattern) is CircularArray:
        places = np.concatenate(pattern._places_rad).tolist()
        return [
            _CIRCULAR,
            pattern.elements,
            pattern.peak_dbi,
            least_share,
            *places,
            *_table(*pattern._directivity),
        ]
    if type(pattern) is Tabulated:
        elevations_deg, vertical_db, floor_dbi = pattern._vertical
        return [
            _TABULATED,
            pattern.peak_dbi,
            floor_dbi,
            *_table(*pattern._closed),
            *_table(elevations_deg, vertical_db),
        ]
    if type(pattern) is Codebook:
        numbers, places = encode([pattern.patterns[beam] for beam in np.argsort(pattern.beams_deg)])
        by_border = np.concatenate((places[-1:], places, places[:1]))  # the circle closes at both ends
        return [
            _CODEBOOK,
            *_table(np.append(-math.inf, borders_deg(pattern.steering_deg)), by_border),
            *numbers,
        ]
    return []


def _table(keys: Floats, values: Floats | Ints) -> list[float]:
    return [len(keys), *keys.tolist(), *values.tolist()]


@inner
def wrapped_deg(angle_deg: float) -> float:
    """`wrap_deg`, within a turn of [0, 360)."""
    angle_deg += 360.0 if angle_deg < 0 else 0.0
    return angle_deg - (360.0 if angle_deg >= 360 else 0.0)


@inner
def loss_db(at_1_m_db: float, exponent: float, absorption_db_per_km: float, distance_m: float) -> float:
    """`Channel.loss_db`, given its value at 1 m without absorption."""
    distance_m = max(distance_m, 1.0)
    return at_1_m_db + 10 * exponent * math.log10(distance_m) + absorption_db_per_km / 1000 * distance_m


@inner
def gain_dbi(numbers: Floats, at: int, beam_deg: float, bearing_deg: float, elevation_deg: float) -> float:
    """The gain of the pattern at `numbers[at]`. Angles are wrapped, and a flat world's elevation is NaN."""
    if numbers[at] == _KEYHOLE:
        off_deg = abs(wrapped_deg(bearing_deg - beam_deg + 180.0) - 180.0)
        outside = (off_deg > numbers[at + 1]) | (
            (abs(elevation_deg) > numbers[at + 2]) & (numbers[at + 2] < 90)
        )
        return numbers[at + 3 + outside]
    if numbers[at] == _OMNI:
        return 0.0
    return _smooth_dbi(numbers, at, beam_deg, bearing_deg, elevation_deg)


@outlined
def _smooth_dbi(numbers: Floats, at: int, beam_deg: float, bearing_deg: float, elevation_deg: float) -> float:
    shape = numbers[at]
    if shape == _CODEBOOK:
        count = int(numbers[at + 1])
        row = _row(numbers, at + 1, beam_deg)
        row -= numbers[row] == beam_deg  # a border belongs to the beam below it
        at, beam_deg, shape = at + 2 + 2 * count + int(numbers[row + count]), 0.0, _TABULATED
    if shape == _TABULATED:
        gain = min(_interpolated(numbers, at + 3, wrapped_deg(bearing_deg - beam_deg)), numbers[at + 1])
        if math.isnan(elevation_deg):
            return gain
        vertical = at + 4 + 2 * int(numbers[at + 3])
        return max(gain + _interpolated(numbers, vertical, elevation_deg), numbers[at + 2])
    if math.isnan(elevation_deg):
        elevation_deg = 0.0
    if shape == _PARABOLIC:
        aside = (wrapped_deg(bearing_deg - beam_deg + 180.0) - 180.0) / numbers[at + 1]
        up, main_dbi, most_db = elevation_deg / numbers[at + 2], numbers[at + 3], numbers[at + 4]
        return max(main_dbi - 12 * aside * aside - 12 * up * up, main_dbi - most_db)
    elements, peak_dbi, least_share = int(numbers[at + 1]), numbers[at + 2], numbers[at + 3]
    beam, bearing, level = (
        math.radians(beam_deg),
        math.radians(bearing_deg),
        math.cos(math.radians(elevation_deg)),
    )
    north = level * math.sin(bearing) - math.sin(beam)
    if shape == _LINEAR:
        phase = math.pi * (north / 2 - math.floor(north / 2 + 0.5))
        field = math.sin(elements * phase) / (elements * math.sin(phase)) if phase else 1.0
        return peak_dbi + 10 * math.log10(min(max(field * field, least_share), 1.0))
    east, real, imaginary = level * math.cos(bearing) - math.cos(beam), 0.0, 0.0
    odd = elements % 2
    for place in range(at + 4, at + 4 + (elements if odd else elements // 2)):
        phase = east * numbers[place] + north * numbers[place + elements]
        real += math.cos(phase) * (2 - odd)
        imaginary += math.sin(phase) if odd else 0.0
    share = max((real * real + imaginary * imaginary) / (elements * elements), least_share)
    on_beam_dbi = _interpolated(numbers, at + 4 + 2 * elements, beam_deg % (360.0 / elements))
    return min(on_beam_dbi + 10 * math.log10(share), peak_dbi)


@inner
def _row(numbers: Floats, table: int, key: float) -> int:
    """The place of the table's last key that is at most `key`, or else of its first."""
    low, high = table + 1, table + 1 + int(numbers[table])
    while high - low > 1:
        middle = (low + high) >> 1
        if numbers[middle] <= key:
            low = middle
        else:
            high = middle
    return low


@inner
def _interpolated(numbers: Floats, table: int, key: float) -> float:
    row, count = _row(numbers, table, key), int(numbers[table])
    if row == table + count or key <= numbers[row]:
        return numbers[row + count]
    slope = (numbers[row + count + 1] - numbers[row + count]) / (numbers[row + 1] - numbers[row])
    return slope * (key - numbers[row]) + numbers[row + count]
