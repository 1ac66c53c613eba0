"""Angles, which are floats or unbound expressions, and when one may be rounded."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeAlias

Angle: TypeAlias = Any
"""A ``float``, or an expression that adds, negates and scales like one."""

HALF_PI = math.pi / 2
_NOISE = 1e-10
_RESIDUE = 3e-7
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


class Tolerance(NamedTuple):
    """Which small angles a compilation may drop.

    Attributes:
        approximate: Any up to this, which the user asked for.
        budget: Beyond that, the residues of rounded inputs, up to this sum. The infidelity is at
            most a quarter of its square, so the default keeps that below 1e-9.
    """

    approximate: float = 0.0
    budget: float = 4e-5

    @classmethod
    def for_infidelity(cls, per_rotation: float) -> Tolerance:
        """The tolerance under which each rounded rotation loses at most this much fidelity."""
        return cls(2 * math.asin(math.sqrt(per_rotation)))

    def share(self, fraction: float) -> Tolerance:
        """The tolerance for one part of a program, with that fraction of the budget."""
        return self._replace(budget=self.budget * fraction)


class Rounding:
    """Drops small angles during one rewrite, and adds them up.

    Attributes:
        error: The sum so far, which starts from that of the program being rewritten.
        largest: No angle above this is ever dropped.
    """

    def __init__(self, tolerance: Tolerance, error: float = 0.0) -> None:
        self.error = error
        self.largest = max(_RESIDUE, tolerance.approximate)
        self._free = max(_NOISE, tolerance.approximate)
        self._budget = tolerance.budget

    def drops(self, angle: float) -> bool:
        """Whether an angle of this size may be dropped. If so, it is counted as dropped."""
        if angle <= self._free:
            return True
        if angle > self.largest or self.error + angle > self._budget:
            return False
        self.error += angle
        return True

    def snap(self, angle: Angle) -> Angle:
        """The nearest multiple of pi/2 if the difference can be dropped, else the angle."""
        if not isinstance(angle, float):
            return angle
        exact = round(angle / HALF_PI) * HALF_PI
        return exact if self.drops(abs(angle - exact)) else angle
