"""Angles: degrees counter-clockwise from +x (east), in [0, 360)."""

from typing import TypeVar

import numpy as np

from beamforming.arrays import Floats

Angle = TypeVar("Angle", float, Floats)


def wrap_deg(angle_deg: Angle) -> Angle:
    """The same direction in [0, 360)."""
    return angle_deg % 360.0 % 360.0  # a tiny negative angle rounds up to 360.0 the first time


def offset_deg(angle_deg: Angle) -> Angle:
    """The same direction in [-180, 180): the signed form of a difference of two directions."""
    return wrap_deg(angle_deg + 180.0) - 180.0


def bearing_deg(step_m: Floats) -> Floats:
    """The direction of each (dx, dy) row."""
    angle_deg = np.degrees(np.arctan2(step_m[..., 1], step_m[..., 0]))
    angle_deg += 360.0 * (angle_deg < 0)  # `wrap_deg` to the last bit, without its slow remainders
    return angle_deg * (angle_deg < 360)
