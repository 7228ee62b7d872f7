"""Map grids: from a reference system's coordinates to longitude and latitude."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.readers.numbers import shown


def system(name: str, where: str) -> Any:
    """The reference system that `name` gives as an EPSG code, a PROJ string or WKT."""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    name = name.strip()
    try:
        crs = CRS.from_user_input(f"EPSG:{name}" if name.isdigit() else name)
    except (ProjError, ValueError):
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{where}: cannot convert from the crs {shown(name)}; name it as in --crs EPSG:32632, "
            "or for a local plane give --units metres"
        )
    return crs


def to_degrees(points: Floats, crs: Any, where: str, metres_per_unit: float | None = None) -> Floats:
    """(longitude, latitude) for (easting, northing) rows, in the system's own unit unless one is given."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    own = crs.axis_info[0].unit_conversion_factor
    if metres_per_unit and crs.is_projected and abs(metres_per_unit / own - 1) > 1e-5:  # "ft" is either foot
        points = points * (metres_per_unit / own)
    try:
        with _offline():
            transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
            degrees = np.column_stack(transformer.transform(*points.T.tolist()))
    except ProjError:
        raise InputError(
            f"{where}: cannot convert from {shown(crs.name)} to longitude and latitude"
        ) from None
    placed = degrees[np.nan_to_num(points).any(axis=1) & ~np.isnan(points).any(axis=1)]
    if not np.isfinite(placed).all():
        raise InputError(f"{where}: the coordinates are not on Earth in {shown(crs.name)}")
    if len(placed) and crs.area_of_use:
        west, south, east, north = crs.area_of_use.bounds
        longitude, latitude = np.median(placed, axis=0)
        across = (longitude - west + 5) % 360 <= (east - west if east > west else east - west + 360) + 10
        if not (across and south - 2 <= latitude <= north + 2):
            warn(
                f"{where}: latitude {latitude:.3f}, longitude {longitude:.3f} is outside the area of "
                f"{shown(crs.name)}; check the system, and that --x-column is the easting"
            )
    return degrees


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ downloads datum grids if the environment lets it."""
    from pyproj import network

    enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(enabled)
