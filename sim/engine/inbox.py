"""Frames taken in batches. Machine code collects them, with no Python call for each."""

from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from struct import Struct
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.engine.clock import Clock
from sim.engine.frames import Frame

if TYPE_CHECKING:
    from sim.engine.transceiver import Transceiver

#: A collected frame. `payload` is a place in `Post.payloads`. Python reads the fields as 8-byte words,
#: since NumPy is slow on the few frames that a batch usually has.
LETTER = np.dtype(
    [("sender", "i8"), ("payload", "i8"), ("power_dbm", "f8"), ("size_bytes", "i8"), ("tick", "i8")]
)
_SENDER, _PAYLOAD, _POWER, _SIZE, _TICK, _WORDS = range(6)
FIELDS = Struct("qqdqq")

#: The letters that a node's box holds, before Python hands them to the node's readers.
BOX_LENGTH = 64

#: `Post.counts` of a node with no reader.
CLOSED = -1

#: Takes some letters as words, and the payloads that they point into. It may keep neither.
Reader = Callable[[memoryview, Sequence[Any]], None]


class Batch:
    """Frames in the order received. Iterating or indexing gives a `Frame`, but the columns are quicker."""

    __slots__ = "_clock", "_letters", "_words", "payloads"

    def __init__(self, letters: bytearray, payloads: list[Any], clock: Clock) -> None:
        self._letters, self._words, self._clock = letters, memoryview(letters).cast("q"), clock
        self.payloads = payloads

    def __len__(self) -> int:
        return len(self.payloads)

    def __iter__(self) -> Iterator[Frame]:
        rows = zip(self.senders, self.payloads, self.powers_dbm, self.sizes_bytes, strict=True)
        return map(tuple.__new__, repeat(Frame), rows)

    def __getitem__(self, index: int) -> Frame:
        payload = self.payloads[index]
        sender, _, power_dbm, size_bytes, _ = FIELDS.unpack_from(self._letters, index * FIELDS.size)
        return tuple.__new__(Frame, (sender, payload, power_dbm, size_bytes))

    @property
    def senders(self) -> list[int]:
        return self._words[_SENDER::_WORDS].tolist()

    @property
    def powers_dbm(self) -> list[float]:
        return memoryview(self._letters).cast("d")[_POWER::_WORDS].tolist()  # type: ignore[return-value]

    @property
    def sizes_bytes(self) -> list[int]:
        return self._words[_SIZE::_WORDS].tolist()

    @property
    def times_s(self) -> list[float]:
        """When each arrived, on the node's clock."""
        zero, ticks_per_s = self._clock.zero, self._clock.ticks_per_s
        return [(tick - zero) / ticks_per_s for tick in self._words[_TICK::_WORDS]]


class Inbox:
    """Collects a node's frames until it is closed, as by a `with` block. `len` counts those waiting."""

    __slots__ = "_clock", "_letters", "_node", "_open", "_payloads", "_post", "_transceiver"

    def __init__(self, post: "Post", transceiver: "Transceiver", clock: Clock) -> None:
        self._post, self._transceiver, self._node, self._clock = post, transceiver, transceiver.node, clock
        self._letters, self._open = bytearray(), transceiver.on
        self._payloads: list[Any] = []
        if self._open:
            post.open(self._node, self._add)

    def take(self) -> Batch:
        """The frames since the last call."""
        self._post.empty(self._node)
        batch = Batch(self._letters, self._payloads, self._clock)
        self._letters, self._payloads = bytearray(), []
        return batch

    def close(self) -> None:
        """Collect no more. What has arrived can still be taken."""
        self._post.close(self._node, self._add)
        self._open = False

    def __len__(self) -> int:
        collecting = self._open and self._transceiver.on
        return len(self._payloads) + (self._post.waiting[self._node] if collecting else 0)

    def __enter__(self) -> "Inbox":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _add(self, letters: memoryview, payloads: Sequence[Any]) -> None:
        self._letters += letters
        self._payloads += map(payloads.__getitem__, letters[_PAYLOAD::_WORDS].tolist())


class Post:
    """The collected frames of one port. Each node has `counts` of them waiting in its row of `boxes`."""

    def __init__(self, nodes: int) -> None:
        self.boxes = np.zeros((nodes, BOX_LENGTH), LETTER)
        self.counts = np.full(nodes, CLOSED, dtype=np.int32)
        #: `counts`, as Python reads them soonest.
        self.waiting = self.counts.data
        self.payloads: list[Any] = [None]
        self.readers: dict[int, list[Reader]] = {}
        self._words = self.boxes.view(np.int64).ravel().data
        self._most_payloads = 256 + 8 * nodes

    def open(self, node: int, reader: Reader) -> None:
        self.empty(node)
        self.readers.setdefault(node, []).append(reader)
        self.waiting[node] = 0

    def close(self, node: int, reader: Reader) -> None:
        if self.readers.get(node) == [reader]:
            self.leave(node)
        elif reader in self.readers.get(node, ()):
            self.empty(node)
            self.readers[node].remove(reader)

    def leave(self, node: int) -> None:
        """Close all of a node's readers."""
        self.empty(node)
        self.readers.pop(node, None)
        self.waiting[node] = CLOSED

    def keep(self, payload: Any) -> int:
        """The place of a payload that is about to arrive."""
        if len(self.payloads) >= self._most_payloads:
            for node in self.readers:
                self.empty(node)
            del self.payloads[1:]
        self.payloads.append(payload)
        return len(self.payloads) - 1

    def empty(self, node: int) -> None:
        """Hand a node's letters to its readers."""
        if (count := self.waiting[node]) > 0:
            first = node * BOX_LENGTH * _WORDS
            for reader in self.readers[node]:
                reader(self._words[first : first + count * _WORDS], self.payloads)
            self.waiting[node] = 0
