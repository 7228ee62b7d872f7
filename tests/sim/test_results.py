"""The declared types are those of real results."""

import json
import types
from typing import Any, Literal, NotRequired, Union, get_args, get_origin, is_typeddict

from shapely import LineString, MultiPolygon, Point, box

from beamforming import Keyhole, LinkBudget, Obstacle
from sim import Settings, compare
from sim.results import Result
from tests.sim.support import scenario_of


def faults(value, kind, path=""):
    """Where `value` is not of the type `kind`."""
    origin, args = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        names = (kind.__required_keys__ - value.keys()) | (value.keys() - kind.__annotations__.keys())
        inner = (faults(value[n], k, f"{path}/{n}") for n, k in kind.__annotations__.items() if n in value)
        return {f"{path}/{name}" for name in names}.union(*inner)
    if origin in (NotRequired, Union, types.UnionType):
        return set() if value is None and type(None) in args else faults(value, args[0], path)
    if origin in (list, dict) and isinstance(value, origin):
        items = value.values() if origin is dict else value
        return set().union(*(faults(item, args[-1], path) for item in items))
    fits = value in args if origin is Literal else kind is Any or type(value) in (kind, kind is float and int)
    return set() if fits else {path}


def test_a_result_has_the_declared_fields_and_is_strict_json():
    shapes = LineString([(0, 9), (5, 9)]), MultiPolygon([box(9, 9, 20, 20) - Point(15, 15).buffer(2, 1)])
    scenario = scenario_of(
        [(0, 0), (0, 0), (80, 0)],
        antennas={1: Keyhole(90)},
        budgets={2: LinkBudget(10)},
        heights_m=[0, 0, 5],
        gateways={0},
        obstacles=[Obstacle(shapes[0]), Obstacle(shapes[1], 3, 10)],
    )
    for result in (
        compare(Settings(nodes=3, fail="1@1", duration_s=2, samples=2, compare_optimum=True), ["tndb"]),
        compare(Settings(compare_optimum=True), ["omni", "rdb"], scenario=scenario),
    ):
        assert not faults(result, Result)
        assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert [(each["kind"], len(each["points_m"])) for each in result["obstacles"]] == [
        ("line", 1),
        ("polygon", 2),
    ]
