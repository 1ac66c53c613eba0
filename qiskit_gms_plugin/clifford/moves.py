"""The Cliffords that one global gate makes, up to local gates: CZ layers and transvections."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.algebra.pauli import Pauli, X, Y, letters_of
from qiskit_gms_plugin.algebra.pauli_array import (
    PauliArray,
    Words,
    bits_to_words,
    masks_to_words,
    words_to_bits,
    words_to_masks,
)
from qiskit_gms_plugin.kernels import conjugation
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques, Graph

# The quarter turn, as a letter and a direction, that su2.TO_Z makes for each axis.
_ROTATION_TO_Z = {X: (Y, -1), Y: (X, 1)}
# A dictionary of up to this many pairs is quicker to use than a Graph.
_MOST_LISTED = 64


class CZLayer:
    """CZ and S gates about one axis on each qubit, given by a symmetric GF(2) matrix.

    Args:
        axes: The axes as the words of one Pauli.
        rows: The matrix, in words. Its diagonal holds the S gates.

    Attributes:
        rows: The rows that are not zero, as masks by qubit.
        graph: Its CZ gates.
        edges: How many they are.
    """

    def __init__(self, axes: Words, rows: Words) -> None:
        self._axes, self._rows = axes, rows
        self.rows = {qubit: row for qubit, row in enumerate(words_to_masks(rows)) if row}
        self.graph = Graph({q: rest for q, row in self.rows.items() if (rest := row & ~(1 << q))})
        self.edges = len(self.graph)

    @classmethod
    def from_matrix(cls, axes: Sequence[int], rows: Sequence[int]) -> CZLayer:
        """From a letter and a mask for each qubit."""
        letters = np.array(axes, np.uint8)
        return cls(
            bits_to_words(np.stack([letters & 1, letters >> 1])), masks_to_words(rows, len(rows))
        )

    @cached_property
    def axes(self) -> dict[int, int]:
        """The letter of each qubit in ``rows``."""
        letters = letters_of(*words_to_masks(self._axes))
        return {qubit: letters.get(qubit, 0) for qubit in self.rows}

    @property
    def entangles(self) -> bool:
        """Whether it has any CZ."""
        return bool(self.edges)

    @property
    def angles(self) -> Angles:
        """Its couplings."""
        return self.graph if self.edges > _MOST_LISTED else self.graph.listed

    def adjacency(self) -> NDArray[np.uint8]:
        """The matrix of its CZ gates."""
        matrix = words_to_bits(self._rows, len(self._rows))
        np.fill_diagonal(matrix, 0)
        return matrix

    def conjugate(self, paulis: PauliArray) -> PauliArray:
        """Unsigned Paulis after the layer."""
        words = conjugation.after_cz_layer(paulis.words.data, self._axes.data, self._rows.data)
        return PauliArray(words, paulis.num_qubits)

    def record(self, circuit: CliffordCircuit) -> None:
        """Append the exact unitary to a Clifford circuit."""
        basis = [(q, *_ROTATION_TO_Z[a]) for q, a in self.axes.items() if a in _ROTATION_TO_Z]
        for qubit, letter, turns in basis:
            circuit.rotate_qubit(qubit, letter, turns)
        for qubit, row in self.rows.items():
            circuit.cz(qubit, gf2.bits(row >> qubit + 1 << qubit + 1))
            if row >> qubit & 1:
                circuit.rotate(0, 1 << qubit, 1)
        for qubit, letter, turns in basis:
            circuit.rotate_qubit(qubit, letter, -turns)

    def write(self, builder: Builder) -> None:
        """Append the same unitary to a program."""
        builder.couple(self.angles, self.axes)
        builder.phase -= self.edges % 8 * math.pi / 4
        for qubit, row in self.rows.items():
            builder.rotate_clifford(
                qubit, self.axes[qubit], 2 * (row >> qubit & 1) - row.bit_count()
            )


class Transvections:
    """Rotations by -pi/2 about Paulis on disjoint qubits. Each is one uniform gate."""

    def __init__(self, paulis: Sequence[Pauli]) -> None:
        self.paulis = paulis
        self.angles = Cliques([gf2.bits(x | z) for x, z in paulis], HALF_PI)

    @property
    def entangles(self) -> bool:
        """Whether any Pauli acts on two qubits."""
        return bool(self.angles.groups)

    @property
    def edges(self) -> int:
        """How many entries it takes to list its couplings."""
        return sum(map(len, self.angles.groups))

    def conjugate(self, paulis: PauliArray) -> PauliArray:
        """Unsigned Paulis after the rotations."""
        axes = PauliArray.from_paulis(self.paulis, paulis.num_qubits)
        words = conjugation.after_transvections(paulis.words.data, axes.words.data)
        return PauliArray(words, paulis.num_qubits)

    def record(self, circuit: CliffordCircuit) -> None:
        """Append the exact unitary to a Clifford circuit."""
        for x, z in self.paulis:
            circuit.rotate(x, z, -1)

    def write(self, builder: Builder) -> None:
        """Append the same unitary to a program."""
        axes = {q: letter for pauli in self.paulis for q, letter in letters_of(*pauli).items()}
        builder.couple(self.angles, axes)
        for x, z in self.paulis:
            size = (x | z).bit_count()
            builder.phase += (2 - size - size * size) % 16 * math.pi / 8
            for qubit in gf2.bits(x | z):
                builder.rotate_clifford(qubit, axes[qubit], -size)


Move = CZLayer | Transvections


def with_letter(pauli: Pauli, qubit: int, letter: int) -> Pauli:
    """A Pauli with the letter on one qubit replaced."""
    x, z = pauli
    return x & ~(1 << qubit) | (letter & 1) << qubit, z & ~(1 << qubit) | (letter >> 1) << qubit
