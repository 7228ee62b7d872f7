"""Where the nodes start, and what else their file says of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from beamforming.arrays import Floats
from scenarios.projection import Projection

if TYPE_CHECKING:  # the readers are imported only when a file is read
    from scenarios.readers.coordinates import Points
    from scenarios.readers.table import Table


@dataclass(frozen=True, eq=False)
class Layout:
    """Named positions, with the projection that made them if the file placed them on Earth.

    From a file, `points` tells its coordinates, and `table` has each node's other columns or properties.
    """

    ids: tuple[str, ...]
    positions_m: Floats
    projection: Projection | None = None
    heights_m: Floats | None = None
    points: Points | None = None
    table: Table | None = None
