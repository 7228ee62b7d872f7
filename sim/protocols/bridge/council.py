"""Records go up the tree, and the plan comes down it. A child faces its parent and waits to be addressed."""

import itertools
from collections.abc import Callable
from typing import Any

from sim.engine.frames import Frame
from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.messages import Order, Plan, Poll, Ready, Record, Report
from sim.protocols.bridge.pace import Pace
from sim.protocols.bridge.tree import Tree

#: A report stops adding records once it has this many sightings, which is about 800 bytes.
_SIGHTINGS_PER_REPORT = 120

#: The share of a council that gathering may take, and the cost of a route at which it is half of that.
_GATHERING, _HALVING_COST = 0.8, 16


class Council:
    """One node's part in one council, which must end by `until_s`."""

    def __init__(self, radio: Radio, params: Any, tree: Tree, pace: Pace, until_s: float) -> None:
        self._radio, self._params, self._tree, self._neighbours = radio, params, tree, tree.neighbours
        self._pace, self._until_s = pace, until_s
        #: The records that came through each child.
        self._branches: dict[int, list[Record]] = {}

    def run(self, own: Record, decide: Callable[[list[Record]], list[Order]]) -> Steps:
        """Returns this node's order, or None. Only the leader calls `decide`."""
        yield from self._gather()
        records = [own, *itertools.chain(*self._branches.values())]
        if (parent := self._tree.parent) is None:
            orders = decide(records)
        else:
            orders = yield from self._report(parent, records)
        yield from self._spread(orders)
        return next((order for order in orders if order.node == own.node), None)

    def _gather(self) -> Steps:
        """Ask the children in turn until all answer. A deeper node gives up sooner, to be heard itself."""
        radio, neighbours = self._radio, self._neighbours
        share = _GATHERING / (1 + self._tree.route.cost / _HALVING_COST)
        deadline_s = radio.now_s + share * (self._until_s - radio.now_s)
        if waiting := self._tree.children:
            yield radio.sleep(self._pace.guard_s)
        for tries in itertools.count(1):
            for child in list(waiting):
                if radio.now_s > deadline_s:
                    return
                gone = neighbours.may_be_gone(child) and tries > self._params.patience
                if gone or (yield from self._ask(child)):
                    waiting.remove(child)
            if not waiting:
                return
            yield radio.sleep(radio.random.uniform(0, tries) * self._pace.frame_s)

    def _ask(self, child: int) -> Steps:
        """Take a child's records, part by part. Returns whether all are in."""
        radio, records = self._radio, self._branches.setdefault(child, [])
        self._face(child)
        while True:
            yield radio.send(Poll(child, len(records)))
            if not (yield radio.receive(self._pace.frame_s, _sent_by(child, Ready))):
                return False
            wait_s = self._params.meeting_s or 60 * self._pace.frame_s
            if not (frame := (yield radio.receive(wait_s, _sent_by(child, Report)))):
                return False
            records += frame.payload.records
            if frame.payload.last:
                return True

    def _report(self, parent: int, records: list[Record]) -> Steps:
        """Answer the parent's polls. Returns the orders that it then sends."""
        radio = self._radio
        self._face(parent)
        while (left_s := self._until_s - radio.now_s) > 0:
            if not (frame := (yield radio.receive(left_s, _sent_by(parent, Poll, Plan)))):
                break
            if isinstance(message := frame.payload, Plan):
                return message.orders
            if message.child == radio.id:
                part = _first_part(records[message.first :])
                radio.send(Ready())
                radio.send(Report(part, message.first + len(part) == len(records)))
        return ()

    def _spread(self, orders: list[Order]) -> Steps:
        """Send each child the orders of its branch, the largest first."""
        radio = self._radio
        for child, records in sorted(self._branches.items(), key=lambda branch: -len(branch[1])):
            nodes = {record.node for record in records}
            plan = Plan(tuple(order for order in orders if order.node in nodes))
            for _ in range(3 if self._neighbours.noisy else 1):
                if radio.now_s < self._until_s:
                    self._face(child)
                    if (yield radio.send(plan, to=child)):
                        break

    def _face(self, node: int) -> None:
        if neighbour := self._neighbours.get(node):
            self._radio.steer(neighbour.aim_deg(self._radio.now_s))


def _sent_by(node: int, *kinds: type) -> Callable[[Frame], bool]:
    return lambda frame: frame.sender == node and isinstance(frame.payload, kinds)


def _first_part(records: list[Record]) -> tuple[Record, ...]:
    before = itertools.accumulate((len(record.sightings) for record in records), initial=0)
    return tuple(
        record for record, size in zip(records, before, strict=False) if size < _SIGHTINGS_PER_REPORT
    )
