"""Pairs of nodes as parallel arrays, and listing those that are worth a look."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from beamforming.arrays import Bools, Floats, Ints
from beamforming.errors import InputError

#: The most pairs in range. Each takes some hundreds of bytes in the simulator and in the optimizer.
MAX_PAIRS = 20_000_000

_BATCH = 250_000


@dataclass(frozen=True, eq=False)
class Paths:
    """What lies between the two antennas of some pairs. A blocked path has an infinite loss.

    `elevation_ab_deg` is None in a flat world. A `colocated` pair has no horizontal distance and so no
    bearings: both its gains count as 0 dBi (see `Snapshot.gains_dbi`).
    """

    loss_db: Floats
    bearing_ab_deg: Floats
    bearing_ba_deg: Floats
    elevation_ab_deg: Floats | None
    colocated: Bools

    def __len__(self) -> int:
        return len(self.loss_db)

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return type(self)(*(None if column is None else column[rows] for column in self._columns()))  # type: ignore[arg-type]

    @property
    def elevation_ba_deg(self) -> Floats | None:
        return None if self.elevation_ab_deg is None else -self.elevation_ab_deg

    def _columns(self) -> list[Any]:
        return list(vars(self).values())


@dataclass(frozen=True, eq=False)
class Pairs(Paths):
    """Sorted pairs of nodes `a` < `b`, with their paths.

    A pair is linked when `gain_a + gain_b >= need_db`, evaluated in just that form. The need is that of the
    weaker direction, with the snapshot's margin.
    """

    a: Ints
    b: Ints
    need_db: Floats

    def ends(self) -> tuple[tuple[Ints, Floats, Floats | None], ...]:
        """For the end `a` and then `b`: the node, and its bearing and elevation to the other."""
        return (
            (self.a, self.bearing_ab_deg, self.elevation_ab_deg),
            (self.b, self.bearing_ba_deg, self.elevation_ba_deg),
        )

    @staticmethod
    def joined(parts: Sequence["Pairs"]) -> "Pairs":
        columns = zip(*(part._columns() for part in parts), strict=True)
        return Pairs(*(None if pieces[0] is None else np.concatenate(pieces) for pieces in columns))  # type: ignore[arg-type]


def near_pairs(
    positions_m: Floats, nodes: Ints, reach_m: float | None, listed: tuple[Ints, Ints] | None
) -> Iterator[tuple[Ints, Ints]]:
    """The pairs of `nodes` that are within `reach_m` or `listed`, sorted, in one or more batches."""
    keys = np.zeros(0, dtype=np.intp)
    if reach_m is not None:
        from scipy.spatial import KDTree

        tree = KDTree(positions_m[nodes])
        if math.comb(len(nodes), 2) > MAX_PAIRS:
            refuse_too_many(tree.count_neighbors(tree, reach_m) // 2, len(nodes))
        low, high = nodes[tree.query_pairs(reach_m, output_type="ndarray")].T
        keys = low * len(positions_m) + high
        keys.sort()
    if listed is not None:
        a, b = listed
        keys = np.union1d(keys, (a * len(positions_m) + b)[np.isin(a, nodes) & np.isin(b, nodes)])
    for first in range(0, max(len(keys), 1), _BATCH):
        yield np.divmod(keys[first : first + _BATCH], len(positions_m))


def all_pairs(nodes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Every pair of `nodes`, sorted, in one or more batches."""
    for rows in np.array_split(nodes, 1 + len(nodes) ** 2 // _BATCH):
        row, column = np.nonzero(rows[:, None] < nodes)
        yield rows[row], nodes[column]


def refuse_too_many(pairs: int, nodes: int) -> None:
    if pairs > MAX_PAIRS:
        raise InputError(
            f"over {MAX_PAIRS:,} pairs of these {nodes:,} nodes may be in range, the limit; "
            "spread the nodes out, or lower the power or the shadowing"
        )
