"""Applies OpenQASM 3's gate modifiers, and reads the matrices of Braket's pragmas."""

from __future__ import annotations

import re

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import UnitaryGate

# A whole power up to this is a repetition, which keeps the structure that a matrix loses.
_MOST_REPEATS = 64
_WIDEST_MATRIX = 10


def is_repetition(gate: Gate, exponent: float) -> bool:
    """Whether ``powered`` will repeat the gate, rather than raise its matrix to the power."""
    needs_to = gate.is_parameterized() or gate.num_qubits > _WIDEST_MATRIX
    return exponent.is_integer() and (abs(exponent) <= _MOST_REPEATS or needs_to)


def powered(gate: Gate, exponent: float) -> Gate:
    """``pow(exponent) @ gate``."""
    if not is_repetition(gate, exponent):
        if gate.num_qubits > _WIDEST_MATRIX:
            raise ValueError(f"a fractional power has a limit of {_WIDEST_MATRIX} qubits")
        return gate.power(exponent)
    step, body = gate if exponent > 0 else gate.inverse(), QuantumCircuit(gate.num_qubits)
    for _ in range(abs(int(exponent))):
        body.append(step, body.qubits, copy=False)
    repeated = Gate(f"{gate.name}_power", gate.num_qubits, list(body.parameters))
    repeated.definition = body
    return repeated


def braket_unitary(matrix: str) -> UnitaryGate:
    """The gate of a matrix such as ``[[0, 1im], [1im, 0]]``. Its last qubit is the lowest bit."""
    rows = re.findall(r"\[([^\[\]]*)\]", matrix.replace(" ", "").replace("im", "j"))
    entries = [[complex(entry.replace("+-", "-")) for entry in row.split(",")] for row in rows]
    return UnitaryGate(np.array(entries))
