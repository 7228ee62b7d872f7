"""The `auto` solver's model of links: options, link constraints, and connectivity as cuts."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, quicksum

from beamforming.arrays import Bools, Floats, Ints
from beamforming.metrics import component_labels
from optimizer.mip.links import Steering
from optimizer.mip.scip import guarded, new_model, optimize
from optimizer.objectives import MIN_LINKS
from optimizer.problem import Problem
from optimizer.prove.relays import Relays
from optimizer.tracker import Tracker

_LEAST_VIOLATION = 0.05


def branch_and_cut(problem: Problem, partitions: Sequence[Ints] | None, tracker: Tracker, seed: int) -> None:
    """Optimise the links, eq. (17) or (25), over the configurations whose components are one of `partitions`.

    A partition gives each node's component. With None, connectivity is left out.
    """
    model = new_model(seed)
    steering = Steering(model, problem)
    links = steering.add_links(tracker.objective is MIN_LINKS)
    model.setObjective(quicksum(links), "maximize" if tracker.objective.maximize else "minimize")
    model.setHeuristics(SCIP_PARAMSETTING.OFF)  # annealing has done better already
    # Zero-half cuts at the root remove the odd cycles of links that half beams would all make by half.
    model.setParam("separating/zerohalf/freq", 0)
    model.setParam("separating/maxrounds", 1)  # below the root
    if partitions:
        # The cuts are out of sight of whatever looks for symmetry or for independent parts.
        model.setParams(
            {"misc/usesymmetry": 0, "misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
        )
        model.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
        handler = _Connected(steering, links, partitions)
        model.includeConshdlr(
            handler,
            "connected",
            "each component",
            enfopriority=-1,
            chckpriority=-10_000_000,
            sepafreq=1,
            needscons=False,
        )
        if tracker.objective is MIN_LINKS:
            model.addCons(quicksum(links) >= tracker.bound)
    optimize(model, steering.beams_deg, tracker)


class _Connected(Conshdlr):
    """One of the partitions is chosen, and each of its components is connected."""

    def __init__(self, steering: Steering, links: list[Any], partitions: Sequence[Ints]) -> None:
        model, problem = steering.model, steering.problem
        self._problem, self._partitions, self._links = problem, partitions, links
        self._relays = Relays(problem)
        self._elements = [x for takes in steering.takes for x in takes] + links
        self._chosen = [model.addVar(vtype="B") for _ in partitions]
        model.addCons(quicksum(self._chosen) == 1)
        for link, exists in zip(problem.links, links, strict=True):
            if len(together := self._together(link.a, link.b)) < len(partitions):
                model.addCons(exists <= quicksum(self._chosen[i] for i in together))

    @guarded
    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        split = next(self._splits(solution), None)
        return {"result": SCIP_RESULT.FEASIBLE if split is None else SCIP_RESULT.INFEASIBLE}

    @guarded
    def consenfolp(self, *arguments: Any) -> dict[str, Any]:
        splits = list(self._splits(None))
        for inside, source, sink in splits:
            across = np.flatnonzero(inside[self._problem.a] != inside[self._problem.b])
            self._add_cut([self._links[i] for i in across], source, sink)
        return {"result": SCIP_RESULT.CONSADDED if splits else SCIP_RESULT.FEASIBLE}

    consenfops = consenfolp

    @guarded
    def conssepalp(self, *arguments: Any) -> dict[str, Any]:
        chosen = self._values(None, self._chosen)
        wanted = []
        partition = self._partitions[int(chosen.argmax())]
        busiest = np.argsort(-self._problem.source.degrees, kind="stable")
        for label in range(partition.max() + 1):
            source, *sinks = busiest[partition[busiest] == label].tolist()
            wanted += [
                (source, sink, chosen[self._together(source, sink)].sum() - _LEAST_VIOLATION)
                for sink in sinks
            ]
        cuts = self._relays.small_cuts(self._values(None, self._elements), wanted)
        for source, sink, elements in cuts:
            self._add_cut([self._elements[i] for i in elements], source, sink)
        return {"result": SCIP_RESULT.CONSADDED if cuts else SCIP_RESULT.DIDNOTFIND}

    @guarded
    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        for variable in self._elements + self._chosen:
            self.model.addVarLocksType(
                self.model.getTransformedVar(variable), kind, positive + negative, positive + negative
            )

    def _values(self, solution: Any, variables: list[Any]) -> Floats:
        return np.array([self.model.getSolVal(solution, variable) for variable in variables])

    def _together(self, a: int, b: int) -> list[int]:
        return [i for i, partition in enumerate(self._partitions) if partition[a] == partition[b]]

    def _splits(self, solution: Any) -> Iterator[tuple[Bools, int, int]]:
        """Each component of a whole-numbered solution that falls short, a node in it, and one it lacks."""
        partition = self._partitions[int(self._values(solution, self._chosen).argmax())]
        exist = self._values(solution, self._links) > 0.5
        labels = component_labels(len(partition), self._problem.a[exist], self._problem.b[exist])
        for node in np.unique(labels, return_index=True)[1].tolist():
            inside = labels == labels[node]
            if (lacking := (partition == partition[node]) & ~inside).any():
                yield inside, node, int(lacking.argmax())

    def _add_cut(self, variables: list[Any], source: int, sink: int) -> None:
        together = quicksum(self._chosen[i] for i in self._together(source, sink))
        self.model.addCons(quicksum(variables) >= together, removable=True)
