"""Users of the medium that share the air and each node's queue, but never see each other's frames."""

from collections.abc import Callable

import numpy as np

from sim.engine.counters import Counters, Tally
from sim.engine.frames import Frame
from sim.engine.inbox import Post

Listener = Callable[[Frame], object]


class Port:
    """One kind of frames, with its own listeners and counts. `prefix` starts its events' names in a trace."""

    def __init__(self, nodes: int, prefix: str = "") -> None:
        self.counters = Counters(prefix, acks=Tally(prefix + "ack_"))
        #: What to call with each frame that a node receives.
        self.listeners: list[tuple[Listener, ...]] = [()] * nodes
        #: Which nodes have any, for machine code.
        self.listening = np.zeros(nodes, dtype=np.bool_)
        self.post = Post(nodes)

    def listen(self, node: int, listener: Listener) -> None:
        self.listeners[node] += (listener,)
        self.listening[node] = True

    def unlisten(self, node: int, listener: Listener) -> None:
        self.listeners[node] = others = tuple(
            other for other in self.listeners[node] if other is not listener
        )
        self.listening[node] = bool(others)

    def leave(self, node: int) -> None:
        self.listeners[node], self.listening[node] = (), False
        for inbox in tuple(self.post.inboxes.get(node, ())):
            inbox.close()
