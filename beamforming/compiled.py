"""The one way to turn inner loops into machine code: Numba, with its cache on disk.

Such code takes numbers, arrays and named tuples of them, and allocates nothing. Importing a module that has
some costs half a second, so import it only where the work is at hand.
"""

import functools
import gc
import hashlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.cpython.unsafe.numbers import trailing_zeros as lowest_bit
from numba.extending import intrinsic, register_jitable

from beamforming.clock import compiling

__all__ = ["bit_count", "compiled", "inner", "lowest_bit", "outlined", "unchecked"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}  # no reference counts, and no checks for division by zero


def inner(function: Function) -> Function:
    """Let compiled code call `function`."""
    function.is_inner = True  # type: ignore[attr-defined]
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def outlined(function: Function) -> Function:
    """`inner`, without a copy at each call: for a long function, which would be slow to compile."""
    function.is_inner = True  # type: ignore[attr-defined]
    return register_jitable(**_OPTIONS)(function)


def compiled(function: Function) -> Function:
    """`function` as machine code, for the types of its first call.

    That call loads it from the cache or, once after each change of its source, compiles it for some seconds.
    """
    ready: list[Any] = []

    def load(arguments: tuple[Any, ...]) -> Any:
        if not ready:
            with compiling(), _ctrl_c_held():
                ready.append(_machine_code(function, arguments))
        return ready[0]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return (ready[0] if ready else load(arguments))(*arguments)

    call.load = load  # type: ignore[attr-defined]
    return cast(Function, call)


def unchecked(function: Function, *example: Any) -> Function:
    """A `compiled` function without its check of types, which takes microseconds for a tuple of arrays.

    Every call in the process must pass arrays of the very types of `example`, or memory is misread.
    """
    dispatcher = function.load(example)  # type: ignore[attr-defined]
    return dispatcher.get_overload(dispatcher.signatures[0])


@intrinsic
def bit_count(context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


def _machine_code(function: Any, arguments: tuple[Any, ...]) -> Any:
    # The cache goes by this name. By itself it would not notice a change to the file of an inner function.
    source = b"".join(Path(file).read_bytes() for file in sorted(_files(function, set())))
    function.__qualname__ = f"{function.__name__}_{hashlib.sha256(source).hexdigest()[:12]}"
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with ExitStack() as stack:
        if gc.isenabled():  # collecting would take a tenth of the time
            gc.disable()
            stack.callback(gc.enable)
        with suppress(RuntimeError, OSError):  # with no folder to cache in, each process compiles
            dispatcher.enable_caching()
            stack.enter_context(FileLock(Path(dispatcher.stats.cache_path, f"{function.__name__}.lock")))
        with suppress(OSError):  # a full disk fails only the saving
            dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


def _files(function: Any, found: set[str]) -> set[str]:
    """The file of `function`, and those of the inner functions that it can reach."""
    module = sys.modules[function.__module__]
    if module.__file__ not in found:
        found.add(str(module.__file__))
        for value in vars(module).values():
            if getattr(value, "is_inner", False) is True:
                _files(value, found)
    return found


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Deliver Ctrl-C only after the block: inside Numba it can be lost, or leave half a function behind."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    held: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            signal.raise_signal(signal.SIGINT)
