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
    model.data = []  # the exceptions of callbacks
    return model


def guarded(callback: Method) -> Method:
    """Have `optimize` raise a plugin method's exception. PySCIPOpt would print it and carry on."""

    @functools.wraps(callback)
    def wrapper(plugin: Any, *args: Any) -> Any:
        try:
            return callback(plugin, *args)
        except Exception as error:
            plugin.model.data.append(error)
            plugin.model.interruptSolve()
            return {"result": SCIP_RESULT.DIDNOTRUN}

    return wrapper  # type: ignore[return-value]


def optimize(model: Model, read_beams: Callable[[Any], list[float]], tracker: Tracker) -> None:
    """Solve `model`, whose objective is the tracker's, and report solutions and bounds as they come.

    Returns when SCIP has finished or the tracker is closed, and raises `OutOfTime` at the deadline.
    """
    sign, known = tracker.objective.sign, tracker.value
    model.setObjIntegral()
    model.setObjlimit(known + sign * 0.5)
    model.setParam("limits/time", min(tracker.remaining_s, 1e9))
    news = _News(read_beams)
    model.includeEventhdlr(news, "news", "passes on solutions and bounds")
    errors = model.data
    finished = threading.Event()

    def work() -> None:
        try:
            model.optimizeNogil()
            news.status, news.bound = model.getStatus(), model.getDualbound()
        except Exception as error:
            errors.append(error)
        finally:
            finished.set()

    def collect() -> None:
        bound = -sign * math.inf if news.status == "infeasible" else news.bound
        if errors:  # after reading the bound, which a failed callback may have spoilt
            raise errors[0]
        while not news.solutions.empty():
            tracker.offer(news.solutions.get())
        if bound is not None and sign * bound < model.infinity():
            tracker.tighten(sign * math.floor(max(sign * bound + BOUND_SLACK, sign * known)))

    def stop() -> None:
        for _ in range(round(_GRACE_S / _POLL_S)):  # an LP solve is deaf, but ends at SCIP's own time limit
            if not finished.is_set():
                model.interruptSolve()
                finished.wait(_POLL_S)

    try:
        threading.Thread(target=work, name="SCIP", daemon=True).start()
        while not finished.wait(_POLL_S) and not tracker.closed:
            collect()
            tracker.tick()
    finally:
        stop()
        collect()
    if news.status == "timelimit" and not tracker.closed:
        raise OutOfTime


class _News(Eventhdlr):
    """What SCIP's thread leaves for the caller's."""

    def __init__(self, read_beams: Callable[[Any], list[float]]) -> None:
        self.read_beams = read_beams
        self.solutions: queue.SimpleQueue[list[float]] = queue.SimpleQueue()
        self.bound: float | None = None
        self.status: str | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    @guarded
    def eventexec(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.solutions.put(self.read_beams(self.model.getBestSol()))
        else:
            self.bound = self.model.getDualbound()
