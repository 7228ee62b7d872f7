"""The tree along which records reach the leader, the lowest id. Its links need both ends to aim."""

from sim.protocols.bridge.messages import Route
from sim.protocols.bridge.neighbours import Neighbours

#: A link is judged by its margin this far ahead.
_AHEAD_S = 3.0


class Tree:
    """A node's own place in it. The leader stamps each round, so that one that is gone is given up."""

    def __init__(self, me: int, neighbours: Neighbours) -> None:
        self._me, self.neighbours = me, neighbours
        self.route = Route(me, 0, 0, me)
        #: Each leader's latest stamp, and the round in which it was first seen.
        self._stamps: dict[int, tuple[int, int]] = {}

    @property
    def parent(self) -> int | None:
        return None if self.route.parent == self._me else self.route.parent

    @property
    def children(self) -> list[int]:
        statuses = ((node, neighbour.status) for node, neighbour in self.neighbours.items())
        return [node for node, status in statuses if status and status.route.parent == self._me]

    def choose_parent(self, number: int, now_s: float) -> None:
        """Take the cheapest way to the lowest leader, as of round `number`. Weak links cost more."""
        me, neighbours, stamps = self._me, self.neighbours, self._stamps
        offers = []
        for node, neighbour in neighbours.items():
            if neighbour.status and neighbour.mine:
                leader, stamp, cost, parent = neighbour.status.route
                if stamp > stamps.get(leader, (-1, 0))[0]:
                    stamps[leader] = stamp, number
                if parent != me and leader < me:
                    margin_db = neighbours.margin_db(neighbour, now_s + _AHEAD_S)
                    offers.append(Route(leader, stamp, cost + _link_cost(margin_db), node))
        patience = neighbours.patience * (1 if neighbours.moving else 4)
        alive = [route for route in offers if number - stamps[route.leader][1] < patience]
        best = min(alive, key=self._rank, default=None)
        self.route = best._replace(stamp=stamps[best.leader][0]) if best else Route(me, number, 0, me)

    def _rank(self, route: Route) -> tuple[int, float]:
        """The present parent has an edge, since a new one takes a round to learn of its child."""
        return route.leader, route.cost - 1.5 * (route.parent == self.route.parent)


def _link_cost(margin_db: float | None) -> int:
    return 12 if margin_db is None or margin_db < 0 else 2 + int(4 / (1 + margin_db))
