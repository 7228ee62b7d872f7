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

from beamforming import Keyhole
from optimizer.beam_sets import BeamSets, members
from optimizer.mip.links import Steering

MARGIN_RAD = 1e-4

#: A node, and sets of its options that have nothing in common.
Conflict = tuple[int, tuple[int, ...]]


class AngleSteering(Steering):
    """A continuous angle γ for each node. `sets` must keep the dominated options.

    With `both_ways`, an indicator of 0 also claims that the neighbour is outside the main lobe.
    """

    def __init__(self, model: Model, sets: BeamSets, both_ways: bool) -> None:
        super().__init__(model, sets)
        antenna = sets.problem.snapshot.antenna
        assert isinstance(antenna, Keyhole)
        self._aperture_rad = math.radians(antenna.aperture_deg)
        self._both_ways = both_ways
        self._angles = [model.addVar(f"gamma_{node}", ub=math.tau) for node in range(sets.nodes)]
        self._covers: list[dict[int, Any]] = [{} for _ in range(sets.nodes)]
        self._bearings_rad: dict[tuple[int, int], float] = {}
        positions_m = sets.problem.snapshot.positions_m
        for link in sets.links:
            for step in link.steps:
                for node, other, options in (link.a, link.b, step[0]), (link.b, link.a, step[1]):
                    east_m, north_m = positions_m[other] - positions_m[node]
                    self._bearings_rad[node, options] = math.atan2(north_m, east_m)
        #: The false claims in the solutions read so far.
        self.conflicts: set[Conflict] = set()

    def indicator(self, node: int, options: int) -> Any:
        covers = self._covers[node]
        if options not in covers:
            covers[options] = self.model.addVar(f"b_{node}_{len(covers)}", "B")
            bearing_rad = self._bearings_rad[node, options]
            self._confine(node, covers[options], bearing_rad, self._aperture_rad)
            if self._both_ways:
                self._confine(node, 1 - covers[options], bearing_rad + math.pi, math.tau - self._aperture_rad)
        return covers[options]

    def beams_deg(self, solution: Any) -> list[float]:
        return self.sets.beams_deg([self._option(node, solution) for node in range(self.sets.nodes)])

    def forbid(self, conflicts: Iterable[Conflict]) -> None:
        """Cut off the false claims that an earlier model of the same sets made."""
        for node, claims in sorted(conflicts):
            covers, everything = self._covers[node], self.sets.everything(node)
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

    def _option(self, node: int, solution: Any) -> int:
        everything = self.sets.everything(node)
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
