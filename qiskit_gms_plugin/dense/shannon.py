"""An exact circuit for any unitary matrix, by the quantum Shannon decomposition.

Qiskit's own rounds small two-qubit angles away, which an exact compiler cannot allow. Three
savings apply to a matrix without structure:

- Two of each three multiplexors leave their last fan-in to the next one, as in the block-ZXZ
  decomposition (Krol and Al-Ars, 2024).
- A part on two qubits is made up to a ZZ rotation, which joins the next part (Shende, Bullock and
  Markov, 2006).
- So is a part on three qubits, with the angle at which its last multiplexor is a single layer.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cossin, lapack

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import X, Y, Z, z_signs
from qiskit_gms_plugin.dense import kak
from qiskit_gms_plugin.dense.kak import Matrix
from qiskit_gms_plugin.dense.multiplexor import write_fan_in, write_open_multiplexor
from qiskit_gms_plugin.dense.phase_polynomial import walsh_angles, write_phase_polynomial
from qiskit_gms_plugin.program.angles import Rounding
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import pair

_NOISE = 1e-13
_LOWEST_Z = z_signs(2)[0]
_WITH_LOWEST_Z = z_signs(3) * z_signs(3)[0]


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
    else:
        writer = _Writer(builder, qubits, rounding)
        writer.write(matrix)
        writer.pay()


class _Writer:
    """Writes matrices on the first of some qubits, up to ZZ rotations that it still owes."""

    def __init__(self, builder: Builder, qubits: Sequence[int], rounding: Rounding) -> None:
        self._builder, self._qubits, self._rounding = builder, qubits, rounding
        # The angle between the first qubit and the second or third. They commute with every
        # multiplexor that is written while they are owed, since those qubits only control it.
        self._owed: dict[int, float] = {}

    def pay(self) -> None:
        qubits = self._qubits
        self._builder.couple({pair(qubits[0], qubits[k]): a for k, a in self._owed.items()})
        self._owed = {}

    def write(self, matrix: Matrix) -> None:
        size = len(matrix).bit_length() - 1
        if size == 2:
            self._write_two_qubits(self._after_owed(matrix))
        elif (axes := _diagonal_axes(matrix, size)) is not None:
            self.pay()
            _write_diagonal(self._builder, matrix, self._qubits[:size], axes)
        else:
            self._write_cosine_sine(self._after_owed(matrix) if size == 3 else matrix)

    def _after_owed(self, matrix: Matrix) -> Matrix:
        """The matrix with the owed rotations before it, which are then no longer owed."""
        while self._owed:
            qubit, angle = self._owed.popitem()
            matrix = matrix * np.exp(-0.5j * angle * _WITH_LOWEST_Z[qubit, : len(matrix)])
        return matrix

    def _write_two_qubits(self, matrix: Matrix) -> None:
        angle, rest = kak.peel_zz(matrix.T)
        parts = kak.decompose(rest.T).rounded(self._rounding)
        kak.write_kak(self._builder, parts, self._qubits[0], self._qubits[1])
        self._owed |= {1: angle} if angle else {}

    def _write_cosine_sine(self, matrix: Matrix) -> None:
        half = len(matrix) // 2
        if np.abs(matrix[:half, half:]).max() < _NOISE:
            self._write_blocks(matrix[:half, :half], matrix[half:, half:])
            return
        left, angles, right = cossin(matrix, p=half, q=half, separate=True)
        terms = walsh_angles(-angles)
        if len(terms) < half:
            # Anything that joined so sparse a multiplexor would fill it.
            self._write_blocks(*right)
            if half == 4 and 2 in self._owed:
                self.pay()
            self._write_multiplexor(terms, half, Y, Z)
            self._write_blocks(*left)
            return
        last, signs = self._write_open_blocks(right[0], right[1], Z, Y)
        turns = np.exp(1j * angles)[:, None]
        last, signs = self._write_open_blocks(last / turns, turns * last * signs, Y, Z)
        self._write_blocks(left[0] @ last, left[1] @ last * signs)

    def _write_open_blocks(
        self, plus: Matrix, minus: Matrix, axis: int, fan_axis: int
    ) -> tuple[Matrix, Reals]:
        """Begin the matrix that has these blocks for the two states of the top qubit's axis.

        Left to write are the signs that are returned, in the negative state of the fan's axis, and
        then the matrix that is returned.
        """
        first, phases, last = _demultiplexed(plus, minus)
        self.write(first)
        qubits = self._qubits[: len(plus).bit_length()]
        subset = write_open_multiplexor(self._builder, walsh_angles(phases), qubits, axis, fan_axis)
        return last, 1.0 - 2.0 * (np.bitwise_count(np.arange(len(plus)) & subset) & 1)

    def _write_blocks(self, if_zero: Matrix, if_one: Matrix) -> None:
        first, phases, last = _demultiplexed(if_zero, if_one)
        terms, owed = walsh_angles(phases), 0.0
        if len(phases) == 4 and len(terms) == 4:
            owed, (first, phases, last) = _in_one_layer(if_zero, if_one)
            terms = walsh_angles(phases)
        self.write(first)
        self._write_multiplexor(terms, len(phases), Z, Y)
        self.write(last)
        self._owed |= {2: owed} if owed else {}

    def _write_multiplexor(
        self, terms: dict[int, float], states: int, axis: int, fan_axis: int
    ) -> None:
        qubits = self._qubits[: states.bit_length()]
        subset = write_open_multiplexor(self._builder, terms, qubits, axis, fan_axis)
        write_fan_in(self._builder, subset, qubits, fan_axis)


def _demultiplexed(plus: Matrix, minus: Matrix) -> tuple[Matrix, Reals, Matrix]:
    """Three factors, such that the blocks are ``last @ diag(exp(±i * phases)) @ first``."""
    # On such small matrices, scipy.linalg.schur spends most of its time outside this call.
    _, _, eigenvalues, last, _, failed = lapack.zgees(bool, plus @ minus.conj().T)
    if failed:
        raise ArithmeticError("The Schur decomposition of a unitary did not converge.")
    phases = np.angle(eigenvalues) / 2
    return np.exp(1j * phases)[:, None] * last.conj().T @ minus, phases, last


def _in_one_layer(if_zero: Matrix, if_one: Matrix) -> tuple[float, tuple[Matrix, Reals, Matrix]]:
    """The same for blocks on two qubits, with no ZZ term in the phases.

    That holds up to a last ZZ rotation of the lowest qubit and the top one, whose angle is returned
    first. It gives the blocks' quotient a real trace, and so eigenvalues in conjugate pairs.
    """
    quotient = if_zero @ if_one.conj().T
    common = np.angle(np.linalg.det(quotient)) / 4
    angle = kak.angle_for_real_trace(np.diagonal(quotient) * np.exp(-1j * common), _LOWEST_Z)
    turns = np.exp(0.5j * (angle * _LOWEST_Z - common))[:, None]
    first, phases, last = _demultiplexed(turns * if_zero, if_one / turns)
    order = np.argsort(phases)
    return angle, (first[order], phases[order] + common / 2, last[:, order])


def _write_diagonal(
    builder: Builder, matrix: Matrix, qubits: Sequence[int], axes: Sequence[int]
) -> None:
    basis: np.ndarray = np.eye(1)
    for axis in axes:
        basis = np.kron(su2.gate_to_matrix(su2.TO_Z[axis]), basis)
    # The small shift reads every -1 as +pi, whichever way it was rounded.
    phases = np.angle(np.diagonal(basis @ matrix @ basis.conj().T) * np.exp(-1e-9j)) + 1e-9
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
        commuting = [
            axis for axis, image in images.items() if np.abs(image - matrix).max() < _NOISE
        ]
        if not commuting:
            return None
        axes.append(commuting[0])
    return axes
