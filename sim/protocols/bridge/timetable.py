"""When each phase happens. Nodes agree on it from frames alone: the oldest clock and the slowest pace win."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.messages import TICK_S, Clock

#: The slots of a round. It is prime, so that two nodes share a slot in at most one round of so many.
SLOTS = 31

#: A search round has coarser sweeps than a measuring one, and takes this share of the time.
_SEARCH_SHARE = 0.65

#: The rounds of measuring, and the time for the council in rounds, of the first cycle.
_ROUNDS, _COUNCIL = 10, 3

#: With no `refresh_s`, each cycle is twice as long as the one before, until the leader has a plan.
LAST_CYCLE = 2


class Phase(Enum):
    #: Finding the neighbours, and a common clock.
    SEARCH = auto()
    #: The same for a node that has missed the search. It is in no timetable.
    CALL = auto()
    #: Following each link's aim and margin, and choosing a tree.
    MEASURE = auto()
    #: Records go up the tree to its leader, and orders come back.
    COUNCIL = auto()
    #: On the ordered beam. Only now is the network connected.
    HOLD = auto()


class Stage(NamedTuple):
    """One round, council or hold, between two ages. `number` counts the rounds of its kind."""

    phase: Phase
    from_s: float
    until_s: float
    cycle: int = 0
    number: int = 0

    def slot_s(self, slot: int) -> float:
        """The age at which a slot of this round begins."""
        return self.from_s + (self.until_s - self.from_s) * slot / SLOTS


@dataclass
class Timetable:
    """One attempt to organise the network, which began at `began_s` on this node's clock.

    Its pace is set by `slot`, the ticks that the longest sweep takes, and the most `lobes` of any antenna.
    """

    params: Any
    epoch: int
    began_s: float
    slot: int
    lobes: int

    @property
    def round_s(self) -> float:
        return max(SLOTS * self.slot * TICK_S, self.params.probe_period_s)

    @property
    def search_s(self) -> float:
        return self.params.passes * self.lobes * _SEARCH_SHARE * self.round_s

    @property
    def hold_s(self) -> float:
        """The time from one round to the next, where there are regular rounds."""
        return max(self.params.refresh_s, (_COUNCIL + 1) * self.round_s)

    def end_of_cycle_s(self, cycle: int) -> float:
        """The age at which one of the doubling cycles ends."""
        return self.search_s + (2 ** (cycle + 1) - 1) * (_ROUNDS + _COUNCIL) * self.round_s

    def clock(self, now_s: float) -> Clock:
        return Clock(self.epoch, int((now_s - self.began_s) / TICK_S), self.slot, self.lobes)

    def as_slow_as(self, clock: Clock) -> "Timetable":
        return replace(self, slot=max(self.slot, clock.slot), lobes=max(self.lobes, clock.lobes))

    def wait(self, radio: Radio, age_s: float) -> Steps:
        """Sleep until this age. Returns False if it passed more than half a slot ago."""
        if (left_s := self.began_s + age_s - radio.now_s) > TICK_S / 4:
            yield radio.sleep(left_s)
        return left_s > -self.round_s / SLOTS / 2

    def stage(self, now_s: float) -> Stage:
        age_s, round_s = now_s - self.began_s + TICK_S / 2, self.round_s
        if age_s < self.search_s:
            return _round(Stage(Phase.SEARCH, 0.0, self.search_s), age_s, _SEARCH_SHARE * round_s)
        if self.params.refresh_s is None:
            cycle = sum(age_s >= self.end_of_cycle_s(cycle) for cycle in range(LAST_CYCLE + 1))
            from_s, until_s = self.end_of_cycle_s(cycle - 1), self.end_of_cycle_s(cycle)
            if cycle > LAST_CYCLE:
                return Stage(Phase.HOLD, from_s, math.inf)
            rounds, council, before = _ROUNDS << cycle, _COUNCIL << cycle, (_ROUNDS << cycle) - _ROUNDS
        else:
            period_s, opened_s = round_s + self.hold_s, self.search_s + (_ROUNDS - 1) * round_s
            cycle = max(int((age_s - opened_s) // period_s), 0)
            from_s = opened_s + cycle * period_s if cycle else self.search_s
            until_s = opened_s + (cycle + 1) * period_s
            rounds, council, before = (1, _COUNCIL, _ROUNDS - 1 + cycle) if cycle else (_ROUNDS, _COUNCIL, 0)
        measured_s = from_s + rounds * round_s
        if age_s < measured_s:
            return _round(Stage(Phase.MEASURE, from_s, measured_s, cycle, before), age_s, round_s)
        if age_s < (decided_s := measured_s + council * round_s):
            return Stage(Phase.COUNCIL, measured_s, decided_s, cycle)
        return Stage(Phase.HOLD, decided_s, until_s, cycle)


def _round(rounds: Stage, age_s: float, round_s: float) -> Stage:
    index = int((age_s - rounds.from_s) // round_s)
    from_s = rounds.from_s + index * round_s
    return rounds._replace(from_s=from_s, until_s=from_s + round_s, number=rounds.number + index)


def slot_of(node: int, number: int) -> int:
    """When a node speaks in a round. Ids below `SLOTS` never share a slot with each other."""
    block, place = divmod(node, SLOTS)
    return (place + (block + block // SLOTS * place) * number) % SLOTS
