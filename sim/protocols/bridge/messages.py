"""What bridge nodes tell each other. Fields are small integers, which take few bytes.

An angle is in tenths of a degree from the zero of the node that it speaks of, a margin in tenths of a dB, and
a time in ticks of 0.1 ms. A beam is an index into its node's `Dial`.
"""

from typing import NamedTuple

TICK_S = 1e-4


class Clock(NamedTuple):
    """The sender's timetable, and how far into it the frame was sent."""

    epoch: int
    age: int
    slot: int
    lobes: int


class Route(NamedTuple):
    """The sender's way to its `leader`, whose latest known round is `stamp`."""

    leader: int
    stamp: int
    cost: int
    parent: int


class Status(NamedTuple):
    """The sender's place in the tree, whether it has met fading, and how many `probes` fill a circle."""

    route: Route
    fading: bool
    lobes: int
    probes: int

    @property
    def dense(self) -> bool:
        """Whether two probes in a row always fall within the lobe."""
        return self.probes >= 2.4 * self.lobes


class Note(NamedTuple):
    """What the sender has measured of one neighbour.

    That is the `aim` with which the neighbour faces it, its `error`, its `rate` in hundredths of a degree a
    second, and the `margin` that the neighbour may spend while the sender is on a best beam.
    """

    about: int
    aim: int
    error: int
    rate: int
    margin: int | None


class Probe(NamedTuple):
    """One step of a sweep, sent at `angle`."""

    angle: int
    clock: Clock | None = None
    status: Status | None = None
    notes: tuple[Note, ...] | None = None


class Knock(NamedTuple):
    """It lets a neighbour find the sender, by facing it for a moment."""


class Call(NamedTuple):
    """A latecomer's question on one beam. It waits there for a `Hello`."""

    clock: Clock


class Hello(NamedTuple):
    """The beacon on a held beam, and the answer to a `Call`."""

    clock: Clock


def clock_of(payload: object) -> Clock | None:
    return payload.clock if isinstance(payload, (Probe, Call, Hello)) else None


class Sighting(NamedTuple):
    """A node's beams for one neighbour, in three tiers: flat (first, length) runs, or None if no wider.

    `best` beams lose next to nothing of the link's margin, `good` ones at most half, and `usable` ones not
    all of it. So the link works when both ends are good, or when one is best and the other usable.
    """

    neighbour: int
    best: tuple[int, ...]
    good: tuple[int, ...] | None
    usable: tuple[int, ...] | None


class Record(NamedTuple):
    """The links that a node could make until the next plan, with its count of `beams`.

    It would like so many `spare` at each end of a run, and is `unfinished` if it is still measuring a link.
    """

    node: int
    beams: int
    spare: int
    unfinished: bool
    sightings: tuple[Sighting, ...]


class Poll(NamedTuple):
    """A parent asks `child` for the records of its branch, from the `first` that it lacks."""

    child: int
    first: int


class Ready(NamedTuple):
    """A `Report` follows. It tells the parent that waiting is worth while."""


class Report(NamedTuple):
    records: tuple[Record, ...]
    last: bool


class Order(NamedTuple):
    """A node's beam, and the `partners` whose silence would mean that the network has split."""

    node: int
    beam: int
    partners: tuple[int, ...]


class Plan(NamedTuple):
    """The orders of one branch. There are none while the leader wants more measurements."""

    orders: tuple[Order, ...]
