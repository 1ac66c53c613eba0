"""The two constant-cost CX circuits of Bravyi, Maslov and Nam, for the map ``x -> A x``."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.commutator import commutator_factors

CXLayer = list[tuple[int, int]]
"""Controls and targets, with no qubit in both roles: one global gate."""

FEWEST_QUBITS_WITHOUT_ANCILLAS = 9


def linear_with_ancillas(matrix: gf2.Matrix) -> list[CXLayer]:
    """Three layers, with n clean ancillas after the data (Lemma 1)."""
    size = len(matrix)
    data, ancillas, identity = range(size), range(size, 2 * size), gf2.identity(size)
    return [
        _add(gf2.add(identity, matrix), data, ancillas),
        _add(identity, ancillas, data),
        _add(gf2.add(identity, gf2.inverse(matrix)), data, ancillas),
    ]


def linear_without_ancillas(matrix: gf2.Matrix) -> list[CXLayer]:
    """Split into three equal blocks, and let each use the other two as dirty ancillas.

    Each exchange of two registers is conjugated so that its first layer merges with the last one
    of the exchange before, which leaves 13 of their 18 layers.
    """
    size = len(matrix)
    third = size // 3
    registers = [range(index * third, (index + 1) * third) for index in range(3)]
    # Up to two qubits are left over. Their own CX gates run beside the exchanges.
    clearing, blocked = _block_diagonal(matrix, [*registers, range(3 * third, size)])
    a0, a1, a2 = ([blocked[row] >> own[0] for row in own] for own in registers)
    d, b = commutator_factors(gf2.multiply(a1, gf2.multiply(a2, a0)))
    exchanges = [
        (a0, 0, 2),
        (gf2.multiply(a2, a0), 0, 1),
        (b, 0, 1),
        (d, 1, 2),
        (gf2.inverse(b), 2, 0),
        (gf2.inverse(d), 0, 1),
    ]
    singles = [range(qubit, qubit + 1) for qubit in range(3 * third, size)]
    layers = _block_diagonal(blocked, singles)[0][::-1]
    controls, targets = 0, 2
    for step, first, second in exchanges:
        if first == targets or second == controls:
            step, first, second = gf2.inverse(step), second, first
        controls, targets = first, second
        there = _add(step, registers[first], registers[second])
        layers += [there, _add(gf2.inverse(step), registers[second], registers[first]), there]
    return layers + clearing[::-1]


def _block_diagonal(
    matrix: gf2.Matrix, blocks: Sequence[range]
) -> tuple[list[CXLayer], gf2.Matrix]:
    """Layers of row operations that clear each block's columns outside it, and what is left."""
    rows = list(matrix)
    layers: list[CXLayer] = []

    def apply(layer: CXLayer) -> None:
        for control, target in layer:
            rows[target] ^= rows[control]
        layers.append(layer)

    for block in filter(None, blocks):
        columns, span = gf2.mask(block), gf2.Span()
        dependent = [row for row in block if not span.insert(rows[row] & columns)[0]]
        helpers = [
            row for row in range(block.stop, len(rows)) if span.insert(rows[row] & columns)[0]
        ]
        apply(list(zip(helpers, dependent, strict=True)))
        span = gf2.Span()
        for row in block:
            span.insert(rows[row] & columns, 1 << row)
        others = [row for row in range(len(rows)) if row not in block]
        apply([(c, row) for row in others for c in gf2.bits(span.reduce(rows[row] & columns)[1])])
    return layers, rows


def _add(matrix: gf2.Matrix, controls: range, targets: range) -> CXLayer:
    """``targets += matrix @ controls``."""
    return [
        (controls[column], target)
        for row, target in zip(matrix, targets, strict=True)
        for column in gf2.bits(row)
    ]
