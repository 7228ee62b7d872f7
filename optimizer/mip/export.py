"""The compact model as a file, for another MIP solver."""

import os
import re
import tempfile
from numbers import Integral
from pathlib import Path

from beamforming import InputError, Snapshot
from beamforming.files import atomic_path
from optimizer.mip.limits import MOST_TO_EXPORT, refuse_if_too_large
from optimizer.objectives import MIN_LINKS, checked_objective
from optimizer.problem import Links, Problem
from optimizer.problem.checks import check_snapshot
from optimizer.solve import solve

_LAST_LINES = {".lp": b"End", ".mps": b"ENDATA"}


def export_model(
    snapshot: Snapshot,
    path: str | os.PathLike[str],
    objective: str = "path-probability",
    *,
    k: int = 2,
    pairs: int | None = None,
    time_limit_s: float = 60.0,
) -> None:
    """Write the node-link model over beam options, as LP or MPS by the suffix of `path`.

    The variable `value` is the objective's, in the same unit. An MPS file always minimises, so its optimum is
    minus that where more is better. The variable `x_NODE_OPTION_BEAM` is 1 when the
    node with that index steers to BEAM degrees.

    An objective that puts pairs first is written as its second stage, with a row that demands `pairs`
    connected pairs. If `pairs` is None the first stage is solved here, and `InputError` is raised if that is
    not proven within `time_limit_s`.
    """
    goal = checked_objective(objective, k, snapshot)
    check_snapshot(snapshot)
    suffix = Path(path).suffix.lower()
    if suffix not in _LAST_LINES:
        raise InputError(f"{path}: a model's file name must end in .lp or .mps")
    if pairs is not None and (not isinstance(pairs, Integral) or pairs < 0):
        raise InputError(f"pairs must be a whole number of at least 0, not {pairs!r}")
    refuse_if_too_large(snapshot, goal, k, "flow", MOST_TO_EXPORT)
    if goal.pairs_first and pairs is None:
        pairs = _most_pairs(snapshot, objective, time_limit_s)

    from optimizer.mip.flows import add_flows
    from optimizer.mip.formulations import formulate
    from optimizer.mip.links import Steering
    from optimizer.mip.scip import new_model

    model = new_model()
    formulate(
        Steering(model, Problem(Links(snapshot), dominated=goal is MIN_LINKS)), add_flows, goal, k, pairs or 0
    )
    # Solvers disagree on a constant in the objective, and MPS has no way to maximise that they all read.
    value, negated = model.addVar("value"), suffix == ".mps" and goal.maximize
    model.addCons(value == model.getObjective() + model.getObjoffset(), "objective")
    model.setObjective(
        -value if negated else 1 * value, "maximize" if goal.maximize and not negated else "minimize"
    )
    with tempfile.TemporaryDirectory() as folder, atomic_path(path) as target:
        # SCIP reports a failed write on standard error, or not at all, so it is kept away from `path`.
        draft = Path(folder, "model" + suffix)
        model.writeProblem(str(draft), verbose=False)
        text = draft.read_bytes()
        if not text.rstrip().endswith(_LAST_LINES[suffix]):
            raise OSError(f"no room for the model in {folder}")
        target.write_bytes(re.sub(rb"\nOBJSENSE\s+MIN", b"", text, count=1))


def _most_pairs(snapshot: Snapshot, objective: str, time_limit_s: float) -> int:
    first = solve(snapshot, time_limit_s=time_limit_s, sturdy=False)
    if first.interrupted:
        raise KeyboardInterrupt
    if first.status != "optimal":
        raise InputError(
            f"the model of {objective} needs the most connected pairs, which after {time_limit_s:g} s are "
            f"only known to lie between {first.value} and {first.bound}: allow more time"
        )
    return first.value
