"""Refuses circuits far beyond real use before they can exhaust time or memory."""

from __future__ import annotations

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin.checks import MAX_GATES, MAX_NESTING, MAX_QUBITS, MAX_TWO_QUBIT_GATES
from qiskit_gms_plugin.device.instructions import is_library_operation, is_simulator_instruction


def check_limits(circuit: QuantumCircuit) -> None:
    """Raise ``TranspilerError`` if a circuit is too wide, or expands too far or too deep."""
    if circuit.num_qubits > MAX_QUBITS:
        raise TranspilerError(
            f"The circuit has {circuit.num_qubits:,} qubits; the limit is {MAX_QUBITS:,}."
        )
    _expanded_size(circuit, 0, {})


def check_two_qubit_gates(count: float) -> None:
    """Raise ``TranspilerError`` for more two-qubit gates than can be compiled in 4 GB."""
    if count > MAX_TWO_QUBIT_GATES:
        raise TranspilerError(
            f"The circuit expands to more than {MAX_TWO_QUBIT_GATES:,} two-qubit gates, which is "
            "the limit. Compile it in parts."
        )


def two_qubit_gates(circuit: QuantumCircuit, known: dict[object, int] | None = None) -> int:
    """A low guess at how many a circuit within ``check_limits`` expands to, in linear time."""
    total, known = 0, {} if known is None else known
    for item in circuit.data:
        if item.is_standard_gate():
            total += (0, 0, 1, 3, 6, 6)[len(item.qubits)]
        elif item.is_control_flow():
            total += sum(two_qubit_gates(body, known) for body in item.operation.blocks)
        elif isinstance(item.operation, UnitaryGate):
            total += gates_for_matrix(item.operation.params[0])
        elif (body := _user_definition(item)) is not None:
            if (key := (item.name, body.num_qubits, len(body.data))) not in known:
                known[key] = two_qubit_gates(body, known)
            total += known[key]
    return total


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


def _expanded_size(circuit: QuantumCircuit, depth: int, known: dict[object, int]) -> int:
    """Each definition is walked once, so that exponential nesting costs linear time."""
    check_nesting(depth)
    total = len(circuit.data)
    for item in circuit.data:
        if item.is_standard_gate():
            continue
        if item.is_control_flow():
            total += sum(_expanded_size(b, depth + 1, known) for b in item.operation.blocks)
        elif (body := _user_definition(item)) is not None:
            key = item.name, body.num_qubits, len(body.data)
            if key not in known:
                known[key] = _expanded_size(body, depth + 1, known)
            total += known[key] - 1
        check_size(total)
    check_size(total)
    return total


def _user_definition(item: CircuitInstruction) -> QuantumCircuit | None:
    """Library gates are skipped: their definitions can be costly, and we rarely use them."""
    operation = item.operation
    if is_library_operation(operation) or is_simulator_instruction(operation):
        return None
    return getattr(operation, "definition", None)
