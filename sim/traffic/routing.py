"""The base class of every routing protocol."""

import inspect
from typing import NamedTuple

from beamforming import InputError
from sim.engine.frames import Frame
from sim.engine.radio import Radio, Steps


class Packet(NamedTuple):
    """A packet's header. `number` is unique in a run, and a `destination` of None is any gateway."""

    number: int
    source: int
    destination: int | None
    hops: int


class Routing:
    """What one node runs to choose next hops. It gets a fresh instance when traffic or the node starts.

    `radio` is the node's own, shared with the beam protocol, but neither sees the other's frames.
    """

    def __init__(self, radio: Radio, is_gateway: bool) -> None:
        self.radio = radio
        self.is_gateway = is_gateway

    def next_hop(self, packet: Packet) -> int | Steps | None:
        """The node to send the head of the queue to, or None to drop it.

        As a generator it may first wait, as for a route request, and the queue waits with it.
        """
        raise NotImplementedError

    def run(self) -> Steps:
        """The node's own process, if it needs one: a generator that yields the radio's events."""
        yield from ()

    def on_frame(self, frame: Frame) -> None:
        """Called with each frame from another node's routing. It must not yield."""

    def on_failure(self, packet: Packet, neighbour: int) -> None:
        """Called when `neighbour` never acknowledged `packet`, which is given up. It must not yield."""


def check_routing(routing: object) -> None:
    """Refuse a class that the simulator could not run, or would silently misrun."""
    if not (isinstance(routing, type) and issubclass(routing, Routing)):
        raise InputError(f"{routing!r} is not a subclass of sim.Routing")
    name = routing.__name__
    if routing.next_hop is Routing.next_hop:
        raise InputError(f"{name} needs a next_hop(packet) method")
    if not inspect.isgeneratorfunction(inspect.unwrap(routing.run)):
        raise InputError(f"{name}.run() must yield events, such as self.radio.sleep(1.0)")
    for method in "on_frame", "on_failure":
        if inspect.isgeneratorfunction(getattr(routing, method)):
            raise InputError(f"{name}.{method}() must not yield; start a process with self.radio.spawn(...)")
