"""Between longitude and latitude, and the plane in metres on which everything is computed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamforming.angles import wrap_deg
from beamforming.arrays import Floats


@dataclass(frozen=True)
class Projection:
    """The azimuthal equidistant projection of WGS 84 about a centre, where +x is east and +y north.

    Methods take one (x, y) or (longitude, latitude) pair, or an array with one pair a row.
    """

    longitude_deg: float
    latitude_deg: float

    @classmethod
    def around(cls, lon_lat_deg: Floats) -> "Projection":
        """Centred on the points' median, which neither a stray point nor the 180th meridian disturbs."""
        lon, lat = np.radians(lon_lat_deg).T
        x, y, z = np.median([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
        return cls(*np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(6).tolist())

    @cached_property
    def _proj(self) -> Any:
        from pyproj import Proj

        return Proj(proj="aeqd", lon_0=self.longitude_deg, lat_0=self.latitude_deg, ellps="WGS84")

    def positions_m(self, lon_lat_deg: ArrayLike) -> Floats:
        """(x, y) for each (longitude, latitude)."""
        return self._convert(lon_lat_deg, inverse=False)

    def lon_lat_deg(self, positions_m: ArrayLike) -> Floats:
        """(longitude, latitude) for each (x, y)."""
        return self._convert(positions_m, inverse=True)

    def compass_deg(self, positions_m: ArrayLike, beams_deg: ArrayLike) -> Floats:
        """The bearing of each beam, clockwise from true north at its own position."""
        from pyproj import Geod

        beams = np.radians(beams_deg)
        ahead_m = np.add(positions_m, np.stack((np.cos(beams), np.sin(beams)), axis=-1))
        here, ahead = np.broadcast_arrays(self.lon_lat_deg(positions_m), self.lon_lat_deg(ahead_m))
        (lon, lat), (lon_ahead, lat_ahead) = _columns(here), _columns(ahead)
        azimuths_deg = Geod(ellps="WGS84").inv(lon, lat, lon_ahead, lat_ahead)[0]
        return wrap_deg(np.reshape(azimuths_deg, here.shape[:-1]).round(5))  # 359.9999999 is north: 0

    def _convert(self, pairs: ArrayLike, inverse: bool) -> Floats:
        return np.column_stack(self._proj(*_columns(pairs), inverse=inverse)).reshape(np.shape(pairs))


def _columns(pairs: ArrayLike) -> list[list[float]]:
    """Plain lists, since pyproj mistakes an array of one element for a scalar."""
    return np.reshape(pairs, (-1, 2)).T.tolist()
