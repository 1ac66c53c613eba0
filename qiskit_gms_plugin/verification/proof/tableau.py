"""The inverse tableau of a Clifford that grows gate by gate, kept by products of its rows.

The compiler has its own among the kernels, so that one fault cannot deceive both.
"""

from __future__ import annotations

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import SignedPauli, times


class InverseTableau:
    """``C^dagger P C`` for ``P = X_0, Z_0, X_1, ...``. A gate costs a few row products."""

    def __init__(self, num_qubits: int) -> None:
        self.rows: list[SignedPauli] = []
        for qubit in range(num_qubits):
            self.rows += [(1 << qubit, 0, 0), (0, 1 << qubit, 0)]

    def pull_back(self, x: int, z: int) -> SignedPauli:
        """``C^dagger P C``."""
        rows = self.rows
        total = None
        for qubit in gf2.bits(x | z):
            if not z >> qubit & 1:
                factor = rows[2 * qubit]
            elif not x >> qubit & 1:
                factor = rows[2 * qubit + 1]
            else:
                factor = times(rows[2 * qubit], rows[2 * qubit + 1], 1)
            total = factor if total is None else times(total, factor)
        return total or (0, 0, 0)

    def rotate(self, x: int, z: int, turns: int) -> None:
        """Follow the Clifford by a rotation of ``turns`` times pi/2 about a Pauli."""
        turns %= 4
        rows = self.rows
        moved = []
        for qubit in gf2.bits(x | z):
            if z >> qubit & 1:
                moved.append(2 * qubit)
            if x >> qubit & 1:
                moved.append(2 * qubit + 1)
        if turns == 2:
            for index in moved:
                rows[index] = (*rows[index][:2], rows[index][2] ^ 1)
        elif turns:
            axis = self.pull_back(x, z)
            for index in moved:
                rows[index] = times(axis, rows[index], turns)
