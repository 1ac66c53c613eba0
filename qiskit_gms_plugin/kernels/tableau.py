"""The inverse tableau of a Clifford that grows gate by gate, kept by products of its rows."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import bit_of, check_signals, count_ones

from qiskit_gms_plugin.kernels.masks import factors

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])
Integers = cython.typedef(cython.int[::1])
SignedPauli = tuple[int, int, int]

# The instructions of a Clifford circuit's code. Each is its kind, a value, a count, and that many
# operands. A factor of a Pauli is 4 * qubit + letter.
ROTATE = cython.declare(cython.int, 0)  # quarter turns; factors
CZ = cython.declare(cython.int, 1)  # a qubit; its partners
OBSERVE = cython.declare(cython.int, 2)  # nothing; factors


def pulled_back(code: Integers, num_qubits: Index) -> list[SignedPauli]:
    """``C^dagger P C`` for each Pauli that some code observes. ``C`` is the circuit up to there."""
    tableau: InverseTableau = InverseTableau(num_qubits)
    observed = []
    place: Index
    start: Index = 0
    while start < code.shape[0]:
        check_signals()
        value: Index = code[start + 1]
        end: Index = start + 3 + code[start + 2]
        if code[start] == CZ:
            for place in range(start + 3, end):
                tableau.multiply(2 * value, 2 * code[place] + 1)
                tableau.multiply(2 * code[place], 2 * value + 1)
        else:
            own = [code[place] for place in range(start + 3, end)]
            if code[start] == ROTATE:
                tableau.rotate_about(own, value)
            else:
                observed.append(tableau.signed(tableau.product(own)))
        start = end
    return observed


@cython.final
@cython.cclass
class InverseTableau:
    """``C^dagger P C`` for ``P = X_0, Z_0, X_1, ...``. A gate costs a few row products."""

    # Each row is i^power X^x Z^z. One more is for products.
    array: Any
    table: Paulis
    powers: Integers

    def __init__(self, num_qubits: Index) -> None:
        array = np.zeros((2 * num_qubits + 1, 2, (num_qubits + 63) // 64), np.uint64)
        self.__setstate__((array, np.zeros(len(array), np.intc)))
        row: Index
        for row in range(2 * num_qubits):
            self.table[row, row & 1, row >> 7] = bit_of(row >> 1)

    def __reduce__(self) -> Any:
        return InverseTableau, (0,), (self.array.copy(), np.array(self.powers))

    def __setstate__(self, state: Any) -> None:
        # What was unpickled may be read-only.
        self.array, powers = [each if each.flags.writeable else each.copy() for each in state]
        self.table, self.powers = self.array.data, powers.data

    def rows(self) -> list[SignedPauli]:
        """The images in order."""
        return [self.signed(row) for row in range(self.table.shape[0] - 1)]

    def pull_back(self, x: Any, z: Any) -> SignedPauli:
        """``C^dagger P C``."""
        return self.signed(self.product(factors(x, z)))

    def rotate(self, x: Any, z: Any, turns: Any) -> None:
        """Follow the Clifford by a rotation of ``turns`` times pi/2 about a Pauli."""
        self.rotate_about(factors(x, z), turns & 3)

    def is_local(self) -> bool:
        """Whether the Clifford is a product of single-qubit ones."""
        row: Index
        word: Index
        for row in range(self.table.shape[0] - 1):
            for word in range(self.table.shape[2]):
                own: Word = bit_of(row >> 1) if word == row >> 7 else 0
                if self.table[row, 0, word] | self.table[row, 1, word] != own:
                    return False
        return True

    @cython.cfunc
    def rotate_about(self, pauli: list[int], turns: Index) -> cython.void:
        """A row Q that anticommutes with the axis P becomes Q (-iP)^turns."""
        axis: Index = self.product(pauli)
        factor: Index
        half: Index
        for factor in pauli:
            for half in range(2):
                if factor & 2 >> half:
                    row: Index = 2 * (factor >> 2) + half
                    self.powers[row] = (self.powers[row] - turns) & 3
                    if turns & 1:
                        self.multiply(row, axis)

    @cython.cfunc
    def product(self, pauli: list[int]) -> Index:
        """Put the image of the Pauli with these factors in a row, and return that."""
        row: Index = self.table.shape[0] - 1
        word: Index
        factor: Index
        self.powers[row] = 0
        for word in range(self.table.shape[2]):
            self.table[row, 0, word] = self.table[row, 1, word] = 0
        for factor in pauli:
            if factor & 1:
                self.multiply(row, 2 * (factor >> 2))
            if factor & 2:
                self.multiply(row, 2 * (factor >> 2) + 1)
            self.powers[row] += factor & 3 == 3
        return row

    @cython.cfunc
    @cython.exceptval(check=False)
    def multiply(self, row: Index, factor: Index) -> cython.void:
        """Multiply one row by another from the right."""
        crossings: Word = 0
        word: Index
        for word in range(self.table.shape[2]):
            crossings ^= self.table[row, 1, word] & self.table[factor, 0, word]
            self.table[row, 0, word] ^= self.table[factor, 0, word]
            self.table[row, 1, word] ^= self.table[factor, 1, word]
        self.powers[row] = (self.powers[row] + self.powers[factor] + 2 * count_ones(crossings)) & 3

    @cython.cfunc
    def signed(self, row: Index) -> SignedPauli:
        """A row as its X mask, its Z mask, and 1 if it is negated."""
        words: Index = self.table.shape[2]
        power: Index = self.powers[row]
        word: Index
        for word in range(words):
            power -= count_ones(self.table[row, 0, word] & self.table[row, 1, word])
        if words == 1:
            return self.table[row, 0, 0], self.table[row, 1, 0], power >> 1 & 1
        data = self.array[row].astype("<u8", copy=False).tobytes()
        x, z = data[: 8 * words], data[8 * words :]
        return int.from_bytes(x, "little"), int.from_bytes(z, "little"), power >> 1 & 1
