"""Faults in a protocol's code: where they happened, and stopping code that never yields."""

import ctypes
import sysconfig
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from beamforming import InputError

_OWN_FOLDERS = tuple(
    Path(__file__).parents[2] / name for name in ("sim", "beamforming", "scenarios", "optimizer")
)
_LIBRARY_FOLDERS = tuple(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib"))


class ProtocolError(InputError):
    """A protocol's code failed. The message has its line, the node and the simulated time."""


class Stalled(BaseException):
    """Raised inside code that keeps simulated time from advancing. `except Exception` cannot swallow it."""

    def __str__(self) -> str:
        return "the protocol never lets time advance; each pass of a loop must `yield radio.sleep(...)`"


#: Whatever a protocol's code can raise, Ctrl-C aside.
FAULTS = (Exception, SystemExit, Stalled)


def describe(error: BaseException, context: str, home: str | None = None) -> ProtocolError:
    """`error` at the innermost line that is the user's: in the file `home`, or else outside any library."""
    stack = [line for line in traceback.extract_tb(error.__traceback__) if line.filename[:1] != "<"]
    libraries = _OWN_FOLDERS + _LIBRARY_FOLDERS
    users = [
        line
        for line in stack
        if line.filename == home or not any(map(Path(line.filename).is_relative_to, libraries))
    ]
    what = str(error) if isinstance(error, Stalled) else f"{type(error).__name__}: {error}"
    if not (lines := users or stack):
        return ProtocolError(f"{context}: {what}")
    return ProtocolError(f"{lines[-1].filename}:{lines[-1].lineno}: {context}: {what}\n    {lines[-1].line}")


@contextmanager
def watchdog(now: Callable[[], int], limit_s: float) -> Iterator[None]:
    """Raise `Stalled` in this thread if `now()` stands still for `limit_s` of CPU time.

    CPU time, so that a debugger or a suspended machine does not trip it; a thread, because signals reach
    only the main one.
    """
    watched = ctypes.c_ulong(threading.get_ident())
    finished, raising = threading.Event(), threading.Lock()

    def watch() -> None:
        tick, since_s = now(), time.process_time()
        while not finished.wait(min(limit_s / 4, 1.0)):
            if now() != tick:
                tick, since_s = now(), time.process_time()
            elif time.process_time() - since_s > limit_s:
                with raising:
                    if not finished.is_set():
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(watched, ctypes.py_object(Stalled))
                since_s = time.process_time()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with raising:  # nothing may be raised once the watched code is over
            finished.set()
