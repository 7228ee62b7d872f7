"""Walls and buildings. A ray is a straight line: it loses power on them, and never goes round them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError


@dataclass(frozen=True)
class Obstacle:
    """A shapely line or polygon, or several as one geometry, in the positions' metres.

    A ray that meets it, touching included, loses `loss_db` once; by default it is blocked. Where nodes have
    heights, a ray passes if it is above `height_m` wherever it crosses.
    """

    shape: Any
    loss_db: float = math.inf
    height_m: float = math.inf

    def __post_init__(self) -> None:
        import shapely

        if not (isinstance(self.shape, shapely.Geometry) and shapely.get_dimensions(self.shape) >= 1):
            raise InputError(f"an obstacle's shape must be a shapely line or polygon, not {self.shape!r}")
        if self.shape.is_empty or not np.isfinite(shapely.get_coordinates(self.shape)).all():
            raise InputError("an obstacle's shape needs finite coordinates")
        if not (self.loss_db >= 0 and self.height_m > -math.inf):
            raise InputError(
                "an obstacle needs a loss of at least 0 dB and a height, "
                f"not {self.loss_db} and {self.height_m}"
            )


class Obstacles(tuple[Obstacle, ...]):
    """Obstacles with their spatial index, which snapshots of a moving network share."""

    @staticmethod
    def of(obstacles: Iterable[Obstacle]) -> "Obstacles":
        if isinstance(obstacles, Obstacles):
            return obstacles
        made = Obstacles(obstacles)
        if not all(isinstance(obstacle, Obstacle) for obstacle in made):
            raise InputError("obstacles must each be an Obstacle, such as Obstacle(shape, loss_db=12)")
        return made

    @cached_property
    def _index(self) -> tuple[Any, Floats, Floats]:
        import shapely

        losses_db, heights_m = np.array([(each.loss_db, each.height_m) for each in self], dtype=float).T
        return shapely.STRtree([each.shape for each in self]), losses_db, heights_m

    def loss_db(self, ends_m: Floats, heights_m: Floats | None) -> Floats:
        """The loss of each ray. `ends_m[ray]` has the (x, y) of its ends, and `heights_m[ray]` their z."""
        import shapely

        tree, losses_db, tops_m = self._index
        ray, obstacle = tree.query(_segments(ends_m), predicate="intersects")
        if heights_m is not None:
            low, top_m = heights_m[ray].argmin(axis=1), tops_m[obstacle]
            low_m, high_m = heights_m[ray, low], heights_m[ray, 1 - low]
            met = low_m <= top_m
            rising = np.flatnonzero(met & (high_m > top_m))  # only the part of these below the top counts
            share = (top_m[rising] - low_m[rising]) / (high_m[rising] - low_m[rising])
            foot_m, head_m = ends_m[ray[rising], low[rising]], ends_m[ray[rising], 1 - low[rising]]
            below = _segments(np.stack((foot_m, foot_m + share[:, None] * (head_m - foot_m)), axis=1))
            met[rising] = shapely.intersects(below, tree.geometries[obstacle[rising]])
            ray, obstacle = ray[met], obstacle[met]
        order = np.lexsort((obstacle, ray))  # so that the sum is the same to the last bit in any batch
        return np.bincount(ray[order], losses_db[obstacle[order]], len(ends_m)).astype(float)


def _segments(ends_m: Floats) -> Any:
    """Shapely lines. One of no length is not valid there, so it is a point."""
    import shapely

    segments = shapely.linestrings(ends_m)
    no_length = (ends_m[:, 0] == ends_m[:, 1]).all(axis=1)
    segments[no_length] = shapely.points(ends_m[no_length, 0])
    return segments
