"""Frames taken in batches. Machine code collects them, with no Python call for each."""

from collections.abc import Iterator
from itertools import repeat
from struct import Struct
from typing import Any

import numpy as np

from sim.engine.clock import Clock
from sim.engine.frames import Frame

#: A collected frame. `payload` is a place in `Post.payloads`. Python reads the fields as 8-byte words,
#: since NumPy is slow on the few frames that a batch usually has.
LETTER = np.dtype(
    [("sender", "i8"), ("payload", "i8"), ("power_dbm", "f8"), ("size_bytes", "i8"), ("tick", "i8")]
)
_SENDER, _PAYLOAD, _POWER, _SIZE, _TICK, _WORDS = range(6)
_FIELDS = Struct("qqdqq")

#: The letters that a node's box holds, before Python moves them to the node's inboxes.
BOX_LENGTH = 64

#: `Post.counts` of a node with no open inbox.
CLOSED = -1

_FEW_ENOUGH = 1024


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
        sender, _, power_dbm, size_bytes, _ = _FIELDS.unpack_from(self._letters, index * _FIELDS.size)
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

    __slots__ = "_clock", "_letters", "_most", "_node", "_open", "_payloads", "_post"

    def __init__(self, post: "Post", node: int, clock: Clock, latest: bool) -> None:
        self._post, self._node, self._clock = post, node, clock
        self._letters, self._open = bytearray(), False
        self._payloads: list[Any] = []
        #: How many may wait, before only each sender's latest is kept.
        self._most = _FEW_ENOUGH if latest else None

    def take(self) -> Batch:
        """The frames since the last call."""
        self._post.empty(self._node)
        batch = Batch(self._letters, self._payloads, self._clock)
        self._letters, self._payloads = bytearray(), []
        return batch

    def close(self) -> None:
        """Collect no more. What has arrived can still be taken."""
        self._post.close(self)

    def __len__(self) -> int:
        return len(self._payloads) + (self._post.waiting[self._node] if self._open else 0)

    def __enter__(self) -> "Inbox":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _keep_latest(self) -> None:
        letters = np.frombuffer(self._letters, LETTER)
        kept = list(dict(zip(letters["sender"].tolist(), range(len(letters)), strict=True)).values())
        self._letters, self._payloads = bytearray(letters[kept]), [self._payloads[index] for index in kept]
        self._most = _FEW_ENOUGH + 2 * len(kept)


class Post:
    """The inboxes of one port. A frame waits in its node's row of `boxes`, which has `counts` of them."""

    def __init__(self, nodes: int) -> None:
        self.boxes = np.zeros((nodes, BOX_LENGTH), LETTER)
        self.counts = np.full(nodes, CLOSED, dtype=np.int32)
        #: `counts`, as Python reads them soonest.
        self.waiting = self.counts.data
        self.payloads: list[Any] = [None]
        self.inboxes: dict[int, list[Inbox]] = {}
        self._words = self.boxes.view(np.int64).ravel().data
        self._most_payloads = 4096 + 16 * nodes

    def open(self, inbox: Inbox) -> None:
        self.empty(inbox._node)
        self.inboxes.setdefault(inbox._node, []).append(inbox)
        self.waiting[inbox._node], inbox._open = 0, True

    def close(self, inbox: Inbox) -> None:
        if inbox._open:
            self.empty(node := inbox._node)
            self.inboxes[node].remove(inbox)
            inbox._open = False
            if not self.inboxes[node]:
                del self.inboxes[node]
                self.waiting[node] = CLOSED

    def keep(self, payload: Any) -> int:
        """The place of a payload that is about to arrive."""
        if len(self.payloads) >= self._most_payloads:
            for node in self.inboxes:
                self.empty(node)
            del self.payloads[1:]
        self.payloads.append(payload)
        return len(self.payloads) - 1

    def empty(self, node: int) -> None:
        """Move a node's letters to its inboxes."""
        if (count := self.waiting[node]) > 0:
            first = node * BOX_LENGTH * _WORDS
            words = self._words[first : first + count * _WORDS]
            payloads = list(map(self.payloads.__getitem__, words[_PAYLOAD::_WORDS].tolist()))
            for inbox in self.inboxes[node]:
                inbox._letters += words
                inbox._payloads += payloads
                if inbox._most and len(inbox._payloads) > inbox._most:
                    inbox._keep_latest()
            self.waiting[node] = 0
