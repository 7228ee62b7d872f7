"""Losses given pair by pair, from a survey, a ray tracer or a terrain tool."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Literal

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from beamforming.errors import InputError

_SHIFT = 32


class PairLosses:
    """Maps from pairs of node indices, in either order, to decibels. A loss holds both ways.

    `loss_db` is the whole path loss, in place of the channel's model, shadowing and obstacles.
    `extra_loss_db` is added to whichever applies, so 0 lists a pair and changes nothing else. An infinite
    loss blocks a pair. Pairs in neither map are "blocked", or left to the "model", as `unlisted` says.
    """

    def __init__(
        self,
        loss_db: Mapping[tuple[int, int], float] | None = None,
        extra_loss_db: Mapping[tuple[int, int], float] | None = None,
        unlisted: Literal["blocked", "model"] = "blocked",
    ) -> None:
        if unlisted not in ("blocked", "model"):
            raise InputError(f"unlisted must be 'blocked' or 'model', not {unlisted!r}")
        self.unlisted = unlisted
        whole_db, extra_db = _by_key(loss_db or {}), _by_key(extra_loss_db or {})
        keys = sorted(whole_db.keys() | extra_db.keys())
        # A last row stands for every pair that is not listed.
        self._keys = np.array([*keys, np.iinfo(np.int64).max])
        self._whole_db = np.array([*(whole_db.get(key, math.nan) for key in keys), math.nan])
        unlisted_db = math.inf if unlisted == "blocked" else 0.0
        self._extra_db = np.array([*(extra_db.get(key, 0.0) for key in keys), unlisted_db])

    def __len__(self) -> int:
        return len(self._keys) - 1

    @property
    def listed(self) -> tuple[Ints, Ints]:
        """The pairs as sorted arrays `a` < `b`."""
        return np.divmod(self._keys[:-1], 1 << _SHIFT)

    def look_up(self, a: Ints, b: Ints) -> tuple[Bools, Floats, Floats]:
        """For pairs `a` < `b`: whether the whole loss is given, that loss, and the extra loss."""
        keys = a.astype(np.int64) << _SHIFT | b
        rows = np.searchsorted(self._keys, keys)
        rows[self._keys[rows] != keys] = -1
        return ~np.isnan(self._whole_db[rows]), self._whole_db[rows], self._extra_db[rows]


def _by_key(losses_db: Mapping[tuple[int, int], float]) -> dict[int, float]:
    by_key: dict[int, float] = {}
    for pair, loss_db in losses_db.items():
        indices = isinstance(pair, tuple) and all(isinstance(n, Integral) and 0 <= n < 2**31 for n in pair)
        if not (indices and len(pair) == len(set(pair)) == 2):
            raise InputError(f"a loss needs a pair of two different node indices, not {pair!r}")
        if not (isinstance(loss_db, Real) and loss_db > -math.inf):
            raise InputError(f"the loss of the pair {pair} must be a number of dB, not {loss_db!r}")
        if by_key.setdefault(int(min(pair)) << _SHIFT | int(max(pair)), float(loss_db)) != loss_db:
            raise InputError(f"the pair {pair} has another loss the other way round: give their mean once")
    return by_key
