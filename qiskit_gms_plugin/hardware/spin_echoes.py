"""Layers from gates on the whole register, shaped by flipping qubits between them."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.symmetric import lempel_factors
from qiskit_gms_plugin.hardware.uniform_gates import Graph, UniformGate, equal_angle_cliques
from qiskit_gms_plugin.program.ops import Angles


def clifford_echoes(graph: Graph, width: int) -> list[UniformGate]:
    """Any Clifford layer in at most n + 3 gates, and in few if its rank is low.

    A pi/8 gate with flips ``v`` couples ``pi/8 - (pi/4)(v_i + v_j) + (pi/2) v_i v_j``. One for
    each factor of the graph leaves a cut, which a pi/4 gate mends, and a constant. Since
    those two are paid for anyway, the graph may first be complemented or switched along a cut.
    """
    everyone = (1 << width) - 1
    options = []
    for complement in (0, everyone):
        rows = [(graph.get(qubit, 0) ^ complement) & ~(1 << qubit) for qubit in range(width)]
        for cut in dict.fromkeys((0, rows[0])):
            switched = [
                row ^ cut ^ (everyone if cut >> qubit & 1 else 0) for qubit, row in enumerate(rows)
            ]
            options.append(_from_factors(lempel_factors(switched), cut, bool(complement), everyone))
    return min(options, key=len)


def _from_factors(
    factors: list[int], cut: int, complement: bool, everyone: int
) -> list[UniformGate]:
    odd = 0
    for factor in factors:
        cut ^= odd & factor
        odd ^= factor
    gates = [UniformGate(everyone, math.pi / 8, factor) for factor in factors]
    eighths = 4 * complement - len(factors)
    if cut not in (0, everyone):
        # Either sign makes the cut; one of them may cancel the constant too.
        sign = -1 if (eighths + 2) % 8 == 0 else 1
        gates.append(UniformGate(everyone, sign * math.pi / 4, cut))
        eighths -= 2 * sign
    if eighths % 8:
        gates.append(UniformGate(everyone, ((eighths + 3) % 8 - 3) * math.pi / 8))
    return gates


def clique_echoes(angles: Angles, width: int) -> list[UniformGate] | None:
    """Disjoint cliques of one angle, by spin echoes (van de Wetering, Proposition 5.2).

    Each clique, and each spectator, is flipped by its own row of a Hadamard matrix.
    """
    cliques = equal_angle_cliques(angles)
    angle = cliques[0].angle
    covered = flipped = 0
    for clique in cliques:
        if clique.members & covered or not _same(clique.angle, angle):
            return None
        covered |= clique.members
        flipped |= clique.flipped
    everyone = (1 << width) - 1
    groups = [clique.members for clique in cliques]
    groups += [1 << qubit for qubit in gf2.bits(everyone ^ covered)]
    count = 1 << (len(groups) - 1).bit_length()
    patterns = [flipped]
    for bit in range(count.bit_length() - 1):
        half = sum(group for index, group in enumerate(groups) if index >> bit & 1)
        patterns += [pattern ^ half for pattern in patterns]
    return [UniformGate(everyone, angle / count, pattern) for pattern in patterns]


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) < 1e-11
    return first is second


def solved_echoes(angles: Angles, width: int) -> list[UniformGate] | None:
    """Any bound layer on a narrow device, in at most one gate for each pair of qubits."""
    if width > tuning.WIDEST_SOLVED_LAYER or not all(
        isinstance(angle, float) for angle in angles.values()
    ):
        return None
    patterns, inverse = _flip_basis(width)
    wanted = [angles.get((a, b), 0.0) for a in range(width) for b in range(a + 1, width)]
    return [
        UniformGate((1 << width) - 1, angle, pattern)
        for pattern, angle in zip(patterns, (inverse @ wanted).tolist(), strict=True)
        if abs(angle) > 1e-13
    ]


@cache
def _flip_basis(width: int) -> tuple[list[int], NDArray[np.float64]]:
    """Flip patterns whose couplings span every layer, and the inverse of those couplings."""
    upper = np.triu_indices(width, 1)
    patterns = []
    columns: list[NDArray[np.float64]] = []
    for pattern in range(1 << width - 1):
        signs = 1.0 - 2.0 * gf2.unpack([pattern], width)[0]
        column = np.outer(signs, signs)[upper]
        if np.linalg.matrix_rank([*columns, column]) > len(columns):
            patterns.append(pattern)
            columns.append(column)
    return patterns, np.asarray(np.linalg.inv(np.array(columns).T), float)
