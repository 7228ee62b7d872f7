"""Finding the links that need both ends to aim: one end sweeps quickly while the other listens."""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamforming import Antenna
from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.messages import Probe, Record, Sighting

_LITTLE_DB = 0.5
_BEAMS_PER_LOBE = 6
_MOST_LISTENING_BEAMS = 72


class Dial(NamedTuple):
    """What a node works out from its antenna's data sheet."""

    beams_deg: tuple[float, ...]
    #: How many main lobes go round the circle.
    lobes: int
    #: A sweep probes every so many beams, and successive passes fill in the rest.
    stride: int


@lru_cache(maxsize=16)
def dial_of(antenna: Antenna) -> Dial:
    gains_dbi = antenna.gain_dbi(0.0, np.linspace(0.05, 359.95, 3600))
    lobes = min(math.ceil(1 / np.mean(gains_dbi >= gains_dbi.max() - 3) - 1e-9), _MOST_LISTENING_BEAMS)
    count = min(antenna.directions or math.inf, max(lobes, 12) * _BEAMS_PER_LOBE)
    beams_deg = tuple(antenna.nearest_beam_deg(360 * index / count) for index in range(int(count)))
    stride = 2 if count >= lobes * _BEAMS_PER_LOBE else 1
    return Dial(beams_deg, min(lobes, len(beams_deg)), stride)


class Survey:
    """One node's measurements: how well it heard each beam of each neighbour."""

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._dial = dial_of(radio.antenna)
        self._margins_db: dict[int, dict[int, float]] = {}
        #: For each neighbour, the best margin, and this node's beam at the time.
        self.best: dict[int, tuple[float, float]] = {}
        self.complete = False

    def run(self, passes: int, period_s: float, probe: Callable[[int], Probe]) -> Steps:
        """Listen on each lobe for one period, in which every neighbour sweeps once; and sweep likewise.

        The sweep keeps its place in the period for a whole pass, so no clock has to be shared.
        """
        radio, dial = self._radio, self._dial
        began_s = radio.now_s
        for index in range(passes):
            phase_s = radio.random.uniform(0, period_s)
            for lobe in range(dial.lobes):
                listening_deg = (lobe + index / passes) * 360 / dial.lobes
                period_start_s = began_s + (index * dial.lobes + lobe) * period_s
                yield radio.sleep(max(period_start_s - radio.now_s, 0))
                radio.steer(listening_deg)
                yield radio.sleep(max(period_start_s + phase_s - radio.now_s, 0))
                for beam in range(index % dial.stride, len(dial.beams_deg), dial.stride):
                    radio.steer(dial.beams_deg[beam])
                    yield radio.send(probe(beam))
                radio.steer(listening_deg)

    def note(self, sender: int, beam: int, margin_db: float) -> None:
        margins_db = self._margins_db.setdefault(sender, {})
        margins_db[beam] = max(margin_db, margins_db.get(beam, 0.0))
        if sender not in self.best or margin_db > self.best[sender][0]:
            self.best[sender] = margin_db, self._radio.beam_deg

    def forget(self, neighbour: int) -> None:
        self.best.pop(neighbour, None)
        self._margins_db.pop(neighbour, None)

    def record(self) -> Record:
        return Record(self._radio.id, tuple(map(self._sighting, self.best)))

    def _sighting(self, neighbour: int) -> Sighting:
        margins_db = _without_holes(self._margins_db[neighbour], self._dial)
        peak_db = max(margins_db)
        little_db = min(_LITTLE_DB, peak_db / 2)
        tiers = peak_db - little_db, peak_db / 2, little_db
        return Sighting(neighbour, *(_runs([margin >= least for margin in margins_db]) for least in tiers))


def _without_holes(heard_db: dict[int, float], dial: Dial) -> list[float]:
    """The margin on every beam. A short dip in a flat stretch of the pattern is put down to lost probes."""
    count = len(dial.beams_deg)
    margins_db = [heard_db.get(beam, -math.inf) for beam in range(count)]
    for beam, level_db in heard_db.items():
        for span in range(2, 2 * dial.stride + 1):
            if abs(heard_db.get((beam + span) % count, math.inf) - level_db) < 1e-6:
                for inner in range(beam + 1, beam + span):
                    margins_db[inner % count] = max(margins_db[inner % count], level_db)
    return margins_db


def _runs(chosen: list[bool]) -> tuple[int, ...]:
    runs: list[int] = []
    first = 0
    for is_chosen, run in itertools.groupby(chosen):
        length = len(list(run))
        if is_chosen:
            runs += first, length
        first += length
    return tuple(runs)
