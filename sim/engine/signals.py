"""Frames on the air: their fading, and which of them overlap."""

import math
from collections import defaultdict
from dataclasses import dataclass
from random import Random

import numpy as np

from beamforming import PairLosses
from sim.engine.counters import Tally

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
    """A frame on the air: sent from `at` (x + iy), from tick `start` until just before `end`.

    It is `cut_db` below the sender's full power, and leaves at 0 dBi if `omni`.
    """

    sender: int
    at: complex
    beam_deg: float
    omni: bool
    cut_db: float
    start: int
    end: int
    fades_db: Fades | None
    #: Who may receive it, and where it is counted.
    margins_db: dict[int, float]
    tally: Tally


_Cell = list[Signal]


class RecentSignals:
    """Finds the signals that overlap one in time and within `reach_m`, on a grid of cells that wide."""

    def __init__(self, reach_m: float) -> None:
        self._reach_m = reach_m
        self._cells: defaultdict[tuple[float, float], _Cell] = defaultdict(list)
        self._blocks: dict[tuple[float, float], list[_Cell]] = {}
        #: Where each node last sent from, and the cells there.
        self._around: dict[int, tuple[complex | None, list[_Cell]]] = {}

    def add(self, signal: Signal, needed_since: int) -> None:
        """Note `signal`, and forget any near it that ended by `needed_since`."""
        at, block = self._around.get(signal.sender, (None, []))
        if at != signal.at:
            block = self._block(signal.at)
            self._around[signal.sender] = signal.at, block
        cell = block[0]
        while cell and cell[0].end <= needed_since:
            del cell[0]
        cell.append(signal)

    def overlapping(self, signal: Signal) -> list[Signal]:
        at, start, end, reach_m = signal.at, signal.start, signal.end, self._reach_m
        last_at, block = self._around[signal.sender]
        return [
            other
            for cell in (block if last_at == at else self._block(at))
            for other in cell
            if other.end > start
            and abs(other.at - at) <= reach_m
            and other.start < end
            and other is not signal
        ]

    def _block(self, at: complex) -> list[_Cell]:
        """The cell of a point, and then the eight around it."""
        x, y = place = at.real // self._reach_m, at.imag // self._reach_m
        if not (block := self._blocks.get(place)):
            steps = 0, -1, 1
            block = self._blocks[place] = [self._cells[x + dx, y + dy] for dx in steps for dy in steps]
        return block


class ListedSignals:
    """`RecentSignals` where all pairs outside a table are blocked: each node notes the signals at it."""

    def __init__(self, nodes: int, losses: PairLosses) -> None:
        self._at: list[_Cell] = [[] for _ in range(nodes)]
        self._touched = [[cell] for cell in self._at]
        for a, b in np.transpose(losses.listed).tolist():
            self._touched[a].append(self._at[b])
            self._touched[b].append(self._at[a])

    def add(self, signal: Signal, needed_since: int) -> None:
        for cell in self._touched[signal.sender]:
            while cell and cell[0].end <= needed_since:
                del cell[0]
            cell.append(signal)

    def overlapping(self, signal: Signal) -> list[Signal]:
        start, end = signal.start, signal.end
        found = {
            other: None
            for receiver in signal.margins_db
            for other in self._at[receiver]
            if other.end > start and other.start < end and other is not signal
        }
        return list(found)
