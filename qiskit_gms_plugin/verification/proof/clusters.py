"""Multiplies out rotations whose Paulis are those of one or two qubits in some frame.

Such rotations are plane rotations of three or of six dimensions, and the Cliffords among them
permute the axes. So a product with many zeros is a few rotations and a Clifford.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra.pauli import Pauli, SignedPauli, times

Matrix = list[list[float]]
"""An orthogonal matrix, as its rows."""


class Factors(NamedTuple):
    """Rotations in the order in which they run, of which ``others`` are not Clifford.

    ``error`` bounds the sum of the angles by which their product differs from the one asked for.
    """

    rotations: list[tuple[SignedPauli, float]]
    others: int
    error: float


class Algebra:
    """The Paulis of some qubits, given as an X and a Z for each, and the plane that each turns."""

    def __init__(self, qubits: Sequence[tuple[SignedPauli, SignedPauli]]) -> None:
        axes = [pauli for x, z in qubits for pauli in (x, times(x, z, 1), z)]
        self._size = len(axes)
        self._paulis: dict[tuple[int, int], SignedPauli] = {}
        for start, place in itertools.product(range(0, len(axes), 3), range(3)):
            self._paulis[start + (place + 1) % 3, start + (place + 2) % 3] = axes[start + place]
        for first, second in itertools.product(range(3), range(3, len(axes))):
            self._paulis[first, second] = times(axes[first], axes[second])
        self.planes: dict[Pauli, tuple[int, int]] = {
            (x, z): plane[::-1] if sign else plane for plane, (x, z, sign) in self._paulis.items()
        }

    def products(self, rotations: Sequence[tuple[Pauli, float]]) -> Iterator[Matrix]:
        """The product of the last rotation, of the last two, and so on. They come last first."""
        matrix = [[float(i == j) for j in range(self._size)] for i in range(self._size)]
        for pauli, angle in rotations:
            yield (matrix := _preceded(matrix, *self.planes[pauli], angle))

    def factors(self, matrix: Matrix, noise: float) -> Factors | None:
        """The factors of a matrix that is a Clifford after gates on single qubits, or less."""
        most = 8 if self._size == 3 else 18
        if sum(abs(entry) > noise for row in matrix for entry in row) > most:
            return None
        rotations: list[tuple[SignedPauli, float]] = []

        def peel(kept: int, other: int, angle: float) -> None:
            nonlocal matrix
            matrix = _preceded(matrix, kept, other, -angle)
            if (kept, other) in self._paulis:
                rotations.append((self._paulis[kept, other], angle))
            else:
                rotations.append((self._paulis[other, kept], -angle))

        while spread := [
            (len(places), index, places)
            for index, row in enumerate(matrix)
            if len(places := [j for j, entry in enumerate(row) if abs(entry) > noise]) > 1
        ]:
            if len(rotations) == self._size:
                return None
            _, index, places = min(spread)
            kept, other = sorted(places, key=lambda j: -abs(matrix[index][j]))[:2]
            peel(kept, other, math.atan(-matrix[index][other] / matrix[index][kept]))
        count = len(rotations)
        for index in range(self._size - 1):
            place = max(range(self._size), key=lambda j: abs(matrix[index][j]))
            if place != index:
                peel(index, place, math.copysign(math.pi / 2, -matrix[index][place]))
            elif matrix[index][index] < 0:
                peel(index, index + 1, math.pi)
        distance = math.hypot(
            *(e - (i == j) for i, row in enumerate(matrix) for j, e in enumerate(row))
        )
        # Its three planes' angles have the root of half that squared, and sum to less than this.
        return Factors(rotations, count, 1.25 * distance) if distance < 10 * noise else None


def _preceded(matrix: Matrix, first: int, second: int, angle: float) -> Matrix:
    """The matrix after a rotation of one axis towards another."""
    cosine, sine = math.cos(angle), math.sin(angle)
    rows = [row.copy() for row in matrix]
    for row in rows:
        a, b = row[first], row[second]
        row[first], row[second] = cosine * a + sine * b, cosine * b - sine * a
    return rows
