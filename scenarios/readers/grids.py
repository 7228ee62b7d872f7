"""Map grids: from a projected system's coordinates, or UTM's zones, to longitude and latitude."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from beamforming.arrays import Bools, Floats
from beamforming.errors import InputError, warn
from scenarios.readers import columns
from scenarios.readers.degrees import meaning, signs_of
from scenarios.readers.numbers import shown
from scenarios.readers.table import Table

_ZONE = re.compile(r"(?:utm|zone|[ _])*(\d{1,2})(?:[.,]0)? ?([a-z]*)")

#: Band S lies between these northings. Within them, "32S" may be that band or the southern hemisphere.
_BAND_S_M = 3.53e6, 4.44e6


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


def row_systems(table: Table, points_m: Floats, crs: Any) -> tuple[list[str], set[int]]:
    """Each row's system, by an EPSG or UTM zone column, and the columns used. Nothing if there is none.

    `crs` is the user's. It overrides a single zone, and settles the hemisphere of several.
    """
    placed: Bools = np.nan_to_num(points_m).prod(axis=1) != 0
    for column in columns.fitting(table.names, "(?:.*_)?(?:epsg|srid|crs|srs)(?:_?code)?"):
        cells = table.column(column)
        if crs is None and all(
            re.fullmatch(r"(?i)(epsg:)?\d{4,5}", cells[i]) for i in np.flatnonzero(placed)
        ):
            return cells, {column}
    eastings_m = points_m[placed, 0]
    if not (len(eastings_m) and eastings_m.min() >= 1e5 and eastings_m.max() <= 9e5):
        return [], set()
    for column in columns.fitting(table.names, ".*(?:zon[ea]|f?uso|huso|fuseau).*|utm|gzd"):
        zones = [_ZONE.fullmatch(cell.lower()) for cell in table.column(column)]
        if all(zone and 1 <= int(zone[1]) <= 60 for zone, there in zip(zones, placed, strict=True) if there):
            pairs = [
                (int(zone[1]), zone[2]) if zone and there else None
                for zone, there in zip(zones, placed, strict=True)
            ]
            return _utm_systems(table, column, pairs, points_m[:, 1], crs)
    return [], set()


def _utm_systems(
    table: Table, column: int, zones: list[tuple[int, str] | None], northings_m: Floats, crs: Any
) -> tuple[list[str], set[int]]:
    used, letters = {column}, [zone[1] if zone else "" for zone in zones]
    for other, name in enumerate(table.names):
        cells = [cell.lower() for cell in table.column(other)]
        is_band = columns.fitting([name], ".*(?:band|letter).*") and all(len(cell) < 2 for cell in cells)
        is_side = (
            meaning(name)[1] == "side"
            and "dir" not in name.lower()
            and signs_of(cells, "latitude") is not None
        )
        if other != column and (is_band or is_side):
            letters = cells if is_band else [{"n": "north", "s": "south"}.get(cell[:1], "") for cell in cells]
            used.add(other)
    stated = crs.utm_zone if crs else None
    has_bands = any(len(letter) == 1 and letter not in "ns" for letter in letters)

    def code(row: int, number: int) -> int | None:
        letter = letters[row]
        if len(letter) > 1:
            north = letter.startswith("n")
        elif letter == "s" and not has_bands and not _BAND_S_M[0] < northings_m[row] < _BAND_S_M[1]:
            north = False
        elif letter and (letter != "s" or has_bands):
            north = letter >= "n"
        elif stated:
            north = stated.endswith("N")
        else:
            return None
        return (32600 if north else 32700) + number

    keys = {row: (zone[0], code(row, zone[0])) for row, zone in enumerate(zones) if zone}
    first, (number, epsg) = next(iter(keys.items()))
    either = f"--crs EPSG:{32600 + number} (north) or --crs EPSG:{32700 + number} (south)"
    if len(set(keys.values())) == 1:
        if crs is None:
            warn(
                f"{table.where()}: all rows share one {shown(table.names[column])}, "
                "so they are read as a plane. If that is a UTM zone, true north and longitudes need "
                f"{f'--crs EPSG:{epsg}' if epsg else either}"
            )
        elif stated and int(stated[:-1]) != number:
            raise InputError(f"{table.where(first)}: the zone is {number}, but --crs is for zone {stated}")
        return [], used
    if crs and not stated:
        return [], set()
    for row, (_, epsg) in keys.items():
        if epsg is None:
            raise InputError(
                f"{table.where(row)}: the UTM zone {shown(table.rows[row].cells[column])} may lie north or "
                f"south of the equator; give {either}, and each row keeps its own zone"
            )
    return [str(keys[row][1]) if row in keys else "" for row in range(len(zones))], used
