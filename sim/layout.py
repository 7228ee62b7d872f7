"""The nodes, their antenna and the obstacles, as a result describes them."""

import math
from collections.abc import Iterator
from typing import Any, cast

from beamforming import Antenna, Obstacle
from scenarios import Scenario, ScenarioSettings
from scenarios.export import own_attributes
from sim.results import AntennaResult, NodeResult, ObstacleResult


def antenna_data(antenna: Antenna) -> AntennaResult:
    return {
        "peak_dbi": antenna.peak_dbi,
        "beamwidth_deg": antenna.main_lobe_deg,
        "directions": antenna.directions,
    }


def nodes_data(scenario: Scenario, time_s: float, settings: ScenarioSettings) -> list[NodeResult]:
    snapshot = scenario.snapshot(time_s)
    nodes: list[dict[str, Any]] = [
        {"id": name, "x_m": x_m, "y_m": y_m, "on": node not in snapshot.off}
        for node, (name, (x_m, y_m)) in enumerate(
            zip(scenario.ids, snapshot.positions_m.tolist(), strict=True)
        )
    ]
    if scenario.projection:
        degrees = scenario.projection.lon_lat_deg(snapshot.positions_m).round(10).tolist()
        for node, (longitude_deg, latitude_deg) in zip(nodes, degrees, strict=True):
            node |= {"longitude_deg": longitude_deg, "latitude_deg": latitude_deg}
    # Nodes that all have the same radio of their own still differ from the settings.
    owns = own_attributes(snapshot, with_radios=bool(settings.node_settings or settings.group))
    return [cast(NodeResult, node | own) for node, own in zip(nodes, owns, strict=True)]


def obstacles_data(scenario: Scenario) -> list[ObstacleResult]:
    return [part for obstacle in scenario.start.obstacles for part in _parts(obstacle, obstacle.shape)]


def _parts(obstacle: Obstacle, shape: Any) -> Iterator[ObstacleResult]:
    import shapely
    from shapely.geometry.polygon import orient

    for part in getattr(shape, "geoms", ()):
        yield from _parts(obstacle, part)
    if isinstance(shape, (shapely.Polygon, shapely.LineString)) and not shape.is_empty:
        is_polygon = isinstance(shape, shapely.Polygon)
        lines = shapely.get_rings(orient(shape)) if is_polygon else [shape]  # holes run the other way round
        yield {
            "kind": "polygon" if is_polygon else "line",
            "points_m": [shapely.get_coordinates(line).round(3).tolist() for line in lines],
            "loss_db": obstacle.loss_db if obstacle.loss_db < math.inf else None,
            "height_m": obstacle.height_m if obstacle.height_m < math.inf else None,
        }
