"""Turns independent commuting Paulis into single-qubit ones with at most three layers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, X, Z, anticommutes, other_letter
from qiskit_gms_plugin.algebra.symmetric import symmetric_map, symmetriser
from qiskit_gms_plugin.clifford.moves import CZLayer


def localise(paulis: Letters) -> tuple[list[CZLayer], list[int]]:
    """Three layers, and the qubit on which each Pauli ends. Those are in increasing order.

    With the Paulis as columns ``[X; Z]`` and ``X`` invertible on the pivot qubits, the first
    layer makes ``Z = Q X`` symmetric there, the second makes ``X = I``, the third clears ``Z``.
    """
    size = len(paulis)
    first_axes, pivots = _independent_axes(paulis)
    axes = [other_letter(axis) for axis in first_axes]
    xs, zs = _anticommutation_rows(paulis, first_axes), _anticommutation_rows(paulis, axes)
    square = gf2.pack(gf2.unpack(xs, size)[:, pivots])
    symmetric = gf2.multiply(square, symmetriser(square))
    wanted = gf2.multiply(symmetric, [1 << pivot for pivot in pivots])
    first = symmetric_map(xs, gf2.add(zs, wanted), size)
    rest = _two_layers(xs, wanted, first_axes, axes, pivots)
    if first is None or rest is None:
        raise ValueError("The Paulis must commute and be independent.")
    return [_layer(first_axes, first), *rest], pivots


def localise_in_two(
    paulis: Letters, axes: Sequence[int], pivots: Sequence[int]
) -> list[CZLayer] | None:
    """The last two layers alone, if the anticommutes with ``axes`` are symmetric already."""
    others = [other_letter(axis) for axis in axes]
    xs, zs = _anticommutation_rows(paulis, others), _anticommutation_rows(paulis, axes)
    return _two_layers(xs, zs, others, axes, pivots)


def _two_layers(
    xs: gf2.Matrix,
    zs: gf2.Matrix,
    x_axes: Sequence[int],
    z_axes: Sequence[int],
    pivots: Sequence[int],
) -> list[CZLayer] | None:
    units = [1 << pivot for pivot in pivots]
    clear_z = symmetric_map(units, zs, len(x_axes))
    reach_units = clear_z and symmetric_map(zs, gf2.add(xs, units), len(x_axes))
    if clear_z is None or reach_units is None:
        return None
    return [_layer(z_axes, reach_units), _layer(x_axes, clear_z)]


def _independent_axes(paulis: Letters) -> tuple[list[int], list[int]]:
    """Axes whose anticommutes with the Paulis are independent on some pivot qubits."""
    size = len(paulis)
    with_z, with_x = (
        _anticommutation_rows(paulis, [Z] * size),
        _anticommutation_rows(paulis, [X] * size),
    )
    span, rest = gf2.Span(), gf2.Span()
    reduced = [span.insert(vector, tag) for vector, tag in zip(with_z, with_x, strict=True)]
    for vector, tag in reduced:
        if not vector:
            rest.insert(tag & ~span.pivots)
    axes = [X if rest.pivots >> qubit & 1 else Z for qubit in range(size)]
    return axes, gf2.bits(span.pivots | rest.pivots)


def graph_form(stabilizers: Letters) -> CZLayer:
    """One layer after which a full set of stabilizers describes a product state."""
    size = len(stabilizers)
    axes, _ = _independent_axes(stabilizers)
    others = [other_letter(axis) for axis in axes]
    rows = symmetric_map(
        _anticommutation_rows(stabilizers, axes), _anticommutation_rows(stabilizers, others), size
    )
    if rows is None:
        raise ValueError("The stabilizers must commute.")
    return _layer(axes, rows)


def _anticommutation_rows(paulis: Letters, axes: Sequence[int]) -> gf2.Matrix:
    return gf2.pack(anticommutes(paulis, np.array(axes, np.uint8)[:, None]).T)


def _layer(axes: Sequence[int], rows: gf2.Matrix) -> CZLayer:
    return CZLayer(dict(enumerate(axes)), dict(enumerate(rows)))
