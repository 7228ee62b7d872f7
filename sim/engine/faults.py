"""Faults in a protocol's code, and where they happened."""

import sysconfig
import traceback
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
