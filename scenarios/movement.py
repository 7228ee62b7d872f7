"""Nodes on the move: along recorded waypoints, or by the random waypoint model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamforming import InputError
from beamforming.arrays import Floats, Ints
from beamforming.streams import hashed_uniform

#: A random leg and its pause last at least this long, so that time advances even in an area of no size.
SHORTEST_LEG_S = 0.1


class Waypoints:
    """Straight lines between each node's (time, x, y) or (time, x, y, z) rows, which are in order of time.

    A node stands still before its first row and after its last. Two rows at one time are a jump.
    """

    def __init__(self, tracks: Sequence[ArrayLike]) -> None:
        arrays = [
            np.reshape(track, (-1, np.shape(track)[1] if np.ndim(track) == 2 else 3)) for track in tracks
        ]
        counts = np.array([len(array) for array in arrays])
        rows = np.concatenate(arrays, dtype=float)
        nodes = np.repeat(np.arange(len(arrays)), counts)
        self._times_s, self._places_m = rows[:, 0], rows[:, 1:]
        self._last = np.cumsum(counts) - 1
        self._first = self._last - counts + 1
        self._keys = nodes + 1j * self._times_s  # complex numbers sort by real part first: node, then time
        moved = (np.diff(nodes) == 0) & np.diff(self._places_m, axis=0).any(axis=1)
        self.end_s = float(self._times_s[1:][moved].max(initial=0.0))

    def positions_m(self, time_s: float) -> Floats:
        """One (x, y) row a node."""
        return self._at(time_s)[:, :2]

    def heights_m(self, time_s: float) -> Floats:
        """Each node's z, if the rows have one."""
        return self._at(time_s)[:, 2]

    def _at(self, time_s: float) -> Floats:
        after = np.searchsorted(self._keys, np.arange(len(self._first)) + complex(0, time_s), side="right")
        before, after = np.maximum(after - 1, self._first), np.minimum(after, self._last)
        span_s = self._times_s[after] - self._times_s[before]
        share = np.divide(time_s - self._times_s[before], span_s, out=np.zeros(len(span_s)), where=span_s > 0)
        return self._places_m[before] + share[:, None] * (self._places_m[after] - self._places_m[before])


class _Legs(NamedTuple):
    """Each node's current leg."""

    number: Ints
    from_m: Floats
    to_m: Floats
    start_s: Floats
    travel_s: Floats
    end_s: Floats


class RandomWaypoint:
    """Each node walks to a uniform point of a rectangle at a uniform speed, pauses, and repeats for ever.

    Positions depend on the seed and the time alone. Only the current legs are held, so memory is constant,
    and a query for an earlier leg replays the walk from the start.
    """

    end_s = None

    def __init__(
        self, start_m: Floats, corners_m: Floats, speeds_mps: tuple[float, float], pause_s: float, seed: int
    ) -> None:
        """`corners_m` holds the rectangle's lowest and highest corner; `speeds_mps`, least and most."""
        self._low = np.append(corners_m[0], speeds_mps[0])
        self._high = np.append(corners_m[1], speeds_mps[1])
        self._pause_s, self._seed = pause_s, seed
        nodes = np.arange(len(start_m))
        self._first = self._legs = self._draw(nodes, np.zeros_like(nodes), start_m, np.zeros(len(nodes)))

    def positions_m(self, time_s: float) -> Floats:
        """One (x, y) row a node."""
        if not math.isfinite(time_s):
            raise InputError(f"the time must be finite, not {time_s}")
        legs = self._legs
        if time_s < legs.start_s.max():
            legs = self._first
        while len(due := np.flatnonzero(legs.end_s <= time_s)):
            following = self._draw(due, legs.number[due] + 1, legs.to_m[due], legs.end_s[due])
            legs = _Legs._make(array.copy() for array in legs)  # other threads may be reading these
            for array, values in zip(legs, following, strict=True):
                array[due] = values
        self._legs = legs
        share = np.clip((time_s - legs.start_s) / legs.travel_s, 0.0, 1.0)
        return legs.from_m + share[:, None] * (legs.to_m - legs.from_m)

    def _draw(self, nodes: Ints, number: Ints, from_m: Floats, start_s: Floats) -> _Legs:
        uniform = hashed_uniform(self._seed, nodes[:, None], 3 * number[:, None] + np.arange(3))
        drawn = self._low + uniform * (self._high - self._low)
        to_m, speed_mps = drawn[:, :2], drawn[:, 2]
        travel_s = np.maximum(np.hypot(*(to_m - from_m).T) / speed_mps, 1e-9)
        end_s = start_s + np.maximum(travel_s + self._pause_s, SHORTEST_LEG_S)
        return _Legs(number, from_m, to_m, start_s, travel_s, end_s)
