"""Turns independent commuting Paulis into single-qubit ones with at most three shears."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, X, Z, clashes, other_letter
from qiskit_gms_plugin.algebra.symmetric import symmetric_map, symmetriser
from qiskit_gms_plugin.constructions.moves import Shear


def localise(paulis: Letters) -> tuple[list[Shear], list[int]]:
    """Three shears, and the qubit on which each Pauli ends. Those are in increasing order.

    With the Paulis as columns ``[X; Z]`` and ``X`` invertible on the pivot qubits, the first
    shear makes ``Z = Q X`` symmetric there, the second makes ``X = I``, the third clears ``Z``.
    """
    size = len(paulis)
    first_axes, pivots = _independent_axes(paulis)
    axes = [other_letter(axis) for axis in first_axes]
    xs, zs = _clash_vectors(paulis, first_axes), _clash_vectors(paulis, axes)
    square = gf2.pack(gf2.unpack(xs, size)[:, pivots])
    symmetric = gf2.multiply(square, symmetriser(square))
    wanted = gf2.multiply(symmetric, [1 << pivot for pivot in pivots])
    first = symmetric_map(xs, gf2.add(zs, wanted), size)
    rest = _two_shears(xs, wanted, first_axes, axes, pivots)
    if first is None or rest is None:
        raise ValueError("The Paulis must commute and be independent.")
    return [_shear(first_axes, first), *rest], pivots


def localise_in_two(
    paulis: Letters, axes: Sequence[int], pivots: Sequence[int]
) -> list[Shear] | None:
    """The last two shears alone, if the clashes with ``axes`` are symmetric already."""
    others = [other_letter(axis) for axis in axes]
    xs, zs = _clash_vectors(paulis, others), _clash_vectors(paulis, axes)
    return _two_shears(xs, zs, others, axes, pivots)


def _two_shears(
    xs: gf2.Matrix,
    zs: gf2.Matrix,
    x_axes: Sequence[int],
    z_axes: Sequence[int],
    pivots: Sequence[int],
) -> list[Shear] | None:
    units = [1 << pivot for pivot in pivots]
    clear_z = symmetric_map(units, zs, len(x_axes))
    reach_units = clear_z and symmetric_map(zs, gf2.add(xs, units), len(x_axes))
    if clear_z is None or reach_units is None:
        return None
    return [_shear(z_axes, reach_units), _shear(x_axes, clear_z)]


def _independent_axes(paulis: Letters) -> tuple[list[int], list[int]]:
    """Axes whose clashes with the Paulis are independent on some pivot qubits."""
    size = len(paulis)
    with_z, with_x = _clash_vectors(paulis, [Z] * size), _clash_vectors(paulis, [X] * size)
    span, rest = gf2.Span(), gf2.Span()
    reduced = [span.insert(vector, tag) for vector, tag in zip(with_z, with_x, strict=True)]
    for vector, tag in reduced:
        if not vector:
            rest.insert(tag & ~span.pivots)
    axes = [X if rest.pivots >> qubit & 1 else Z for qubit in range(size)]
    return axes, gf2.bits(span.pivots | rest.pivots)


def graph_form(stabilizers: Letters) -> Shear:
    """One shear after which a full set of stabilizers describes a product state."""
    size = len(stabilizers)
    axes, _ = _independent_axes(stabilizers)
    others = [other_letter(axis) for axis in axes]
    rows = symmetric_map(
        _clash_vectors(stabilizers, axes), _clash_vectors(stabilizers, others), size
    )
    if rows is None:
        raise ValueError("The stabilizers must commute.")
    return _shear(axes, rows)


def _clash_vectors(paulis: Letters, axes: Sequence[int]) -> gf2.Matrix:
    return gf2.pack(clashes(paulis, np.array(axes, np.uint8)[:, None]).T)


def _shear(axes: Sequence[int], rows: gf2.Matrix) -> Shear:
    return Shear(dict(enumerate(axes)), dict(enumerate(rows)))
