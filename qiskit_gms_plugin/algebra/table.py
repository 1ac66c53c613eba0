"""Many signed Paulis packed by qubit, so that one gate conjugates them all at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import SignedPauli, X, Z, letter_at


class PauliTable:
    def __init__(self, paulis: Sequence[SignedPauli], num_qubits: int) -> None:
        self._size = len(paulis)
        self._xs = gf2.transpose([pauli[0] for pauli in paulis], num_qubits)
        self._zs = gf2.transpose([pauli[1] for pauli in paulis], num_qubits)
        self._signs = gf2.transpose([pauli[2] for pauli in paulis], 1)[0]

    def sign(self, index: int) -> int:
        return self._signs >> index & 1

    def paulis(self, start: int = 0) -> list[SignedPauli]:
        count = self._size - start
        xs = gf2.transpose([column >> start for column in self._xs], count)
        zs = gf2.transpose([column >> start for column in self._zs], count)
        signs = self._signs >> start
        return [(xs[index], zs[index], signs >> index & 1) for index in range(count)]

    def turn(self, x: int, z: int, turns: int) -> None:
        """Conjugate by a rotation of ``turns`` times pi/2 about a Pauli."""
        turns %= 4
        xs, zs = self._xs, self._zs
        # Count the anticommuting letters modulo 4, and those whose product gives -i.
        odd = twos = negative = 0
        for qubit in gf2.bits(x | z):
            letter = letter_at(x, z, qubit)
            if letter == X:
                clash, minus = zs[qubit], zs[qubit] & xs[qubit]
            elif letter == Z:
                clash, minus = xs[qubit], xs[qubit] & ~zs[qubit]
            else:
                clash, minus = xs[qubit] ^ zs[qubit], zs[qubit] & ~xs[qubit]
            twos ^= odd & clash
            odd ^= clash
            negative ^= minus
        if turns & 2:
            self._signs ^= odd
        if turns & 1:
            self._signs ^= odd & ~(twos ^ negative)
            for qubit in gf2.bits(x):
                xs[qubit] ^= odd
            for qubit in gf2.bits(z):
                zs[qubit] ^= odd

    def cz(self, later_neighbours: Mapping[int, Sequence[int]]) -> None:
        """Conjugate by a CZ on each edge of a graph."""
        xs, zs = self._xs, self._zs
        for qubit, neighbours in later_neighbours.items():
            x, z, flips = xs[qubit], zs[qubit], 0
            for other in neighbours:
                flips ^= xs[other] & (z ^ zs[other])
                z ^= xs[other]
                zs[other] ^= x
            zs[qubit] = z
            self._signs ^= x & flips
