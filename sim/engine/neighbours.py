"""Who a node has heard lately."""

from collections.abc import Sequence
from typing import Any

from sim.engine.frames import Frame
from sim.engine.inbox import FIELDS
from sim.engine.radio import Radio


class NeighbourTable:
    """The last frame of each node heard in the past `expiry_s`. It fills itself from `radio`, in batches."""

    def __init__(self, radio: Radio, expiry_s: float) -> None:
        self._radio, self._post, self._expiry_s = radio, radio._port.post, expiry_s
        #: The time of each one's last frame, and the frame's other fields.
        self._last: dict[int, tuple[float, Any, float, int]] = {}
        if radio._transceiver.on:
            self._post.open(radio.id, self._note)

    def frames(self) -> dict[int, Frame]:
        """The current neighbours' last frames, by id."""
        self._catch_up()
        return {node: Frame(node, *entry[1:]) for node, entry in self._last.items()}

    def ids(self) -> tuple[int, ...]:
        """The current neighbours, in order."""
        self._catch_up()
        return tuple(sorted(self._last))

    def _catch_up(self) -> None:
        self._post.empty(self._radio.id)
        oldest_s = self._radio.now_s - self._expiry_s
        for node in [node for node, entry in self._last.items() if entry[0] < oldest_s]:
            del self._last[node]

    def _note(self, letters: memoryview, payloads: Sequence[Any]) -> None:
        last, zero, ticks_per_s = self._last, self._radio._clock.zero, self._radio._clock.ticks_per_s
        for sender, place, power_dbm, size_bytes, tick in FIELDS.iter_unpack(letters):
            last[sender] = (tick - zero) / ticks_per_s, payloads[place], power_dbm, size_bytes
