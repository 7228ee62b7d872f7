"""Finding the links that need both ends to aim: one end sweeps quickly while the other listens."""

import itertools
import math
from collections.abc import Callable

from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.dial import Dial
from sim.protocols.bridge.messages import Probe, Record, Sighting

_LITTLE_DB = 0.5


class Survey:
    """One node's measurements: how well it heard each beam of each neighbour."""

    def __init__(self, radio: Radio, dial: Dial) -> None:
        self._radio = radio
        self._dial = dial
        #: The number of beams and the stride of each neighbour's dial, among unlike radios.
        self._dials: dict[int, tuple[int, int]] = {}
        self._margins_db: dict[int, dict[int, float]] = {}
        #: For each neighbour, the best margin, and this node's beam at the time.
        self.best: dict[int, tuple[float, float]] = {}
        self.complete = False

    def run(self, passes: int, lobes: int, period_s: float, probe: Callable[[int], Probe]) -> Steps:
        """Listen on each of `lobes` for one period, in which every neighbour sweeps once; and sweep likewise.

        The sweep keeps its place in the period for a whole pass, so no clock has to be shared.
        """
        radio, dial = self._radio, self._dial
        began_s = radio.now_s
        for index in range(passes):
            phase_s = radio.random.uniform(0, period_s)
            for lobe in range(lobes):
                listening_deg = dial.listening_deg(lobe + index / passes, lobes)
                period_start_s = began_s + (index * lobes + lobe) * period_s
                yield radio.sleep(max(period_start_s - radio.now_s, 0))
                radio.steer(listening_deg)
                yield radio.sleep(max(period_start_s + phase_s - radio.now_s, 0))
                for beam in range(index % dial.stride, len(dial.beams_deg), dial.stride):
                    radio.steer(dial.beams_deg[beam])
                    yield radio.send(probe(beam))
                radio.steer(listening_deg)

    def note(self, sender: int, probe: Probe, margin_db: float) -> None:
        if probe.beams and probe.stride:
            self._dials[sender] = probe.beams, probe.stride
        margins_db = self._margins_db.setdefault(sender, {})
        margins_db[probe.beam] = max(margin_db, margins_db.get(probe.beam, 0.0))
        if sender not in self.best or margin_db > self.best[sender][0]:
            self.best[sender] = margin_db, self._radio.beam_deg

    def forget(self, neighbour: int) -> None:
        self.best.pop(neighbour, None)
        self._margins_db.pop(neighbour, None)

    def record(self) -> Record:
        return Record(self._radio.id, tuple(map(self._sighting, self.best)))

    def _sighting(self, neighbour: int) -> Sighting:
        beams, stride = self._dials.get(neighbour, (len(self._dial.beams_deg), self._dial.stride))
        margins_db = _without_holes(self._margins_db[neighbour], beams, stride)
        peak_db = max(margins_db)
        little_db = min(_LITTLE_DB, peak_db / 2)
        tiers = peak_db - little_db, peak_db / 2, little_db
        return Sighting(neighbour, *(_runs([margin >= least for margin in margins_db]) for least in tiers))


def _without_holes(heard_db: dict[int, float], count: int, stride: int) -> list[float]:
    """The margin on every beam. A short dip in a flat stretch of the pattern is put down to lost probes."""
    margins_db = [heard_db.get(beam, -math.inf) for beam in range(count)]
    for beam, level_db in heard_db.items():
        for span in range(2, 2 * stride + 1):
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
