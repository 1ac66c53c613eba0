"""The figures of one global gate on which its error and its duration depend."""

from __future__ import annotations

import math
from typing import NamedTuple

from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Cliques, coupled_qubits


class GateSize(NamedTuple):
    """One global gate as the cost model sees it.

    Attributes:
        width: Its qubits.
        pairs: Its coupled pairs.
        coupling: ``sum(abs(theta_ij)) / (pi / 2)``.
    """

    width: int
    pairs: int
    coupling: float


def strength(angle: Angle) -> float:
    """An angle in fully entangled pairs. An unbound one counts as one."""
    return abs(angle) / HALF_PI if isinstance(angle, float) else 1.0


def uniform_size(width: int, angle: Angle) -> GateSize:
    """The size of one angle on all pairs of some qubits."""
    pairs = math.comb(width, 2) if strength(angle) else 0
    return GateSize(width, pairs, pairs * strength(angle))


def size_of(angles: Angles, width: int | None = None) -> GateSize:
    """The size of a gate with these couplings. By default it spans only the coupled qubits."""
    width = len(coupled_qubits(angles)) if width is None else width
    if type(angles) is Cliques:
        pairs = len(angles) if strength(angles.angle) else 0
        return GateSize(width, pairs, pairs * strength(angles.angle))
    values = list(angles.values())
    if set(map(type, values)) == {float}:
        return GateSize(width, len(values) - values.count(0.0), sum(map(abs, values)) / HALF_PI)
    strengths = list(map(strength, values))
    return GateSize(width, len(values) - strengths.count(0.0), float(sum(strengths)))
