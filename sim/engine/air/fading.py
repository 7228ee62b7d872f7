"""The fading of each frame at each node: a hash of the two, so that no order of asking changes it."""

import math

import numpy as np

from beamforming.compiled import inner, outlined
from sim.engine.air.state import Record

_STEP = np.uint64(0x9E3779B97F4A7C15)


@inner
def _mixed(bits: np.uint64) -> np.uint64:
    """SplitMix64's hash."""
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


@inner
def _uniform(state: np.uint64) -> float:
    return (float(_mixed(state) >> np.uint64(12)) + 0.5) / 2.0**52


@outlined
def fade_db(common: Record, key: int, node: int) -> float:
    """The Nakagami gain of the frame `key` at `node`: a power of mean 1, from a gamma distribution."""
    shape = common.fading_shape
    state = _mixed(np.uint64(common.fading_seed) + np.uint64(key) * _STEP) + np.uint64(node) * _STEP
    if shape == 1:
        power = -math.log(_uniform(state))
    else:  # Marsaglia and Tsang's method, for one more than the shape; a uniform factor takes the one away
        d, power = shape + 2 / 3, 0.0
        while not power:
            state = _mixed(state)
            first, second = state + _STEP, state - _STEP
            normal = math.sqrt(-2 * math.log(_uniform(first))) * math.cos(2 * math.pi * _uniform(second))
            root = 1 + normal / math.sqrt(9 * d)
            v = root * root * root
            if v > 0 and math.log(_uniform(first + _STEP)) < normal * normal / 2 + d - d * v + d * math.log(
                v
            ):
                power = d * v * _uniform(second - _STEP) ** (1 / shape) / shape
    return min(10 * math.log10(power), common.most_fading_db)
