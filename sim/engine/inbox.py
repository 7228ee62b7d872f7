"""Frames taken in batches. Machine code collects them, with no Python call for each."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from sim.engine.clock import Clock
from sim.engine.frames import Frame

#: A collected frame. `payload` is a place in `Post.payloads`.
LETTER = np.dtype(
    [("power_dbm", "f8"), ("tick", "i8"), ("size_bytes", "i8"), ("sender", "i4"), ("payload", "i4")],
    align=True,
)

#: The letters that a node's box holds, before Python moves them to the node's inboxes.
BOX_LENGTH = 32

#: `Post.counts` of a node with no open inbox.
CLOSED = -1


class Batch:
    """Frames in the order received. Iterating gives each `Frame`, but the columns are quicker to read."""

    def __init__(self, letters: bytes, payloads: list[Any], clock: Clock) -> None:
        self._letters, self._clock = np.frombuffer(letters, LETTER), clock
        self.payloads = payloads

    def __len__(self) -> int:
        return len(self.payloads)

    def __iter__(self) -> Iterator[Frame]:
        rows = zip(self.senders, self.payloads, self.powers_dbm, self.sizes_bytes, strict=True)
        return map(tuple.__new__, repeat(Frame), rows)

    @property
    def senders(self) -> list[int]:
        return self._letters["sender"].tolist()

    @property
    def powers_dbm(self) -> list[float]:
        return self._letters["power_dbm"].tolist()

    @property
    def sizes_bytes(self) -> list[int]:
        return self._letters["size_bytes"].tolist()

    @property
    def times_s(self) -> list[float]:
        """When each arrived, on the node's clock."""
        return ((self._letters["tick"] - self._clock.zero) / self._clock.ticks_per_s).tolist()


class Inbox:
    """Collects a node's frames until it is closed, as by a `with` block. `len` counts those waiting."""

    __slots__ = "_clock", "_counts", "_letters", "_node", "_open", "_payloads", "_post"

    def __init__(self, post: "Post", node: int, clock: Clock) -> None:
        self._post, self._node, self._clock, self._counts = post, node, clock, post.counts.data
        self._letters, self._open = bytearray(), False
        self._payloads: list[Any] = []

    def take(self) -> Batch:
        """The frames since the last call."""
        self._post.empty(self._node)
        batch = Batch(bytes(self._letters), self._payloads, self._clock)
        self._letters, self._payloads = bytearray(), []
        return batch

    def close(self) -> None:
        """Collect no more. What has arrived can still be taken."""
        self._post.close(self)

    def __len__(self) -> int:
        return len(self._payloads) + (self._counts[self._node] if self._open else 0)

    def __enter__(self) -> "Inbox":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Post:
    """The inboxes of one port. A frame waits in its node's row of `boxes`, which has `counts` of them."""

    def __init__(self, nodes: int) -> None:
        self.boxes = np.zeros((nodes, BOX_LENGTH), LETTER)
        self.counts = np.full(nodes, CLOSED, dtype=np.int32)
        self.payloads: list[Any] = [None]
        self.inboxes: dict[int, list[Inbox]] = {}
        self._most_payloads = 4096 + 16 * nodes

    def open(self, inbox: Inbox) -> None:
        self.empty(inbox._node)
        self.inboxes.setdefault(inbox._node, []).append(inbox)
        self.counts[inbox._node], inbox._open = 0, True

    def close(self, inbox: Inbox) -> None:
        if inbox._open:
            self.empty(node := inbox._node)
            self.inboxes[node].remove(inbox)
            inbox._open = False
            if not self.inboxes[node]:
                del self.inboxes[node]
                self.counts[node] = CLOSED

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
        if (count := self.counts.item(node)) > 0:
            letters = self.boxes[node, :count]
            payloads = list(map(self.payloads.__getitem__, letters["payload"].tolist()))
            for inbox in self.inboxes[node]:
                inbox._letters += letters.tobytes()
                inbox._payloads += payloads
            self.counts[node] = 0
