"""A Clifford circuit with its exact phase, recorded as code for the kernels to run."""

from __future__ import annotations

import itertools
import math
from array import array
from collections.abc import Iterable, Sequence

from qiskit_gms_plugin.algebra.pauli import SignedPauli
from qiskit_gms_plugin.kernels import ch_form, tableau
from qiskit_gms_plugin.kernels.masks import factors

_ROTATE, _CZ, _OBSERVE = range(3)


class CliffordCircuit:
    """Rotations about Paulis by multiples of pi/2, and CZ gates, in the order recorded."""

    def __init__(self, num_qubits: int) -> None:
        self.num_qubits = num_qubits
        self._code: list[int] = []

    def rotate(self, x: int, z: int, turns: int) -> None:
        """Append ``exp(-i pi/4 * turns * P)``."""
        self._append(_ROTATE, turns & 7, factors(x, z))

    def rotate_all(self, rotations: Iterable[tuple[int, int, int]], wires: Sequence[int]) -> None:
        """``rotate`` by each, with its qubit ``q`` on ``wires[q]``."""
        moved = [4 * wire + letter for wire in wires for letter in range(4)].__getitem__
        code = self._code
        for x, z, turns in rotations:
            code += _ROTATE, turns & 7, len(own := factors(x, z))
            code += map(moved, own)

    def rotate_qubit(self, qubit: int, letter: int, turns: int) -> None:
        """``rotate`` about a Pauli on one qubit."""
        self._code += _ROTATE, turns & 7, 1, 4 * qubit + letter

    def cz(self, qubit: int, partners: Sequence[int]) -> None:
        """Append a CZ between a qubit and each of its partners."""
        if partners:
            self._append(_CZ, qubit, partners)

    def observe(self, x: int, z: int) -> None:
        """Note a Pauli at this point, for ``pulled_back``."""
        self._append(_OBSERVE, 0, factors(x, z))

    def then_undo(self, other: CliffordCircuit) -> None:
        """Append the inverse of another circuit, without what that observes."""
        code, starts = other._code, [0]
        while starts[-1] < len(code):
            starts.append(starts[-1] + 3 + code[starts[-1] + 2])
        for end, start in itertools.pairwise(reversed(starts)):
            kind, value, _, *operands = code[start:end]
            if kind != _OBSERVE:
                self._append(kind, -value & 7 if kind == _ROTATE else value, operands)

    def pulled_back(self) -> list[SignedPauli]:
        """``C^dagger P C`` for each observed ``P``, with ``C`` the circuit up to that point."""
        return tableau.pulled_back(self._packed(), self.num_qubits)

    def zero_state_phase(self) -> float:
        """The phase that the circuit gives ``|0...0>``, which it must leave as it is otherwise."""
        if (eighths := ch_form.zero_state_phase(self._packed(), self.num_qubits)) < 0:
            raise ArithmeticError("Two Clifford circuits that must be equal are not.")
        return eighths * math.pi / 4

    def _packed(self) -> memoryview:
        return memoryview(array("i", self._code))

    def _append(self, kind: int, value: int, operands: Sequence[int]) -> None:
        self._code += kind, value, len(operands)
        self._code += operands
