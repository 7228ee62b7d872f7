"""The appendix's continuous angles, for the keyhole.

A big-M row holds only to within a tolerance, so the angles that SCIP returns are never used. Every arc is
widened a little, which makes the model a relaxation with a valid bound. The beams are real options that
cover what the indicators claim, and a claim that no beam meets is cut off before the model is solved again.
"""

import math
from collections.abc import Iterable
from functools import reduce
from operator import and_
from typing import Any

from pyscipopt import Model, quicksum

from optimizer.mip.links import Steering
from optimizer.problem.finite import Problem, members
from optimizer.problem.options import half_aperture_deg

MARGIN_RAD = 1e-4

#: A node, and sets of its options that have nothing in common.
Conflict = tuple[int, tuple[int, ...]]


class AngleSteering(Steering):
    """A continuous angle γ for each node that has one. `problem` must keep the dominated options.

    With `both_ways`, an indicator of 0 also claims that the neighbour is outside the main lobe.
    """

    def __init__(self, model: Model, problem: Problem, both_ways: bool) -> None:
        mounts = {
            node: mount for node, mount in enumerate(problem.source.mounts) if mount.steering_deg is None
        }
        super().__init__(model, problem, mounts)
        self._both_ways = both_ways
        self._angles = {node: model.addVar(f"gamma_{node}", ub=math.tau) for node in mounts}
        for node, mount in mounts.items():
            if mount.scan_deg < 360:
                self._confine(node, 1, math.radians(mount.heading_deg), math.radians(mount.scan_deg))
        self._covers: list[dict[int, Any]] = [{} for _ in range(len(problem))]
        self._bearings_rad: dict[tuple[int, int], float] = {}
        positions_m = problem.source.snapshot.positions_m
        for a, b, ways in problem.links:
            for at_a, at_b in ways:
                for node, other, options in (a, b, at_a), (b, a, at_b):
                    east_m, north_m = positions_m[other] - positions_m[node]
                    self._bearings_rad[node, options] = math.atan2(north_m, east_m)
        #: The false claims in the solutions read so far.
        self.conflicts: set[Conflict] = set()

    def indicator(self, node: int, options: int) -> Any:
        if node not in self._angles:
            return super().indicator(node, options)
        covers = self._covers[node]
        if options not in covers:
            covers[options] = self.model.addVar(f"b_{node}_{len(covers)}", "B")
            bearing_rad = self._bearings_rad[node, options]
            aperture_rad = math.radians(2 * half_aperture_deg(self.problem.source, node))
            self._confine(node, covers[options], bearing_rad, aperture_rad)
            if self._both_ways:
                self._confine(node, 1 - covers[options], bearing_rad + math.pi, math.tau - aperture_rad)
        return covers[options]

    def forbid(self, conflicts: Iterable[Conflict]) -> None:
        """Cut off the false claims that an earlier model of the same problem made."""
        for node, claims in sorted(conflicts):
            covers, everything = self._covers[node], self.problem.everything(node)
            terms = (covers[claim] if claim in covers else 1 - covers[everything ^ claim] for claim in claims)
            self.model.addCons(quicksum(terms) <= len(claims) - 1)

    def _confine(self, node: int, indicator: Any, middle_rad: float, width_rad: float) -> None:
        """Let `indicator` be 1 only if the angle of `node` is within the arc."""
        model, angle = self.model, self._angles[node]
        low = (middle_rad - width_rad / 2 - MARGIN_RAD) % math.tau
        high = low + width_rad + 2 * MARGIN_RAD
        below, above = model.addVar(vtype="B"), model.addVar(vtype="B")  # b' and b''
        if high <= math.tau:
            model.addCons(2 * indicator <= (1 - below) + (1 - above))  # eq. (15), (A.1)
        else:
            high -= math.tau
            model.addCons(indicator <= (1 - below) + (1 - above))  # eq. (A.2), (A.3): the arc crosses 0
        model.addCons(angle >= low * (1 - below))  # eq. (13), (14), with a' and a'' substituted
        model.addCons(angle <= high + (math.tau - high) * above)

    def option(self, node: int, solution: Any) -> int:
        if node not in self._angles:
            return super().option(node, solution)
        everything = self.problem.everything(node)
        claims = []
        for options, covers in self._covers[node].items():
            if self.model.getSolVal(solution, covers) > 0.5:
                claims.append(options)
            elif self._both_ways:
                claims.append(everything ^ options)
        if common := reduce(and_, claims, everything):
            return next(members(common))
        for claim in list(claims):
            others = [other for other in claims if other != claim]
            if not reduce(and_, others, everything):
                claims = others
        self.conflicts.add((node, tuple(claims)))
        return next(members(claims[0]))
