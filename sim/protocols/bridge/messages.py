"""What bridge nodes tell each other. A beam is an index into the sender's own `Dial`.

A node's balance is its power plus its sensitivity, in tenths of a dB. The difference of two balances is the
difference between the margins of the two directions, so one frame tells a receiver both.
"""

from typing import NamedTuple


class Sighting(NamedTuple):
    """Which of a neighbour's beams reach the observer, in three tiers, each as flat (first, length) runs.

    `best` beams lose next to nothing of the link's margin, `good` ones at most half, and `usable` ones not
    all of it. So the link works when both ends are good, or when one is best and the other usable.
    """

    neighbour: int
    best: tuple[int, ...]
    good: tuple[int, ...]
    usable: tuple[int, ...]


class Record(NamedTuple):
    """What one node's survey found."""

    observer: int
    sightings: tuple[Sighting, ...]


class Plan(NamedTuple):
    """A beam for each node, and its parent in a spanning forest of the links expected. A root is its own."""

    pairs: int
    author: int
    nodes: tuple[int, ...]
    beams: tuple[int, ...]
    parents: tuple[int, ...]

    @property
    def rank(self) -> tuple[int, int]:
        return self.pairs, self.author


class Probe(NamedTuple):
    """One step of a survey's sweep. `age_ms`, here and in `Hello`, is the time since the epoch began.

    Only among unlike radios does it give the sender's `balance`, and the `beams` and `stride` of its dial.
    """

    epoch: int
    age_ms: int
    beam: int
    balance: int | None = None
    beams: int | None = None
    stride: int | None = None


class Hello(NamedTuple):
    """The beacon. `known` has a bit for each record that the sender has, and `rank` is its plan's.

    Only among unlike radios does it give the sender's `balance`, and its `crowd`: how many neighbours it has.
    """

    epoch: int
    age_ms: int
    known: int
    rank: tuple[int, ...]
    holding: bool
    balance: int | None = None
    crowd: int | None = None


class Reply(NamedTuple):
    """What the sender of a `Hello` lacked."""

    epoch: int
    records: tuple[Record, ...]
    plan: Plan | None
