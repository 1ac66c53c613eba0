"""Angles in [0, pi] at no extra global gate (Maslov and Nam, section 4)."""

from __future__ import annotations

import math
from collections import defaultdict

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques, Coupling, Program, as_dict


def without_negative_angles(program: Program, any_graph: bool) -> Program:
    """Flip qubits to turn signs, and shift the rest by multiples of pi, which is local."""
    builder = Builder.replacing(program)
    for op in program.ops:
        if type(op) is not Coupling:
            builder.append(op)
            continue
        counts: dict[int, Angle] = defaultdict(float)
        # Flips would make a uniform gate on more than two qubits an illegal one.
        flipped = _flips(op.angles) if any_graph or len(op.angles) == 1 else set()
        for qubit in flipped:
            builder.local(qubit, su2.FLIP)
        if isinstance(op.angles, Cliques) and not flipped:
            angle, turns = wrapped(op.angles.angle)
            builder.couple(Cliques(op.angles.groups, angle))
            for group in op.angles.groups:
                counts.update(dict.fromkeys(group, turns * (len(group) - 1)))
        else:
            angles = {}
            for (first, second), angle in as_dict(op.angles).items():
                is_negated = (first in flipped) != (second in flipped)
                angles[first, second], turns = wrapped(-angle if is_negated else angle)
                counts[first] += turns
                counts[second] += turns
            builder.couple(angles)
        builder.half_turn_pairs(counts)
        for qubit in flipped:
            builder.local(qubit, su2.inverse(su2.FLIP))
    return builder.build(program.permutation)


def _flips(angles: Angles) -> set[int]:
    """Qubits to flip so that small angles are positive: all of them, if they form no cycle."""
    # What a pair saves by being positive rather than negative; a quarter turn saves nothing.
    savings: dict[int, dict[int, float]] = defaultdict(dict)
    for (first, second), angle in as_dict(angles).items():
        if isinstance(angle, float) and abs(saving := HALF_PI - angle % math.pi) > su2.NOISE:
            savings[first][second] = savings[second][first] = saving
    signs: dict[int, int] = {}
    for root in savings:
        reached = [root]
        while reached:
            if (qubit := reached.pop()) not in signs:
                vote = sum(signs.get(other, 0) * each for other, each in savings[qubit].items())
                signs[qubit] = -1 if vote < 0 else 1
                reached += savings[qubit]
    return {qubit for qubit, sign in signs.items() if sign < 0}


def wrapped(angle: Angle) -> tuple[Angle, Angle]:
    """The angle in [0, pi], and how many times pi that took off."""
    if isinstance(angle, float):
        turns = 0 if 0 <= angle <= math.pi else math.floor(angle / math.pi)
        return angle - turns * math.pi, float(turns)
    # Expressions have no modulo, but arctan(tan(x)) is one, whatever is bound later.
    inside = (angle - HALF_PI).tan().arctan() + HALF_PI
    return inside, (angle - inside) / math.pi
