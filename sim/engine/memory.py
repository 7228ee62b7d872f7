"""A simulation's memory: refusing a network that cannot fit, and sparing it needless collections."""

import gc
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from beamforming import InputError, Snapshot

#: The least that a simulation and its metrics need for a pair in range.
_BYTES_PER_PAIR = 300
_SAMPLE = 20_000

#: About the most objects that the events of one node hold at a time, and the frames of one sweep in a crowd.
_OBJECTS_PER_NODE = 20
_OBJECTS_PER_SWEEP = 50_000


def check_memory(snapshot: Snapshot, slack_db: float) -> None:
    """Estimate from a sample how many pairs peak gains bring within `slack_db` of being heard."""
    limit, nodes = _limit_bytes(), len(snapshot)
    if math.comb(nodes, 2) * _BYTES_PER_PAIR <= limit:
        return
    a, b = np.random.default_rng(0).integers(nodes, size=(2, _SAMPLE))
    a, b, radios = a[a != b], b[a != b], snapshot.radios
    most_db = radios.budget_db(a, b) + radios.peak_dbi[a] + radios.peak_dbi[b] + slack_db
    pairs = math.comb(nodes, 2) * float(np.mean(snapshot.paths(a, b).loss_db <= most_db))
    if pairs * _BYTES_PER_PAIR > limit:
        raise InputError(
            f"about {pairs:,.0f} pairs of these {nodes:,} nodes are in range. Simulating them takes over "
            f"{pairs * _BYTES_PER_PAIR / 1e9:.1f} GB, and this process may use {limit / 1e9:.1f} GB; "
            "use fewer nodes, spread them out, or lower the power"
        )


@contextmanager
def rare_collections(nodes: int) -> Iterator[None]:
    """Keep Python from looking for garbage among objects that are merely in use at the same time."""
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, _OBJECTS_PER_SWEEP + _OBJECTS_PER_NODE * nodes), *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)


def _limit_bytes() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([installed, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])
