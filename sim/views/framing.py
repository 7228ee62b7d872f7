"""Which nodes a map should frame, so that a few distant ones do not shrink the rest to a dot."""

from collections.abc import Sequence

import numpy as np

from beamforming.arrays import Floats
from sim.results import NodeResult, Result
from sim.views.captions import counted

_FEWEST_NODES = 20


def positions_of(nodes: Sequence[NodeResult]) -> Floats:
    return np.array([(node["x_m"], node["y_m"]) for node in nodes])


def framed(result: Result) -> tuple[Floats, str]:
    """The positions to fit in view, and a sentence about the others, if there are any."""
    positions_m = positions_of(result["nodes"])
    distances_m = np.hypot(*(positions_m - np.median(positions_m, axis=0)).T)
    reach_m = 4 * np.quantile(distances_m, 0.75)
    near = distances_m <= reach_m
    if len(positions_m) < _FEWEST_NODES or reach_m == 0 or near.all():
        return positions_m, ""
    return positions_m[near], f"The view is not widened for {counted(int(np.sum(~near)), 'distant node')}."
