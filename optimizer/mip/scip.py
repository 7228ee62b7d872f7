"""Running SCIP for a tracker: silently, on time, and open to Ctrl-C.

SCIP runs in a thread of its own. The caller's thread alone touches the tracker, so progress keeps coming
and Ctrl-C is felt even during a long LP solve. SCIP only looks for solutions that beat the tracker's, and
its claims count for nothing until the tracker has rebuilt the links from their beams.
"""

import functools
import math
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, Eventhdlr, Model

from optimizer.tracker import OutOfTime, Tracker

#: Added to a dual bound before it is rounded to a whole number: far above the LP's tolerances.
BOUND_SLACK = 0.01

_POLL_S = 0.02
_GRACE_S = 0.2
_FREEING_S = 3e-6  # for each variable and constraint
_INFINITY = 1e20

Method = TypeVar("Method", bound=Callable[..., Any])


def new_model(seed: int = 0) -> Model:
    """An empty model that prints nothing and leaves signals alone."""
    model = Model("beamgap")
    model.hideOutput()
    model.setParams({"misc/catchctrlc": False, "randomization/randomseedshift": seed % 2**30})
    # On these models, general cutting planes and the costly heuristics take far longer than they save.
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setParam("presolving/maxrestarts", 0)
    model.data = []  # the exceptions of callbacks
    return model


def _interrupt(model: Model) -> None:
    """Unlike `interruptSolve`, this is allowed in every stage."""
    model.setParam("limits/time", 0.0)


def guarded(callback: Method) -> Method:
    """Have `optimize` raise a plugin method's exception. PySCIPOpt would print it and carry on."""

    @functools.wraps(callback)
    def wrapper(plugin: Any, *args: Any) -> Any:
        try:
            return callback(plugin, *args)
        except Exception as error:
            plugin.model.data.append(error)
            _interrupt(plugin.model)
            return {"result": SCIP_RESULT.DIDNOTRUN}

    return wrapper  # type: ignore[return-value]


def optimize(model: Model, read_beams: Callable[[Any], list[float]], tracker: Tracker) -> None:
    """Solve and free `model`, whose objective is the tracker's, reporting solutions and bounds as they come.

    Returns when SCIP has finished or the tracker is closed, and raises `OutOfTime` at the deadline.
    """
    sign, known = tracker.objective.sign, tracker.value
    model.setObjIntegral()
    model.setObjlimit(known + sign * 0.5)
    freeing_s = _FREEING_S * (model.getNVars() + model.getNConss())
    model.setParam("limits/time", min(max(tracker.remaining_s - freeing_s, 0.0), 1e9))
    run = _Run(model, read_beams)

    def collect() -> None:
        bound = -sign * math.inf if run.status == "infeasible" else run.bound
        if run.errors:  # after reading the bound, which a failed callback may have spoilt
            raise run.errors[0]
        while not run.solutions.empty():
            tracker.offer(run.solutions.get())
        if bound is not None and sign * bound < _INFINITY:
            tracker.tighten(sign * math.floor(max(sign * bound + BOUND_SLACK, sign * known)))

    try:
        threading.Thread(target=run.work, name="SCIP", daemon=True).start()
        while not run.finished.wait(_POLL_S) and not tracker.closed:
            collect()
            tracker.tick()
    finally:
        run.stop()
        collect()
    if run.status == "timelimit" and not tracker.closed:
        raise OutOfTime


class _Run(Eventhdlr):
    """The work of SCIP's thread, and what it leaves for the caller's."""

    def __init__(self, model: Model, read_beams: Callable[[Any], list[float]]) -> None:
        model.includeEventhdlr(self, "run", "passes on solutions and bounds")
        self.solutions: queue.SimpleQueue[list[float]] = queue.SimpleQueue()
        self.errors: list[Exception] = model.data
        self.bound: float | None = None
        self.status: str | None = None
        self.finished = threading.Event()
        self._read_beams = read_beams
        self._alive = threading.Lock()

    def work(self) -> None:
        model = self.model
        try:
            model.optimizeNogil()
            self.status, self.bound = model.getStatus(), model.getDualbound()
        except Exception as error:
            self.errors.append(error)
        finally:
            with self._alive:
                model.free()  # the garbage collector cannot see its size, and would leave it for long
                self.finished.set()

    def stop(self) -> None:
        """Interrupt SCIP, and wait a moment. An LP solve is deaf, but ends at SCIP's own time limit."""
        for _ in range(round(_GRACE_S / _POLL_S)):
            with self._alive:
                if self.finished.is_set():
                    return
                _interrupt(self.model)
            self.finished.wait(_POLL_S)

    def eventinit(self) -> None:
        # Not DUALBOUNDIMPROVED: it also fires, with a false bound, while an unfinished tree is cleared.
        moments = SCIP_EVENTTYPE.NODEFOCUSED | SCIP_EVENTTYPE.FIRSTLPSOLVED | SCIP_EVENTTYPE.LPSOLVED
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | moments, self)

    @guarded
    def eventexec(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.solutions.put(self._read_beams(self.model.getBestSol()))
        elif self.status is None:
            self.bound = self.model.getDualbound()
