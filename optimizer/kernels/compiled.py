"""The kernels as machine code.

Compiling takes seconds and cannot be interrupted, so the optimizer only ever loads from Numba's cache on
disk. `main`, in a process of its own, fills it for the kernel and state pickled on standard input.
"""

import hashlib
import inspect
import pickle
import sys
from typing import Any

import numba
from numba.core import event
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic, overload, register_jitable

from optimizer.kernels import anneal, graphs, hops, probing, tree

_MODULES = graphs, tree, anneal, probing, hops
_OPTIONS = {"_nrt": False, "error_model": "numpy"}  # no reference counts, and no checks for division by zero


@intrinsic
def _population(context: Any, mask: Any) -> Any:
    return mask(mask), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


overload(graphs.lowest)(lambda mask: lambda mask: trailing_zeros(mask))
overload(graphs.count)(lambda mask: lambda mask: _population(mask))
for _module in _MODULES:
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__ and _function not in (graphs.lowest, graphs.count):
            register_jitable(forceinline=True, **_OPTIONS)(_function)


class _NotCached(Exception):
    pass


class _Veto(event.Listener):
    """Stops the compilation that follows a miss in the cache."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self._dispatcher:
            raise _NotCached

    def on_end(self, event: Any) -> None:
        pass


def load(kernel: Any, state: Any) -> Any:
    """`kernel` compiled for the arrays of `state`, or None if it is not in the cache."""
    dispatcher = _dispatcher(kernel)
    try:
        with event.install_listener("numba:compile", _Veto(dispatcher)):
            dispatcher.compile((numba.typeof(state), numba.int64))
    except _NotCached:
        return None
    return dispatcher


def _dispatcher(kernel: Any) -> Any:
    def entry(state: Any, steps: int) -> Any:
        return kernel(state, steps)

    # The cache goes by this name. By itself it would not notice a change to any file but this one.
    source = hashlib.sha256("".join(map(inspect.getsource, _MODULES)).encode())
    entry.__qualname__ = f"{kernel.__name__}_{source.hexdigest()[:16]}"
    return numba.njit(cache=True, **_OPTIONS)(entry)


def main() -> None:
    kernel, state = pickle.load(sys.stdin.buffer)
    _dispatcher(kernel).compile((numba.typeof(state), numba.int64))
