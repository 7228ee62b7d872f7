"""What a chart of connectivity shows."""

from typing import NamedTuple


class Measure(NamedTuple):
    """A `field` of any network, and the field of an optimum that bounds it if the objective has a bound."""

    field: str
    bound: str
    title: str


_PATHS = Measure("path_probability", "path_probability_bound", "path probability")
_GATEWAYS = Measure("to_gateway", "bound", "nodes that reach a gateway")

MEASURES = {measure.field: measure for measure in (_PATHS, _GATEWAYS)}


def main_measure(*objectives: str) -> Measure:
    """For a chart of runs under these objectives."""
    return _GATEWAYS if set(objectives) == {"to-gateway"} else _PATHS
