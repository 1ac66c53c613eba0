"""A Clifford circuit with its exact phase, recorded as code for the kernels to run."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qiskit_gms_plugin.algebra.pauli import SignedPauli, letters_of
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.kernels import ch_form, conjugation

_ROTATE, _CZ, _OBSERVE = range(3)


class CliffordCircuit:
    """Rotations about Paulis by multiples of pi/2, and CZ gates, in the order recorded."""

    def __init__(self, num_qubits: int) -> None:
        self.num_qubits = num_qubits
        self._instructions: list[Sequence[int]] = []
        self._observed = 0

    def rotate(self, x: int, z: int, turns: int) -> None:
        """Append ``exp(-i pi/4 * turns * P)``."""
        factors = _factors(x, z)
        self._instructions.append((_ROTATE, turns & 7, len(factors), *factors))

    def rotate_qubit(self, qubit: int, letter: int, turns: int) -> None:
        """The same for a Pauli on one qubit."""
        self._instructions.append((_ROTATE, turns & 7, 1, 4 * qubit + letter))

    def cz(self, qubit: int, partners: Sequence[int]) -> None:
        """Append a CZ between a qubit and each of its partners."""
        if partners:
            self._instructions.append((_CZ, qubit, len(partners), *partners))

    def observe(self, x: int, z: int) -> None:
        """Note a Pauli at this point, for ``pulled_back``."""
        factors = _factors(x, z)
        self._instructions.append((_OBSERVE, 0, len(factors), *factors))
        self._observed += 1

    def then_undo(self, other: CliffordCircuit) -> None:
        """Append the inverse of another circuit, without what that observes."""
        for instruction in reversed(other._instructions):
            if instruction[0] == _ROTATE:
                self._instructions.append((_ROTATE, -instruction[1] & 7, *instruction[2:]))
            elif instruction[0] == _CZ:
                self._instructions.append(instruction)

    def pulled_back(self) -> list[SignedPauli]:
        """``C^dagger P C`` for each observed ``P``, with ``C`` the circuit up to that point."""
        words, signs = conjugation.pulled_back(self._code(), self.num_qubits, self._observed)
        paulis = PauliArray(words, self.num_qubits).paulis()
        return [(x, z, sign) for (x, z), sign in zip(paulis, signs.tolist(), strict=True)]

    def zero_state_phase(self) -> float:
        """The phase that the circuit gives ``|0...0>``, which it must leave as it is otherwise."""
        if (eighths := ch_form.zero_state_phase(self._code(), self.num_qubits)) < 0:
            raise ArithmeticError("Two Clifford circuits that must be equal are not.")
        return eighths * math.pi / 4

    def _code(self) -> memoryview:
        code: list[int] = []
        for instruction in self._instructions:
            code += instruction
        return np.array(code, np.intc).data


def _factors(x: int, z: int) -> list[int]:
    return [4 * qubit + letter for qubit, letter in letters_of(x, z).items()]
