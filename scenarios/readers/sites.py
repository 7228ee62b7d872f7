"""What every positions format is read into, and the checks that they share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from beamforming.arrays import Floats
from beamforming.errors import InputError, warn
from scenarios.limits import MAX_COORDINATE_M, MAX_NODES
from scenarios.projection import Projection
from scenarios.readers.numbers import shown

#: Beyond this distance from the centre, the projection stretches distances by more than 0.1%.
FAR_M = 500e3


@dataclass(frozen=True, eq=False)
class Layout:
    """Named positions, with the projection that made them if the file was in degrees."""

    ids: tuple[str, ...]
    positions_m: Floats
    projection: Projection | None = None


@dataclass(frozen=True, eq=False)
class Sites:
    """A file's points as written. `places` say where each stands in the file, such as "line 7"."""

    path: str
    places: list[str]
    ids: list[str] | None
    points: Floats
    units: Literal["metres", "degrees", "unknown"]

    def layout(self) -> Layout:
        """Check the points, and project them if they are in degrees. Without ids, nodes count from 0."""
        ids = tuple(map(str, range(len(self.points))) if self.ids is None else self.ids)
        self._check_ids(ids)
        if self.units == "degrees":
            return Layout(ids, *self._project())
        for place, point in zip(self.places, self.points.tolist(), strict=True):
            if not all(abs(value) <= MAX_COORDINATE_M for value in point):
                raise InputError(f"{self.path}, {place}: {point} is not within ±{MAX_COORDINATE_M:g} m")
        if self.units == "unknown":
            advice = "give --units degrees (x is the longitude) or --units metres"
            if looks_like_degrees(self.points):
                raise InputError(f"{self.path}: the coordinates look like degrees, not metres; {advice}")
            if _could_be_degrees(self.points):
                warn(f"{self.path}: read as metres, though the values would also fit degrees; {advice}")
        return Layout(ids, self.points)

    def _check_ids(self, ids: tuple[str, ...]) -> None:
        advice = "choose other ids with --id-column, or number the nodes with --id-column none"
        seen: dict[str, str] = {}
        for place, name in zip(self.places, ids, strict=True):
            if not name:
                raise InputError(f"{self.path}, {place}: the id is empty; {advice}")
            if name in seen:
                raise InputError(f"{self.path}, {place}: the id {shown(name)} repeats {seen[name]}; {advice}")
            seen[name] = place

    def _project(self) -> tuple[Floats, Projection]:
        for place, (longitude, latitude) in zip(self.places, self.points.tolist(), strict=True):
            if not (-180 <= longitude <= 360 and -90 <= latitude <= 90):
                raise InputError(
                    f"{self.path}, {place}: longitude {longitude:g}, latitude {latitude:g} is not on Earth. "
                    "Are the two swapped? For coordinates in metres, give --units metres"
                )
        projection = Projection.around(self.points)
        positions_m = projection.positions_m(self.points)
        distances_m = np.hypot(*positions_m.T)
        if distances_m.max() > FAR_M:
            warn(
                f"{self.path}, {self.places[distances_m.argmax()]}: {distances_m.max() / 1e3:,.0f} km from "
                "the centre of the layout, where the projection distorts distances; check the coordinates"
            )
        return positions_m, projection


def check_count(nodes: int, where: str) -> None:
    """Refuse more nodes than the limit. Readers call this as they go, to stop early."""
    if nodes > MAX_NODES:
        raise InputError(f"{where}: more than the limit of {MAX_NODES:,} nodes")


def looks_like_degrees(points: Floats) -> bool:
    """Whether, taken as metres, the points would huddle within 2 m of each other away from the origin."""
    extent = np.ptp(points, axis=0).max()
    return _could_be_degrees(points) and bool(0 < extent < 2 and np.abs(points).max() > 4 * extent)


def _could_be_degrees(points: Floats) -> bool:
    """In range either way round, and finer than half a degree, which is too coarse to place a radio."""
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    return bool(smaller <= 90 and larger <= 360 and (points % 0.5).any())
