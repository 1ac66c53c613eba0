"""Turns independent commuting Paulis into single-qubit ones with at most three CZ layers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import LETTERS, X, Z, other_letter
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.algebra.symmetric import symmetric_map, symmetriser
from qiskit_gms_plugin.clifford.moves import CZLayer


def localise(paulis: PauliArray) -> list[CZLayer]:
    """Three layers after which each Pauli acts on one qubit, those in increasing order.

    With the Paulis as columns ``[X; Z]`` and ``X`` invertible on the pivot qubits, the first
    layer makes ``Z = Q X`` symmetric there, the second makes ``X = I``, the third clears ``Z``.
    """
    size = paulis.num_qubits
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
    return [CZLayer.from_matrix(first_axes, first), *rest]


def localise_in_two(
    paulis: PauliArray, axes: Sequence[int], pivots: Sequence[int]
) -> list[CZLayer] | None:
    """The last two layers alone, if the Paulis' anticommutation with ``axes`` is symmetric."""
    others = commonest_letters(paulis, axes)
    xs, zs = _anticommutation_rows(paulis, others), _anticommutation_rows(paulis, axes)
    return _two_layers(xs, zs, others, axes, pivots)


def commonest_letters(paulis: PauliArray, axes: Sequence[int]) -> list[int]:
    """For each qubit, the Paulis' commonest letter but the axis. It leaves sparse matrices."""
    letters = paulis.letters()
    votes = np.stack([(letters == letter).sum(axis=1) for letter in LETTERS])
    votes[np.array(axes) - 1, np.arange(len(axes))] = -1
    return list((votes.argmax(axis=0) + 1).tolist())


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
    return [CZLayer.from_matrix(z_axes, reach_units), CZLayer.from_matrix(x_axes, clear_z)]


def _independent_axes(paulis: PauliArray) -> tuple[list[int], list[int]]:
    """Axes and pivot qubits, such that the matrix of anticommutation there is invertible."""
    size = paulis.num_qubits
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


def graph_form(stabilizers: PauliArray) -> CZLayer:
    """One layer after which a full set of stabilizers describes a product state."""
    size = stabilizers.num_qubits
    axes, _ = _independent_axes(stabilizers)
    others = [other_letter(axis) for axis in axes]
    rows = symmetric_map(
        _anticommutation_rows(stabilizers, axes), _anticommutation_rows(stabilizers, others), size
    )
    if rows is None:
        raise ValueError("The stabilizers must commute.")
    return CZLayer.from_matrix(axes, rows)


def _anticommutation_rows(paulis: PauliArray, axes: Sequence[int]) -> gf2.Matrix:
    """For each Pauli, the qubits on which it anticommutes with the axes."""
    axes_x = gf2.mask(qubit for qubit, axis in enumerate(axes) if axis != Z)
    axes_z = gf2.mask(qubit for qubit, axis in enumerate(axes) if axis != X)
    return [x & axes_z ^ z & axes_x for x, z in paulis.paulis()]
