"""The lists of component sizes that are not yet ruled out. The best of them bounds the pairs."""

import heapq
from collections.abc import Sequence

from optimizer.prove.counting import pairs_among

Sizes = tuple[int, ...]


def holds(sizes: Sequence[int], wanted: Sequence[int]) -> bool:
    """Whether a split's `sizes` begin with some that are each at least as large as those `wanted`."""
    return len(sizes) >= len(wanted) and all(have >= want for have, want in zip(sizes, wanted, strict=False))


class OpenSizes:
    """A best-first walk over the ways to split `nodes` into components, each listed largest first.

    An entry (s1, ..., sk) stands for the splits that begin with s1 to sk-1 exactly, and go on with at most
    sk. Every split that is not ruled out belongs to one entry.
    """

    def __init__(self, nodes: int) -> None:
        self._nodes = nodes
        self._heap: list[tuple[int, Sizes]] = []
        self._push((nodes,))

    @property
    def bound(self) -> int:
        """The most pairs in any open split."""
        return -self._heap[0][0] if self._heap else 0

    @property
    def best(self) -> Sizes:
        """The entry that sets the bound."""
        return self._heap[0][1]

    def rule_out(self) -> None:
        """No configuration holds `best`, so its last size must be smaller."""
        *first, last = heapq.heappop(self._heap)[1]
        if last > 1:
            self._push((*first, last - 1))

    def refine(self) -> None:
        """Some configuration holds `best`, so look at the size that follows it."""
        sizes = self.best
        self.rule_out()
        if rest := self._nodes - sum(sizes):
            self._push((*sizes, min(sizes[-1], rest)))

    def _push(self, sizes: Sizes) -> None:
        repeats, remainder = divmod(self._nodes - sum(sizes), sizes[-1])
        most = pairs_among((*sizes, remainder)) + repeats * pairs_among(sizes[-1:])
        heapq.heappush(self._heap, (-most, sizes))
