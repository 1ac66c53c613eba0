"""Hermitian Pauli strings as two bit masks, and their letters as two bits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import gf2

X, Z, Y = 1, 2, 3
LETTERS = (X, Z, Y)

Pauli = tuple[int, int]
SignedPauli = tuple[int, int, int]
"""The X mask, the Z mask, and 1 if the string is negated."""

Letters = NDArray[np.uint8]
"""Many strings at once: one row for each qubit and one column for each string."""


def single(qubit: int, letter: int) -> Pauli:
    return (letter & 1) << qubit, (letter >> 1) << qubit


def letter_at(x: int, z: int, qubit: int) -> int:
    return (x >> qubit & 1) | (z >> qubit & 1) << 1


def other_letter(letter: int) -> int:
    """A letter that anticommutes with the given one."""
    return Z if letter == X else X


def anticommute(x: int, z: int, other_x: int, other_z: int) -> int:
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


def paulis_to_letters(paulis: Sequence[Sequence[int]], num_qubits: int) -> Letters:
    xs = gf2.unpack([pauli[0] for pauli in paulis], num_qubits)
    zs = gf2.unpack([pauli[1] for pauli in paulis], num_qubits)
    return np.ascontiguousarray((xs | zs << 1).T, dtype=np.uint8)


def letters_to_paulis(letters: Letters) -> list[Pauli]:
    return list(zip(gf2.pack(letters.T & 1), gf2.pack(letters.T >> 1), strict=True))


def z_signs(num_qubits: int) -> NDArray[np.float64]:
    """Row ``q`` is the diagonal of Z on qubit ``q``, qubit 0 being the lowest bit of an index."""
    return 1.0 - 2.0 * (np.arange(1 << num_qubits) >> np.arange(num_qubits)[:, None] & 1)


def anticommutes(letters: Letters, axes: Letters | int) -> NDArray[np.bool_]:
    """Where letters anticommute with the axes, none of which may be the identity."""
    return (letters != 0) & (letters != axes)
