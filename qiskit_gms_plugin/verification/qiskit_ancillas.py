"""Finds the qubits that Qiskit's own synthesis may take to be zero."""

from __future__ import annotations

from qiskit.circuit import Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import MultiplierGate
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_gms_plugin.device.definitions import expanded, is_standard
from qiskit_gms_plugin.device.instructions import is_library_operation


def qubits_taken_for_zero(circuit: QuantumCircuit) -> list[int]:
    """The qubits that are still untouched when a high-level gate could borrow or fill them.

    Unless told ``qubits_initially_zero=False``, Qiskit uses those as clean ancillas, so its
    result is the same operator only where they are zero.
    """
    as_written = expanded(circuit, _is_for_qiskit)
    # Qiskit takes the gates in the order of its DAG, where some come later than they were written.
    found = _taken(as_written) | _taken(dag_to_circuit(circuit_to_dag(as_written)))
    return sorted(circuit.find_bit(qubit).index for qubit in found)


def _taken(circuit: QuantumCircuit) -> set[Qubit]:
    untouched: set[Qubit] = set(circuit.qubits)
    found: set[Qubit] = set()
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, MultiplierGate):
            found |= untouched.intersection(item.qubits[2 * operation.num_state_qubits :])
        if item.name != "barrier":
            untouched.difference_update(item.qubits)
            if len(item.qubits) > 2 and not is_standard(operation):
                found |= untouched
    return found


def _is_for_qiskit(operation: Operation) -> bool:
    return is_library_operation(operation) or operation.name == "annotated"
