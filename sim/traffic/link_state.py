"""Link-state routing, learnt from frames alone."""

from typing import NamedTuple

from sim.engine.frames import Frame
from sim.engine.radio import Radio, Steps
from sim.protocols.parts import NeighbourTable
from sim.traffic.routing import Packet, Routing


class Advert(NamedTuple):
    """Whom `origin` hears. The highest `version` is the latest."""

    origin: int
    version: int
    is_gateway: bool
    heard: tuple[int, ...]


class LinkState(Routing):
    """Flood whom each node hears, and take the fewest hops over pairs that hear each other.

    News is passed on within `news_s`. The whole table goes out every `period_s`, which makes up for lost
    frames and shows that the node is still there. A neighbour is forgotten after `expiry_s` of silence.
    """

    period_s = 1.0
    news_s = 0.05
    expiry_s = 3.5

    def __init__(self, radio: Radio, is_gateway: bool) -> None:
        super().__init__(radio, is_gateway)
        self._neighbours = NeighbourTable(radio, self.expiry_s)
        self._adverts = {radio.id: Advert(radio.id, 0, is_gateway, ())}
        self._news: set[int] = set()
        self._routes: dict[int | None, int] | None = None

    def run(self) -> Steps:
        radio = self.radio
        yield radio.sleep(radio.random.uniform(0, self.news_s))
        while True:
            self._advertise()
            yield radio.send(tuple(self._adverts.values()))
            yield radio.sleep(self.period_s * radio.random.uniform(0.75, 1.25))

    def on_frame(self, frame: Frame) -> None:
        for advert in frame.payload:
            known = self._adverts.get(advert.origin)
            if known is None or advert > known:
                self._learn(advert)
                if advert.origin == self.radio.id:  # from before this node restarted, so outbid it
                    self._learn(known._replace(version=advert.version + 1) if known else advert)
        if frame.sender not in self._adverts[self.radio.id].heard:
            self._advertise()

    def next_hop(self, packet: Packet) -> int | None:
        if self._routes is None:
            self._routes = self._shortest_paths()
        return self._routes.get(packet.destination)

    def _advertise(self) -> None:
        own, heard = self._adverts[self.radio.id], self._neighbours.ids()
        if heard != own.heard:
            self._learn(own._replace(version=own.version + 1, heard=heard))

    def _learn(self, advert: Advert) -> None:
        self._adverts[advert.origin], self._routes = advert, None
        if not self._news:
            self.radio.spawn(self._pass_on())
        self._news.add(advert.origin)

    def _pass_on(self) -> Steps:
        yield self.radio.sleep(self.radio.random.uniform(0, self.news_s))
        self.radio.send([self._adverts[origin] for origin in sorted(self._news)])
        self._news.clear()

    def _shortest_paths(self) -> dict[int | None, int]:
        """The first hop to each node, and under None to the nearest gateway."""
        own, adverts = self.radio.id, self._adverts
        first: dict[int | None, int] = {own: own}
        reached = [own]
        for node in reached:
            for other in adverts[node].heard:
                if other not in first and other in adverts and node in adverts[other].heard:
                    first[other] = other if node == own else first[node]
                    reached.append(other)
                    if adverts[other].is_gateway:
                        first.setdefault(None, first[other])
        return first
