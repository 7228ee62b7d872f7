"""What every pattern format is read into: an antenna's cuts, as written."""

from dataclasses import dataclass, field

import numpy as np

from beamforming.angles import offset_deg, wrap_deg
from beamforming.arrays import Floats
from scenarios.readers.numbers import plain
from scenarios.readers.source import Source

#: Measurement ripple: values this close to the peak count as the peak.
RIPPLE_DB = 0.5

#: Across a wider gap in a horizontal cut, nothing is known.
WIDEST_GAP_DEG = 90

Cut = tuple[Floats, Floats]  # angles in degrees, and values
Lines = list[tuple[str, str]]  # where a line is, and its text


@dataclass(frozen=True, eq=False)
class Pattern:
    """`values` is what the format holds: a word of `--pattern-values`, "dbd", or "level" on any scale in dB.

    The vertical cut's angles are above the horizon. `keywords` has the place and text of the file's "gain",
    "frequency" and "tilt". `is_beam` says that the file's patterns are the beams of one antenna.
    """

    where: str
    name: str
    horizontal: Cut
    vertical: Cut | None
    values: str
    keywords: dict[str, tuple[str, str]] = field(default_factory=dict)
    is_beam: bool = False


def lines_in(source: Source) -> Lines:
    """The lines that are not comments, without the quotes and separators that a spreadsheet adds."""
    return [
        (f"{source.path}, line {index}", content)
        for index, line in enumerate(plain(source.text).split("\n"), 1)
        if (content := line.replace('"', "").strip().rstrip(" \t,;")) and not content.startswith(("#", "//"))
    ]


def front(elevations_deg: Floats, values: Floats) -> Cut | None:
    """Of a vertical cut round the circle, the half in front of the antenna, with its angles rising."""
    elevations_deg, first = np.unique(offset_deg(elevations_deg), return_index=True)
    ahead = np.abs(elevations_deg) <= 90
    return (elevations_deg[ahead], values[first][ahead]) if ahead.any() else None


def gaps_deg(angles_deg: Floats) -> tuple[Floats, Floats]:
    """The angles in order round the circle, and the step from each to the next."""
    ordered_deg = np.sort(wrap_deg(angles_deg))
    return ordered_deg, np.diff(ordered_deg, append=ordered_deg[:1] + 360)
