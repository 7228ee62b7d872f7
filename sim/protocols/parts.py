"""Parts that most protocols need: beacons, a neighbour table, a sweep, sectors and slotted time."""

import math
from collections.abc import Callable, Generator
from typing import Any

from simpy import Event

from beamforming import Antenna, Codebook, Mounted
from sim.engine.frames import Frame
from sim.engine.neighbours import NeighbourTable as NeighbourTable
from sim.engine.protocol import Protocol
from sim.engine.radio import Radio, Steps

_DEFAULT_STEP_DEG = 10.0

#: A wait is rounded to nanoseconds, so a node this late for a slot is still on time.
_ON_TIME_S = 1e-8


def beacons(radio: Radio, params: Protocol.Params, payload: Callable[[], Any] = lambda: None) -> Steps:
    """Send `payload()` for ever, with the period and jitter of `params` and a random phase."""
    period_s, jitter = params.beacon_period_s, params.beacon_jitter
    yield radio.sleep(radio.random.uniform(0, period_s))
    while True:
        radio.send(payload())
        yield radio.sleep(period_s * radio.random.uniform(1 - jitter, 1 + jitter))


def sweep_beams(antenna: Antenna, first_deg: float, step_deg: float | None = None) -> list[float]:
    """One turn counter-clockwise from `first_deg`, as distinct beams that the antenna can take.

    The default step visits every direction of an antenna that has a finite set, and is 10° otherwise.
    """
    if not step_deg and isinstance(antenna, (Codebook, Mounted)) and antenna.steering_deg is not None:
        beams_deg = antenna.steering_deg.tolist()
        first = beams_deg.index(antenna.nearest_beam_deg(first_deg))
        return beams_deg[first:] + beams_deg[:first]
    step_deg = step_deg or (360 / antenna.directions if antenna.directions else _DEFAULT_STEP_DEG)
    steps = range(math.ceil(360 / step_deg - 1e-9))
    return list(dict.fromkeys(antenna.nearest_beam_deg(first_deg + step * step_deg) for step in steps))


def sweep(
    radio: Radio, dwell_s: float, step_deg: float | None = None
) -> Generator[Event, Any, dict[float, list[Frame]]]:
    """Listen for `dwell_s` on each of `sweep_beams`, from the current one. Use it with `yield from`.

    Returns the frames heard on each beam, in the order swept, and leaves the antenna on the last.
    """
    beams_deg, marks = sweep_beams(radio.antenna, radio.beam_deg, step_deg), []
    with radio.collect() as inbox:
        for beam_deg in beams_deg:
            yield radio.steer(beam_deg)
            marks.append(len(inbox))
            yield radio.sleep(dwell_s)
            marks.append(len(inbox))
    frames = list(inbox.take())
    return {
        beam_deg: frames[first:last]
        for beam_deg, first, last in zip(beams_deg, marks[::2], marks[1::2], strict=True)
    }


def sectors(antenna: Antenna, count: int | None = None) -> list[float]:
    """Distinct beams that cover all that the antenna can face: `count` to a circle, from its heading.

    By default they are a beamwidth apart, or all the beams of a codebook.
    """
    mount = Mounted.of(antenna)
    if count is None and isinstance(mount.pattern, Codebook):
        return sweep_beams(antenna, mount.heading_deg)
    if count is not None and count < 1:
        raise ValueError(f"cannot have {count} sectors")
    return sweep_beams(antenna, mount.heading_deg, 360 / (count or math.ceil(360 / antenna.main_lobe_deg)))


class Slots:
    """Slots on the node's clock. All nodes have the same if the protocol `needs_shared_clock`."""

    def __init__(self, radio: Radio, slot_s: float) -> None:
        if not 0 < slot_s < math.inf:
            raise ValueError(f"a slot cannot last {slot_s} s")
        self._radio = radio
        self._slot_s = slot_s
        self._last = -1

    def next(self) -> Generator[Event, Any, int]:
        """Wait for the start of a new slot, and return its number. Use it with `yield from`.

        A slot that began while the node was busy is skipped.
        """
        now_s = self._radio.now_s
        self._last = slot = max(self._last + 1, math.ceil((now_s - _ON_TIME_S) / self._slot_s))
        yield self._radio.sleep(max(slot * self._slot_s - now_s, 0))
        return slot
