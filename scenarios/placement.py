"""Random layouts on a square."""

from __future__ import annotations  # naming numpy.random would import it, which slows --help

import numpy as np

from beamforming.arrays import Floats


def clustered(rng: np.random.Generator, nodes: int, side_m: float, clusters: int, sigma_m: float) -> Floats:
    """The paper's section 3.1: nodes dealt evenly to uniform centres, and not clipped to the square."""
    centres_m = uniform(rng, clusters, side_m)
    return centres_m[np.arange(nodes) % clusters] + rng.normal(0.0, sigma_m, (nodes, 2))


def uniform(rng: np.random.Generator, nodes: int, side_m: float) -> Floats:
    """Independent uniform positions."""
    return rng.uniform(0.0, side_m, (nodes, 2))
