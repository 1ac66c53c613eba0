"""Stabilizer simulation that keeps the global phase, which a tableau forgets."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from qiskit_gms_plugin.algebra import gf2


def _odd_overlaps(rows: Sequence[int], mask: int) -> list[int]:
    if not mask:
        return []
    return [
        index for index, row in enumerate(rows) if (both := row & mask) and both.bit_count() & 1
    ]


class CHForm:
    """A state ``phase * C * H^v |s>`` with ``C|0> = |0>`` (Bravyi et al., Quantum 3, 181).

    ``C^dagger Z_q C = Z^g[q]`` and ``C^dagger X_q C = i^k[q] X^f[q] Z^m[q]``.
    """

    def __init__(self, num_qubits: int) -> None:
        self._g, self._f = gf2.identity(num_qubits), gf2.identity(num_qubits)
        self._m, self._k = [0] * num_qubits, [0] * num_qubits
        self._v = self._s = 0
        self._eighths = 0

    def phase_of_zero_state(self) -> float:
        """The phase of a state that has come back to ``|0...0>``."""
        if self._v or self._s:
            raise ArithmeticError("Two Clifford circuits that must be equal are not.")
        return self._eighths % 8 * math.pi / 4

    def permute(self, wires: Sequence[int]) -> None:
        """Move qubit ``q`` to ``wires[q]``."""
        for rows in (self._g, self._f, self._m, self._k):
            for wire, row in zip(wires, list(rows), strict=True):
                rows[wire] = row

    def cz(self, later_neighbours: Mapping[int, Sequence[int]]) -> None:
        g, m = self._g, self._m
        for qubit, neighbours in later_neighbours.items():
            own, total = g[qubit], 0
            for other in neighbours:
                total ^= g[other]
                m[other] ^= own
            m[qubit] ^= total

    def turn(self, x: int, z: int, turns: int) -> None:
        """Rotate by ``turns`` times pi/2 about a Pauli."""
        if not x:
            self._turn_diagonal(z, turns)
            return
        if turns & 4:
            self._eighths += 4
        if turns & 2:
            flips, power = self._act(x, z)
            self._s ^= flips
            self._eighths += 2 * power - 2
        if turns & 1:
            flips, power = self._act(x, z)
            self._superpose(flips, (power - 1) % 4)

    def _turn_diagonal(self, z: int, turns: int) -> None:
        self._eighths -= turns
        axis = gf2.combine(z, self._g) if turns & 1 else 0
        for qubit in gf2.bits(z):
            self._m[qubit] ^= axis
            self._k[qubit] -= turns

    def _act(self, x: int, z: int) -> tuple[int, int]:
        """The bits of ``s`` that a Pauli flips, and the power of i that it brings."""
        power, total_x, total_z = (x & z).bit_count(), 0, 0
        for qubit in gf2.bits(x):
            power += self._k[qubit] + 2 * (total_z & self._f[qubit]).bit_count()
            total_x ^= self._f[qubit]
            total_z ^= self._m[qubit]
        total_z ^= gf2.combine(z, self._g)
        swapped = (total_x ^ total_z) & self._v
        power += 2 * (total_x & total_z & self._v).bit_count()
        power += 2 * ((total_z ^ swapped) & self._s).bit_count()
        return total_x ^ swapped, power

    def _superpose(self, flips: int, power: int) -> None:
        """Replace ``|s>`` by ``(|s> + i^power |s + flips>) / sqrt(2)``."""
        if not flips:
            self._eighths += 1 if power == 1 else -1
            return
        plain, rotated = flips & ~self._v, flips & self._v
        pivot = plain & -plain if plain else rotated & -rotated
        if self._s & pivot:
            self._s ^= flips
            self._eighths += 2 * power
            power = -power % 4
        if plain:
            self._absorb_fan_out(pivot, plain ^ pivot, rotated)
            self._absorb_phase(pivot, power)
            self._v |= pivot
            return
        self._absorb_fan_in(pivot, rotated ^ pivot)
        if power & 1:
            self._eighths += 2 - power
            self._absorb_phase(pivot, 4 - power)
        else:
            self._v ^= pivot
            self._s |= pivot if power else 0

    def _absorb_fan_out(self, control: int, x: int, z: int) -> None:
        """Precede ``C`` by ``X^x Z^z`` under one control."""
        if not x | z:
            return
        g, f, m, k = self._g, self._f, self._m, self._k
        for rows in (g, m):
            for qubit in _odd_overlaps(rows, x):
                rows[qubit] ^= control
        for qubit in _odd_overlaps(f, z):
            m[qubit] ^= control
            k[qubit] += 2 * bool(f[qubit] & control)
        for qubit in [qubit for qubit, row in enumerate(f) if row & control]:
            f[qubit] ^= x
            m[qubit] ^= z

    def _absorb_fan_in(self, target: int, controls: int) -> None:
        if not controls:
            return
        self._g = [row ^ controls if row & target else row for row in self._g]
        self._m = [row ^ controls if row & target else row for row in self._m]
        for qubit in _odd_overlaps(self._f, controls):
            self._f[qubit] ^= target

    def _absorb_phase(self, pivot: int, power: int) -> None:
        """Precede ``C`` by ``S^power`` on one qubit."""
        if not power:
            return
        change = pivot if power & 1 else 0
        for qubit in [qubit for qubit, row in enumerate(self._f) if row & pivot]:
            self._m[qubit] ^= change
            self._k[qubit] -= power
