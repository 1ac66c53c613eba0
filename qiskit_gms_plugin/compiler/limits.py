"""Refuses circuits far beyond real use before they can exhaust time or memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import C3XGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin.checks import MAX_GATES, MAX_NESTING, MAX_QUBITS, MAX_TWO_QUBIT_GATES
from qiskit_gms_plugin.device.instructions import is_library_operation, is_simulator_instruction

_STANDARD_PAIRS = {
    name: (0, 0, 1, 3, 6, 6)[gate.num_qubits]
    for name, gate in {**get_standard_gate_name_mapping(), "mcx": C3XGate()}.items()
}


def check_limits(circuit: QuantumCircuit) -> None:
    """Raise ``TranspilerError`` if a circuit is too wide, or expands too far or too deep."""
    _check_width(circuit)
    _Sizes(lambda _: 0).of(circuit)


def check_compilable(circuit: QuantumCircuit) -> None:
    """The same, and also if it is sure to have too many two-qubit gates."""
    _check_width(circuit)
    check_two_qubit_gates(_Sizes(gates_for_matrix).of(circuit).two_qubit_gates)


def _check_width(circuit: QuantumCircuit) -> None:
    if circuit.num_qubits > MAX_QUBITS:
        raise TranspilerError(
            f"The circuit has {circuit.num_qubits:,} qubits; the limit is {MAX_QUBITS:,}."
        )


def check_two_qubit_gates(count: float) -> None:
    """Raise ``TranspilerError`` for more two-qubit gates than can be compiled in 4 GB."""
    if count > MAX_TWO_QUBIT_GATES:
        raise TranspilerError(
            f"The circuit expands to more than {MAX_TWO_QUBIT_GATES:,} two-qubit gates, which is "
            "the limit. Compile it in parts."
        )


def gates_for_matrix(matrix: np.ndarray) -> int:
    """About how many two-qubit gates a unitary takes, if that is within the limit by itself."""
    entries = int(np.count_nonzero(matrix))
    is_diagonal = entries == np.count_nonzero(np.diagonal(matrix))
    if (count := entries if is_diagonal else matrix.size // 2) > MAX_TWO_QUBIT_GATES:
        raise TranspilerError(
            f"A matrix on {len(matrix).bit_length() - 1} qubits takes about {count:,} two-qubit "
            f"gates; the limit is {MAX_TWO_QUBIT_GATES:,}. Give that gate as a circuit instead."
        )
    return count


def check_size(size: int) -> None:
    """Raise ``TranspilerError`` for too many gates."""
    if size > MAX_GATES:
        raise TranspilerError(
            f"The circuit expands to more than {MAX_GATES:,} gates, which is the limit. "
            "Compile it in parts."
        )


def check_unrolled_size(circuit: QuantumCircuit) -> None:
    """Raise ``TranspilerError`` if the circuit is too long with its ``for`` loops unrolled."""
    if _unrolled_size(circuit) > MAX_GATES:
        raise TranspilerError(
            f"Aer unrolls loops, which makes this circuit longer than the limit of {MAX_GATES:,} "
            "gates. Run fewer rounds."
        )


def _unrolled_size(circuit: QuantumCircuit) -> int:
    total = len(circuit.data)
    for item in circuit.data:
        if item.is_control_flow():
            # One more than the limit is enough, and the length of a longer range may overflow.
            rounds = (
                len(item.operation.params[0][: MAX_GATES + 1]) if item.name == "for_loop" else 1
            )
            total += rounds * sum(1 + _unrolled_size(body) for body in item.operation.blocks)
    return total


def check_nesting(depth: int) -> None:
    """Raise ``TranspilerError`` for too deep a nesting."""
    if depth > MAX_NESTING:
        raise TranspilerError(
            f"Definitions or control flow are nested more than {MAX_NESTING} deep, which is the "
            "limit. Flatten the circuit."
        )


class _Size(NamedTuple):
    """The gates of an expanded circuit, and a low guess at its two-qubit gates."""

    gates: int
    two_qubit_gates: int


class _Sizes:
    """Walks each definition once, so that exponential nesting costs linear time."""

    def __init__(self, for_matrix: Callable[[np.ndarray], int]) -> None:
        self._for_matrix = for_matrix
        self._known: dict[object, _Size] = {}

    def of(self, circuit: QuantumCircuit, depth: int = 0) -> _Size:
        check_nesting(depth)
        gates, pairs = len(circuit.data), 0
        for item in circuit.data:
            if item.is_standard_gate():
                pairs += _STANDARD_PAIRS[item.name]
                continue
            parts = []
            if item.is_control_flow():
                parts = [self.of(body, depth + 1) for body in item.operation.blocks]
            elif isinstance(item.operation, UnitaryGate):
                pairs += self._for_matrix(item.operation.params[0])
            elif (body := _user_definition(item)) is not None:
                if (key := (item.name, body.num_qubits, len(body.data))) not in self._known:
                    self._known[key] = self.of(body, depth + 1)
                parts, gates = [self._known[key]], gates - 1
            gates += sum(part.gates for part in parts)
            pairs += sum(part.two_qubit_gates for part in parts)
            check_size(gates)
        check_size(gates)
        return _Size(gates, pairs)


def _user_definition(item: CircuitInstruction) -> QuantumCircuit | None:
    """Library gates are skipped: their definitions can be costly, and we rarely use them."""
    operation = item.operation
    if is_library_operation(operation) or is_simulator_instruction(operation):
        return None
    return getattr(operation, "definition", None)
