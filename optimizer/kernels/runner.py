"""Running a kernel in slices short enough for the time limit, and as machine code once that pays."""

import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np

from optimizer.kernels.tree import WORKING
from optimizer.tracker import Tracker

#: The widest mask that compiled kernels take.
WORD_BITS = 62

_SLICE_S = 0.02
_MOST_INTERPRETED_STEPS = 32  # in a slice: cheap steps may be followed by costly ones
_WORTH_LOADING_S = 0.3  # of interpreting, in all; Numba takes longer than that to import
_TIME_TO_LOAD_S = 0.7
_COMPILE = "import sys; sys.path[:] = sys.argv[1:]; from optimizer.kernels.compiled import main; main()"

State = TypeVar("State")
Kernel = Callable[[Any, int], tuple[int, int]]


class Runner(Generic[State]):
    """A kernel with its state, whose masks have at most `bits` bits.

    The clock decides only how steps are sliced and whether they are compiled, which no result depends on.
    Between runs, `state` may be changed in place.
    """

    def __init__(self, kernel: Kernel, state: State, bits: int, tracker: Tracker) -> None:
        self._kernel = kernel
        self._tracker = tracker
        self._compiler = _compiler(kernel) if bits <= WORD_BITS else None
        self._slice, self._longest_slice = 1, _MOST_INTERPRETED_STEPS
        self.state = state
        self.steps = 0
        if not self._switch():
            self.state = _convert(
                state, lambda vector: vector if isinstance(vector, list) else vector.tolist()
            )

    def run(self, steps: int) -> int:
        """Do `steps` steps, or fewer if the kernel comes to anything but WORKING, which is returned."""
        outcome, end = WORKING, self.steps + steps
        while outcome == WORKING and self.steps < end:
            self._tracker.tick()
            self._switch()
            started = time.monotonic()
            outcome, done = self._kernel(self.state, min(self._slice, end - self.steps))
            took_s = time.monotonic() - started
            self.steps += done
            if took_s > _SLICE_S:
                self._slice = max(done // 2, 1)
            elif done == self._slice:
                self._slice = min(done + done // 2 + 1, self._longest_slice)
            if self._compiler:
                self._compiler.interpreted_s += took_s
        return outcome

    def _switch(self) -> bool:
        """Change to the compiled kernel, if it has just become available."""
        compiled = self._compiler.poll(self.state, self._tracker.remaining_s) if self._compiler else None
        if compiled:
            self._kernel, self._compiler, self.state = compiled, None, _convert(self.state, _array)
            self._longest_slice = sys.maxsize
        return compiled is not None


class _Compiler:
    """Gets one kernel's machine code for this process, without ever waiting for a compilation."""

    def __init__(self, kernel: Kernel) -> None:
        self.interpreted_s = 0.0
        self._kernel = kernel
        self._compiled: Kernel | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._given_up = False
        self._lock = threading.Lock()

    def poll(self, state: Any, remaining_s: float) -> Kernel | None:
        wanted = self.interpreted_s > _WORTH_LOADING_S or "optimizer.kernels.compiled" in sys.modules
        with self._lock:
            waiting = self._child is not None and self._child.poll() is None
            if wanted and remaining_s > _TIME_TO_LOAD_S and not (self._compiled or self._given_up or waiting):
                try:
                    self._load(_convert(state, lambda vector: _array(vector[:1])))
                except Exception as error:  # a Numba that does not match NumPy, or no folder to cache in
                    self._given_up = True
                    message = f"the optimizer runs uncompiled, and far slower: {error}"
                    warnings.warn(message, RuntimeWarning, stacklevel=1)
        return self._compiled

    def _load(self, sample: Any) -> None:
        from optimizer.kernels.compiled import load

        self._compiled = load(self._kernel, sample)
        if self._compiled is None:
            if self._child is not None:
                raise RuntimeError(f"compiling ended with status {self._child.returncode} and no result")
            quiet = subprocess.DEVNULL
            command = [sys.executable, "-c", _COMPILE, *map(str, sys.path)]
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
            assert self._child.stdin is not None
            with self._child.stdin as pipe:
                pickle.dump((self._kernel, sample), pipe)


_compiler = cache(_Compiler)
if hasattr(os, "register_at_fork"):  # a forked process cannot wait for its parent's child
    os.register_at_fork(after_in_child=_compiler.cache_clear)


def _array(vector: Any) -> Any:
    array = np.asarray(vector)
    return array if array.dtype == np.float64 and len(array) else array.astype(np.int64, copy=False)


def _convert(state: Any, convert: Callable[[Any], Any]) -> Any:
    """`state` with each of its vectors converted."""
    if isinstance(state, tuple):
        return type(state)(*(_convert(field, convert) for field in state))
    return convert(state) if isinstance(state, list | np.ndarray) else state
