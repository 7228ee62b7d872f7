"""Independent random streams, so that one consumer of randomness never disturbs another."""

import hashlib

import numpy as np

from beamforming.arrays import Floats, Ints


def stream_seed(seed: int, *purpose: str | int) -> int:
    """The 64-bit seed of the stream named by `purpose`: the same in every process and on every platform."""
    name = "/".join(map(str, (seed, *purpose)))
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])


def hashed_uniform(seed: int, row: Ints, column: Ints) -> Floats:
    """Entries of an endless table of independent uniform numbers in (0, 1), computed with SplitMix64.

    An entry depends only on the seed and its two indices, each below 2³², so no table is ever held.
    """
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    counter = row.astype(np.uint64) << np.uint64(32) | column.astype(np.uint64)
    bits = key + counter * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        bits = (bits ^ bits >> np.uint64(shift)) * np.uint64(factor)
    return ((bits >> np.uint64(12)) + 0.5) / 2.0**52
