"""Angles, which are floats or unbound expressions, and when one may be rounded."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

Angle: TypeAlias = Any
"""A ``float``, or an expression that adds, negates and scales like one."""

HALF_PI = math.pi / 2
_NOISE = 1e-10
_HUGE = 1e3


def quarter_turns(angle: Angle) -> int | None:
    """How many times pi/2 an angle is, or None if the rotation is not Clifford."""
    if not isinstance(angle, float):
        return None
    turns = round(angle / HALF_PI)
    return turns if abs(angle - turns * HALF_PI) < _NOISE else None


def as_written(angle: float) -> float:
    """Read a nonzero multiple of pi/2 that was printed to seven decimals as that multiple.

    A huge angle is reduced modulo 4 pi, or it would take the digits of all that it is added to.
    """
    if abs(angle) > _HUGE:
        angle = 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
    exact = round(angle / HALF_PI) * HALF_PI
    return exact if exact and abs(angle - exact) <= 5e-8 else angle


def half_turns(angle: float) -> int:
    """How many times pi to take off an angle to land in (-pi/2, pi/2]."""
    return math.ceil(angle / math.pi - 0.5 - _NOISE)


class Rounding:
    """Decides which small angles to drop during one compilation.

    Exact compilation drops only the residue of rounded inputs, and only so much of it that
    the infidelity, at most a quarter of the square of the sum, stays below 1e-9.
    """

    def __init__(self, infidelity_per_rotation: float = 0.0) -> None:
        self._approximate = 2 * math.asin(math.sqrt(infidelity_per_rotation))
        self._free = max(_NOISE, self._approximate)
        self._budget = 4e-5
        self.tolerance = max(3e-7, self._approximate)

    def drops(self, angle: float) -> bool:
        if angle <= self._free:
            return True
        if angle > min(self.tolerance, self._budget):
            return False
        self._budget -= angle
        return True

    def snap(self, angle: Angle) -> Angle:
        """The nearest multiple of pi/2 if the difference can be dropped, else the angle."""
        if not isinstance(angle, float):
            return angle
        exact = round(angle / HALF_PI) * HALF_PI
        return exact if self.drops(abs(angle - exact)) else angle
