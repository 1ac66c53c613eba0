"""The Clifford operations that one global gate performs, up to local gates."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.ch_form import CHForm
from qiskit_gms_plugin.algebra.pauli import (
    Letters,
    Pauli,
    X,
    Y,
    anticommutes,
    letter_at,
    paulis_to_letters,
    single,
)
from qiskit_gms_plugin.algebra.table import PauliTable
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques

# The quarter turn, as a letter and a direction, that su2.TO_Z makes for each axis.
_TURN_TO_Z = {X: (Y, -1), Y: (X, 1)}


class CZLayer:
    """CZ gates and quarter turns about one axis on each qubit, given by a symmetric matrix.

    A Pauli that anticommutes with the axes on the qubits ``x`` gains the axes on ``rows @ x``.
    """

    def __init__(self, axes: Mapping[int, int], rows: Mapping[int, int]) -> None:
        self.rows = {qubit: row for qubit, row in rows.items() if row}
        self.axes = {qubit: axes[qubit] for qubit in self.rows}

    @property
    def entangles(self) -> bool:
        return any(row != 1 << qubit for qubit, row in self.rows.items())

    @cached_property
    def _later_neighbours(self) -> dict[int, list[int]]:
        return {q: gf2.bits(row >> q + 1 << q + 1) for q, row in self.rows.items()}

    @cached_property
    def angles(self) -> Angles:
        edges = (zip(itertools.repeat(q), later) for q, later in self._later_neighbours.items())
        return dict.fromkeys(itertools.chain.from_iterable(edges), HALF_PI)

    def move(self, letters: Letters) -> None:
        """Conjugate unsigned Paulis in place."""
        if not self.rows:
            return
        qubits = list(self.rows)
        axes = np.array([self.axes[qubit] for qubit in qubits], np.uint8)[:, None]
        matrix = gf2.unpack(list(self.rows.values()), len(letters))[:, qubits]
        gained = matrix.astype(np.float32) @ anticommutes(letters[qubits], axes).astype(np.float32)
        letters[qubits] ^= (gained.astype(np.int32) & 1).astype(np.uint8) * axes

    def act_on(self, target: PauliTable | CHForm, direction: int = 1) -> None:
        """Apply the exact unitary, or with ``direction`` -1 its inverse."""
        basis = [(q, *_TURN_TO_Z[axis]) for q, axis in self.axes.items() if axis in _TURN_TO_Z]
        for qubit, letter, turns in basis:
            target.turn(*single(qubit, letter), turns)
        target.cz(self._later_neighbours)
        for qubit, row in self.rows.items():
            if row >> qubit & 1:
                target.turn(0, 1 << qubit, direction)
        for qubit, letter, turns in basis:
            target.turn(*single(qubit, letter), -turns)

    def write(self, builder: Builder) -> None:
        builder.couple(self.angles, self.axes)
        builder.phase -= len(self.angles) % 8 * math.pi / 4
        for qubit, row in self.rows.items():
            turns = 2 * (row >> qubit & 1) - row.bit_count()
            builder.rotate(qubit, self.axes[qubit], turns % 8 * HALF_PI)


class Transvections:
    """Rotations by -pi/2 about Paulis on disjoint qubits. Each is one uniform gate."""

    def __init__(self, paulis: Sequence[Pauli]) -> None:
        self.paulis = paulis
        self.angles = Cliques([gf2.bits(x | z) for x, z in paulis], HALF_PI)

    @property
    def entangles(self) -> bool:
        return bool(self.angles.groups)

    def move(self, letters: Letters) -> None:
        for x, z in self.paulis:
            qubits = gf2.bits(x | z)
            axes = paulis_to_letters([(x, z)], len(letters))[qubits]
            odd = np.bitwise_xor.reduce(anticommutes(letters[qubits], axes), axis=0)
            letters[qubits] ^= axes * odd

    def act_on(self, target: PauliTable | CHForm, direction: int = 1) -> None:
        for x, z in self.paulis:
            target.turn(x, z, -direction)

    def write(self, builder: Builder) -> None:
        axes = {q: letter_at(x, z, q) for x, z in self.paulis for q in gf2.bits(x | z)}
        builder.couple(self.angles, axes)
        for x, z in self.paulis:
            size = (x | z).bit_count()
            builder.phase += (2 - size - size * size) % 16 * math.pi / 8
            for qubit in gf2.bits(x | z):
                builder.local(qubit, su2.rotation(su2.UNIT[axes[qubit]], -size % 8 * HALF_PI))


Move = CZLayer | Transvections
