"""Refusing at once a network whose pairs in range cannot fit in memory."""

import math
import os
import sys

import numpy as np

from beamforming import InputError, Snapshot

#: The least that a simulation and its metrics need for a pair in range.
_BYTES_PER_PAIR = 300
_SAMPLE = 20_000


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


def _limit_bytes() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([installed, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])
