"""A frame on the air, and its fading."""

import math
from dataclasses import dataclass
from random import Random
from typing import Any

#: Fading never adds more than this, so that a frame has a finite reach. Rayleigh passes it once in 22,000.
FADING_CLIP_DB = 10.0


class Fades(dict[int, float]):
    """One frame's Nakagami fading gain in dB at each node, drawn when first read."""

    def __init__(self, random: Random, shape: float) -> None:
        self._random = random
        self._shape = shape

    def __missing__(self, node: int) -> float:
        power = self._random.gammavariate(self._shape, 1 / self._shape)
        self[node] = gain_db = min(10 * math.log10(power + 1e-30), FADING_CLIP_DB)
        return gain_db


@dataclass(slots=True, eq=False)
class Signal:
    """What other frames need to know of one: it lasts from tick `start` up to, but not including, `end`."""

    sender: int
    at: complex
    beam_deg: float
    start: int
    end: int
    fades_db: Fades | None


@dataclass(slots=True, eq=False)
class Transmission:
    """A signal, what it carries, who may receive it, and the signals near it that overlap it in time."""

    signal: Signal
    payload: Any
    size_bytes: int
    margins_db: dict[int, float]
    overlaps: list[Signal]
