"""Wall time, and the part of it that a thread has spent waiting for machine code."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Spent(threading.local):
    compiling_s = 0.0


_spent = _Spent()


class Clock:
    """It starts when it is made, and belongs to that thread."""

    def __init__(self) -> None:
        self._started_s, self._before_s = time.monotonic(), _spent.compiling_s

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started_s

    @property
    def compiling_s(self) -> float:
        return _spent.compiling_s - self._before_s

    def remaining_s(self, limit_s: float) -> float:
        """Compiling uses up at most half of a limit, so that the first run after installing still works."""
        return limit_s - self.seconds + max(self.compiling_s - limit_s / 2, 0.0)


@contextmanager
def compiling() -> Iterator[None]:
    clock = Clock()
    try:
        yield
    finally:
        _spent.compiling_s += clock.seconds
