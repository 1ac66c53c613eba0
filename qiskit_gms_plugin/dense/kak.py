"""Two-qubit unitaries in their fewest couplings."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.synthesis import TwoQubitWeylDecomposition

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.program.angles import HALF_PI, Rounding, quarter_turns
from qiskit_gms_plugin.program.builder import Builder

Matrix = NDArray[np.complex128]

ZZ = np.array([1.0, -1.0, -1.0, 1.0])
SWAP = np.eye(4, dtype=complex)[[0, 2, 1, 3]]
_YY = np.fliplr(np.diag([-1.0, 1.0, 1.0, -1.0]))


class KAK(NamedTuple):
    """Local gates around XX, YY and ZZ rotations. Index 0 is the matrix's low qubit."""

    before: tuple[su2.Gate, su2.Gate]
    angles: dict[int, float]
    after: tuple[su2.Gate, su2.Gate]
    phase: float

    def num_gates(self, fixed_angle: bool, tolerance: float) -> int:
        """The gates needed once angles within ``tolerance`` of a Clifford one are rounded."""
        terms = [angle for angle in self.angles.values() if abs(angle) > tolerance]
        if fixed_angle and len(terms) == 1 and HALF_PI - abs(terms[0]) > tolerance:
            return 2
        return len(terms)

    def rounded(self, rounding: Rounding) -> KAK:
        snapped = {letter: rounding.snap(angle) for letter, angle in self.angles.items()}
        return self._replace(angles={letter: angle for letter, angle in snapped.items() if angle})


def decompose(matrix: Matrix) -> KAK:
    """A two-qubit unitary as local gates around three commuting couplings."""
    return _decompose(np.ascontiguousarray(matrix, dtype=complex).tobytes())


@lru_cache(maxsize=4096)
def _decompose(data: bytes) -> KAK:
    matrix = np.frombuffer(data, complex).reshape(4, 4)
    # Qiskit needs it unitary to 1e-13, which a long product is not: one Newton-Schulz step.
    matrix = 1.5 * matrix - 0.5 * matrix @ (matrix.conj().T @ matrix)
    # Without fidelity=None, Qiskit would round away rotations of 1e-4.
    parts = TwoQubitWeylDecomposition(matrix, fidelity=None)
    gates, phases = zip(
        *map(su2.matrix_to_gate, (parts.K2r, parts.K2l, parts.K1r, parts.K1l)), strict=True
    )
    angles = {X: -2 * parts.a, Y: -2 * parts.b, Z: -2 * parts.c}
    return KAK(gates[:2], angles, gates[2:], parts.global_phase + sum(phases))


def peel_zz(matrix: Matrix) -> tuple[float, Matrix]:
    """An angle and a unitary of two terms whose product, ZZ rotation first, is the matrix."""
    special = matrix / complex(np.linalg.det(matrix)) ** 0.25
    # Two terms suffice exactly when this trace is real (Shende, Markov and Bullock, 2004).
    angle = angle_for_real_trace(np.diagonal(_YY @ special.T @ _YY @ special), ZZ)
    return angle, matrix * np.exp(0.5j * angle * ZZ)


def angle_for_real_trace(diagonal: Matrix, signs: Reals) -> float:
    """The least angle for which the sum of ``diagonal * exp(i * angle * signs)`` is real."""
    excess = diagonal.sum().imag
    return math.atan(-excess / ((diagonal @ signs).real or 1e-300)) if abs(excess) > 1e-14 else 0.0


def write_kak(builder: Builder, kak: KAK, low: int, high: int, fixed_angle: bool = False) -> None:
    """Write the terms, first the one whose axes the qubits already have."""
    builder.phase += kak.phase
    builder.local(low, kak.before[0])
    builder.local(high, kak.before[1])
    both = 1 << low | 1 << high
    generic = any(quarter_turns(angle) is None for angle in kak.angles.values())
    if fixed_angle and generic and len(kak.angles) > 1:
        _write_with_quarter_turns(builder, kak.angles, low, high)
    else:

        def turning(letter: int) -> int:
            axes = (su2.rotated(su2.inverse(gate), su2.UNIT[letter]) for gate in kak.before)
            return sum(abs(axis[2]) < 1 - 1e-12 for axis in axes)

        for letter in sorted(kak.angles, key=turning):
            builder.rotate_pauli(both * (letter & 1), both * (letter >> 1), kak.angles[letter])
    builder.local(low, kak.after[0])
    builder.local(high, kak.after[1])


def _write_with_quarter_turns(
    builder: Builder, angles: dict[int, float], low: int, high: int
) -> None:
    if Z not in angles:
        builder.rotate_pauli(1 << low | 1 << high, 1 << high, HALF_PI)
        builder.rotate(high, Z, -angles[X])
        builder.rotate(low, Z, angles[Y])
        builder.rotate_pauli(1 << low | 1 << high, 1 << high, -HALF_PI)
        return
    # The three-CX circuit of Vatan and Williams (2004).
    builder.rotate(high, Z, -HALF_PI)
    builder.cx(high, low)
    builder.rotate(low, Z, HALF_PI + angles[Z])
    builder.rotate(high, Y, -HALF_PI - angles[X])
    builder.cx(low, high)
    builder.rotate(high, Y, HALF_PI + angles[Y])
    builder.cx(high, low)
    builder.rotate(low, Z, HALF_PI)
    builder.phase += math.pi / 4
