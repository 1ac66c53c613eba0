"""Angles in [0, pi] at no extra global gate (Maslov and Nam, section 4)."""

from __future__ import annotations

import math
from collections import defaultdict

from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Cliques, Coupling, Program


def without_negative_angles(program: Program) -> Program:
    """Shift each angle by a multiple of pi, which local gates make up for."""
    builder = Builder.replacing(program)
    for op in program.ops:
        if type(op) is not Coupling:
            builder.append(op)
            continue
        counts: dict[int, Angle] = defaultdict(float)
        if isinstance(op.angles, Cliques):
            angle, turns = wrapped(op.angles.angle)
            builder.couple(Cliques(op.angles.groups, angle))
            for group in op.angles.groups:
                counts.update(dict.fromkeys(group, turns * (len(group) - 1)))
        else:
            angles = {}
            for (first, second), angle in op.angles.items():
                angles[first, second], turns = wrapped(angle)
                counts[first] += turns
                counts[second] += turns
            builder.couple(angles)
        builder.half_turn_pairs(counts)
    return builder.build(program.permutation)


def wrapped(angle: Angle) -> tuple[Angle, Angle]:
    """The angle in [0, pi], and how many times pi that took off."""
    if isinstance(angle, float):
        turns = 0 if 0 <= angle <= math.pi else math.floor(angle / math.pi)
        return angle - turns * math.pi, float(turns)
    # Expressions have no modulo, but arctan(tan(x)) is one, whatever is bound later.
    inside = (angle - HALF_PI).tan().arctan() + HALF_PI
    return inside, (angle - inside) / math.pi
