"""Users of the medium that share the air and each node's queue, but never see each other's frames."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sim.engine.counters import Counters, Tally
from sim.engine.frames import Frame
from sim.engine.inbox import Post

Listener = Callable[[Frame], object]


class Port:
    """One kind of frames, with its own listeners and counts. `prefix` starts its events' names in a trace."""

    def __init__(self, nodes: int, prefix: str = "") -> None:
        self.counters = Counters(prefix, acks=Tally(prefix + "ack_"))
        #: What to call with each frame that a node receives: its listeners as one function.
        self.handlers: list[Listener] = [partial(_call_each, ())] * nodes
        #: Which nodes have any, for machine code.
        self.listening = np.zeros(nodes, dtype=np.bool_)
        self.post = Post(nodes)
        self._listeners: list[tuple[Listener, ...]] = [()] * nodes

    def listen(self, node: int, listener: Listener) -> None:
        self._set(node, (*self._listeners[node], listener))

    def unlisten(self, node: int, listener: Listener) -> None:
        self._set(node, tuple(other for other in self._listeners[node] if other is not listener))

    def leave(self, node: int) -> None:
        self._set(node, ())
        self.post.leave(node)

    def _set(self, node: int, listeners: tuple[Listener, ...]) -> None:
        self._listeners[node], self.listening[node] = listeners, bool(listeners)
        self.handlers[node] = listeners[0] if len(listeners) == 1 else partial(_call_each, listeners)


def _call_each(listeners: tuple[Listener, ...], frame: Frame) -> None:
    for listener in listeners:
        listener(frame)
