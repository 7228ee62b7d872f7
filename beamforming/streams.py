"""Independent random streams, so that one consumer of randomness never disturbs another."""

import hashlib


def stream_seed(seed: int, *purpose: str | int) -> int:
    """The 64-bit seed of the stream named by `purpose`: the same in every process and on every platform."""
    name = "/".join(map(str, (seed, *purpose)))
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
