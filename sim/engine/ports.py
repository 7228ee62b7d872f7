"""Users of the medium that share the air and each node's queue, but never see each other's frames."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from sim.engine.counters import Counters, Tally

if TYPE_CHECKING:
    from sim.engine.frames import Frame

Listener = Callable[["Frame"], object]


class Port:
    """One kind of frames, with its own listeners and counts. `prefix` starts its events' names in a trace."""

    def __init__(self, nodes: int, prefix: str = "") -> None:
        self.counters = Counters(prefix, acks=Tally(prefix + "ack_"))
        #: What to call with each frame that a node receives.
        self.listeners: list[tuple[Listener, ...]] = [()] * nodes
        #: Which nodes have any, for machine code.
        self.listening = np.zeros(nodes, dtype=np.bool_)

    def set_listeners(self, node: int, listeners: tuple[Listener, ...]) -> None:
        self.listeners[node], self.listening[node] = listeners, bool(listeners)
