"""One Hermitian Pauli string as two bit masks, and its letters as two bits."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.kernels import masks

X, Z, Y = 1, 2, 3
LETTERS = (X, Z, Y)

Pauli = tuple[int, int]
SignedPauli = tuple[int, int, int]
"""The X mask, the Z mask, and 1 if the string is negated."""

letters_of = masks.letters


def single(qubit: int, letter: int) -> Pauli:
    """A letter on one qubit."""
    return (letter & 1) << qubit, (letter >> 1) << qubit


def letter_at(x: int, z: int, qubit: int) -> int:
    """A Pauli's letter on one qubit, or 0."""
    return (x >> qubit & 1) | (z >> qubit & 1) << 1


def other_letter(letter: int) -> int:
    """A letter that anticommutes with the given one."""
    return Z if letter == X else X


def anticommute(x: int, z: int, other_x: int, other_z: int) -> int:
    """1 if two Paulis anticommute, and 0 if they commute."""
    return ((x & other_z) ^ (z & other_x)).bit_count() & 1


def times(left: SignedPauli, right: SignedPauli, power_of_i: int = 0) -> SignedPauli:
    """``i**power_of_i * left * right``, which must be Hermitian."""
    x1, z1, sign1 = left
    x2, z2, sign2 = right
    x, z = x1 ^ x2, z1 ^ z2
    power_of_i += (x1 & z1).bit_count() + (x2 & z2).bit_count() - (x & z).bit_count()
    return x, z, (sign1 + sign2 + (power_of_i >> 1) + (z1 & x2).bit_count()) & 1


def conjugated(pauli: SignedPauli, axis: Pauli, turns: int) -> SignedPauli:
    """``R P R^dagger`` for the rotation ``R`` by ``turns`` times pi/2 about ``axis``."""
    turns %= 4
    if not turns or not anticommute(pauli[0], pauli[1], *axis):
        return pauli
    if turns == 2:
        return pauli[0], pauli[1], pauli[2] ^ 1
    return times(pauli, (*axis, 0), turns)


def z_signs(num_qubits: int) -> NDArray[np.float64]:
    """Row ``q`` is the diagonal of Z on qubit ``q``, qubit 0 being the lowest bit of an index."""
    return 1.0 - 2.0 * (np.arange(1 << num_qubits) >> np.arange(num_qubits)[:, None] & 1)
