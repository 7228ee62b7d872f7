"""What a node knows of one attempt to organise the network."""

from dataclasses import dataclass, field

from sim.protocols.bridge.messages import Hello, Plan, Record, Reply

#: A reply stops adding records once it has this many numbers, which is about 1,000 bytes.
_NUMBERS_PER_REPLY = 600


@dataclass
class Epoch:
    """Odd numbers begin with a survey. Even ones are repairs, which reuse the last survey."""

    number: int
    began_s: float
    #: When a record or a better plan last arrived.
    news_s: float = 0.0
    records: dict[int, Record] = field(default_factory=dict)
    known: int = 0
    mentioned: int = 0
    plan: Plan | None = None
    holding: bool = False

    @property
    def surveys(self) -> bool:
        return self.number % 2 == 1

    @property
    def rank(self) -> tuple[int, ...]:
        return self.plan.rank if self.plan else ()

    @property
    def whole(self) -> bool:
        """Whether there is a record from every node that any record mentions."""
        return not self.mentioned & ~self.known

    def learn(self, reply: Reply, node: int, now_s: float) -> None:
        """Take in the new records, and the plan if it is better and has a beam for `node`."""
        for record in () if self.holding else reply.records:
            if record.observer not in self.records:
                self.records[record.observer] = record
                self.known |= 1 << record.observer
                for sighting in record.sightings:
                    self.mentioned |= 1 << sighting.neighbour
                self.news_s = now_s
        if reply.plan and reply.plan.rank > self.rank and node in reply.plan.nodes:
            self.plan, self.news_s, self.holding = reply.plan, now_s, False

    def news_for(self, hello: Hello) -> int:
        """How many records the sender of `hello` lacks, a better plan counting as one."""
        return self._lacked_by(hello).bit_count() + (self.rank > hello.rank)

    def reply_to(self, hello: Hello) -> Reply:
        """What the sender of `hello` lacks."""
        records: list[Record] = []
        if lacked := self._lacked_by(hello):
            numbers = 0
            for record in self.records.values():
                if lacked >> record.observer & 1:
                    records.append(record)
                    numbers += sum(1 + len(s.best + s.good + s.usable) for s in record.sightings)
                    if numbers >= _NUMBERS_PER_REPLY:
                        break
        return Reply(self.number, tuple(records), self.plan if self.rank > hello.rank else None)

    def _lacked_by(self, hello: Hello) -> int:
        return 0 if self.holding or hello.holding else self.known & ~hello.known
