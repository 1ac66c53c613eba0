"""An exact circuit for any unitary matrix, by the quantum Shannon decomposition.

Qiskit's own rounds small two-qubit angles away, which an exact compiler cannot allow.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z, z_signs
from qiskit_gms_plugin.dense import kak
from qiskit_gms_plugin.dense.kak import Matrix
from qiskit_gms_plugin.dense.phase_polynomial import walsh_angles, write_phase_polynomial
from qiskit_gms_plugin.program.angles import Rounding
from qiskit_gms_plugin.program.builder import Builder


def write_unitary(
    builder: Builder, matrix: Matrix, qubits: Sequence[int], rounding: Rounding
) -> None:
    """``qubits[0]`` is the lowest bit of the matrix's index, as in Qiskit."""
    if len(qubits) == 1:
        gate, phase = su2.matrix_to_gate(matrix)
        builder.local(qubits[0], gate)
        builder.phase += phase
    elif len(qubits) == 2:
        kak.write_kak(builder, kak.decompose(matrix).rounded(rounding), qubits[0], qubits[1])
    elif (axes := _diagonal_axes(matrix, len(qubits))) is not None:
        basis: np.ndarray = np.eye(1)
        for axis in axes:
            basis = np.kron(su2.gate_to_matrix(su2.TO_Z[axis]), basis)
        # The small shift reads every -1 as +pi, whichever way it was rounded.
        phases = np.angle(np.diagonal(basis @ matrix @ basis.conj().T) * np.exp(-1e-9j)) + 1e-9
        _write_diagonal(builder, phases, qubits, axes)
    else:
        half = len(matrix) // 2
        left, angles, right = scipy.linalg.cossin(matrix, p=half, q=half, separate=True)
        _write_multiplexed(builder, right, qubits, rounding)
        _write_diagonal(
            builder, np.concatenate([-angles, angles]), qubits, [Z] * (len(qubits) - 1) + [Y]
        )
        _write_multiplexed(builder, left, qubits, rounding)


def _write_multiplexed(
    builder: Builder, branches: tuple[Matrix, Matrix], qubits: Sequence[int], rounding: Rounding
) -> None:
    if_zero, if_one = branches
    triangle, vectors = scipy.linalg.schur(if_zero @ if_one.conj().T, output="complex")
    phases = np.angle(np.diagonal(triangle)) / 2
    first = np.exp(1j * phases)[:, None] * vectors.conj().T @ if_one
    write_unitary(builder, first, qubits[:-1], rounding)
    _write_diagonal(builder, np.concatenate([phases, -phases]), qubits, [Z] * len(qubits))
    write_unitary(builder, vectors, qubits[:-1], rounding)


def _write_diagonal(
    builder: Builder, phases: np.ndarray, qubits: Sequence[int], axes: Sequence[int]
) -> None:
    for qubit, axis in zip(qubits, axes, strict=True):
        builder.local(qubit, su2.TO_Z[axis])
    write_phase_polynomial(builder, walsh_angles(phases), qubits)
    for qubit, axis in zip(qubits, axes, strict=True):
        builder.local(qubit, su2.FROM_Z[axis])


def _diagonal_axes(matrix: Matrix, size: int) -> list[int] | None:
    """A Pauli on each qubit that commutes with the matrix, as for any controlled Pauli."""
    axes = []
    indices = np.arange(len(matrix))
    for qubit, signs in enumerate(z_signs(size)):
        flipped = indices ^ 1 << qubit
        by_x, by_z = matrix[flipped][:, flipped], np.outer(signs, signs)
        images = {Z: by_z * matrix, X: by_x, Y: by_z * by_x}
        commuting = [axis for axis, image in images.items() if np.abs(image - matrix).max() < 1e-13]
        if not commuting:
            return None
        axes.append(commuting[0])
    return axes
