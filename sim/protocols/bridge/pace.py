"""How long this radio takes to turn and to send, and so what fits in a slot. A node times that itself."""

import math
from typing import NamedTuple

from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.dial import Dial
from sim.protocols.bridge.messages import TICK_S

#: The mean payload of a probe without its notes, and the size of a note.
_PROBE_BYTES, _NOTE_BYTES = 12, 9

#: A slot has room for a sweep of at least so many probes, and for so many notes.
_FEWEST_PROBES, _NOTES = 30, 20


class Pace(NamedTuple):
    turn_s: float
    header_s: float
    byte_s: float

    @property
    def frame_s(self) -> float:
        """The time to allow for a short frame."""
        return max(self.header_s + 2 * _PROBE_BYTES * self.byte_s, TICK_S)

    @property
    def guard_s(self) -> float:
        """How long a speaker waits for listeners to turn, and for their clocks to catch up."""
        return self.turn_s + 2 * TICK_S

    def slot(self, dial: Dial) -> int:
        """The ticks that a sweep with this dial needs."""
        sweep_s = self._sweep_s(max(len(dial.sweep_deg(0)), _FEWEST_PROBES))
        return math.ceil((sweep_s + _NOTES * _NOTE_BYTES * self.byte_s) / TICK_S + 0.3)

    def notes(self, slot: int, probes: int) -> int:
        """How many notes fit beside these probes."""
        return int((slot * TICK_S - self._sweep_s(probes)) / (_NOTE_BYTES * self.byte_s))

    def _sweep_s(self, probes: int) -> float:
        return self.guard_s + (probes + 1) * (self.turn_s + self.header_s + _PROBE_BYTES * self.byte_s)


#: That of the default radio.
USUAL = Pace(100e-6, 128e-6, 8e-6)


def time_radio(radio: Radio, dial: Dial) -> Steps:
    """Returns the radio's `Pace`."""
    header_s = yield from _time_frame(radio, None)
    byte_s = ((yield from _time_frame(radio, bytes(31))) - header_s) / 32
    yield radio.steer(dial.beams_deg[0])
    began_s = radio.now_s
    yield radio.steer(dial.beams_deg[-1])
    return Pace(radio.now_s - began_s, header_s, max(byte_s, 1e-12))


def _time_frame(radio: Radio, payload: bytes | None) -> Steps:
    """A busy channel delays a frame by a random time, so the true airtime is the one that comes up twice."""
    least_s = math.inf
    while True:
        began_s = radio.now_s
        if (yield radio.send(payload)):
            if math.isclose(took_s := radio.now_s - began_s, least_s, abs_tol=1e-10):
                return least_s
            least_s = min(least_s, took_s)
