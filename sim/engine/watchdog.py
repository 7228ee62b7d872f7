"""Stopping a protocol's code that never yields."""

import ctypes
import threading
import time
from collections.abc import Callable

from sim.engine.faults import Stalled

_LOOK_EVERY_S = 0.05


class Watchdog:
    """In a `with` block, raises `Stalled` if `now()` stands still for `limit_s` of CPU time.

    CPU time, so that a debugger or a suspended machine does not trip it; a thread, because signals reach
    only the main one. Blocks that follow each other closely share the thread, which is slow to start.
    """

    def __init__(self, now: Callable[[], int], limit_s: float) -> None:
        self._now, self._limit_s = now, limit_s
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._watched: int | None = None
        self._blocks = 0

    def __enter__(self) -> None:
        with self._lock:
            self._watched, self._blocks = threading.get_ident(), self._blocks + 1
            if not (self._thread and self._thread.is_alive()):  # a fork leaves it behind
                self._thread = threading.Thread(target=self._watch, daemon=True)
                self._thread.start()

    def __exit__(self, *_: object) -> None:
        with self._lock:  # nothing may be raised once the watched code is over
            self._watched = None

    def _watch(self) -> None:
        seen, since_s = None, 0.0
        while True:
            time.sleep(min(self._limit_s / 4, _LOOK_EVERY_S))
            with self._lock:
                if self._watched is None:
                    self._thread = None
                    return
                if (state := (self._blocks, self._now())) != seen:
                    seen, since_s = state, time.process_time()
                elif time.process_time() - since_s > self._limit_s:
                    watched = ctypes.c_ulong(self._watched)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(watched, ctypes.py_object(Stalled))
                    since_s = time.process_time()
