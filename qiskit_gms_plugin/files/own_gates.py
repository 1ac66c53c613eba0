"""Makes a file's own gates safe to hand to Qiskit and Aer, which identify gates by name."""

from __future__ import annotations

from qiskit.circuit import ControlFlowOp, ControlledGate, Gate, Operation, QuantumCircuit

from qiskit_gms_plugin.device.definitions import STANDARD_GATES, rewritten
from qiskit_gms_plugin.device.gates import bindable
from qiskit_gms_plugin.device.instructions import (
    SIMULATOR_INSTRUCTIONS,
    is_library_operation,
    is_non_gate,
)
from qiskit_gms_plugin.device.native import as_native, is_defined_as

# Beyond the standard gates, the names whose parameters Qiskit or Aer would misread.
_TAKEN = {
    *("unitary", "diagonal", "multiplexer", "initialize", "pauli", "clifford", "permutation"),
    *("IntComp", "gms", "collective", "barrier", "store", "box", *SIMULATOR_INSTRUCTIONS),
}


def with_true_name(gate: Gate) -> Gate:
    """A defined gate as ours if it is one, and with ``_own`` added to a name that it belies."""
    if (native := as_native(gate)) is not gate:
        return native
    if (standard := STANDARD_GATES.get(gate.name)) is None:
        return gate.copy(f"{gate.name}_own") if gate.name in _TAKEN else gate
    shape = gate.num_qubits, len(gate.params)
    fits = isinstance(standard, Gate) and shape == (standard.num_qubits, len(standard.params))
    if fits and is_defined_as(gate, standard.base_class(*gate.params)):
        return gate
    return gate.copy(f"{gate.name}_own")


def with_true_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """A loaded circuit as Qiskit can transpile and bind it without mistaking a gate."""
    if all(item.is_standard_gate() or is_non_gate(item.operation) for item in circuit.data):
        return circuit
    unbound = set(circuit.parameters)

    def renamed(operation: Operation) -> Operation:
        if isinstance(operation, ControlFlowOp):
            return operation.replace_blocks([rewritten(b, for_binding) for b in operation.blocks])
        if not _is_own(operation) or isinstance(operation, ControlledGate):
            return operation
        gate = Gate(operation.name, operation.num_qubits, operation.params, operation.label)
        gate.definition = rewritten(operation.definition, renamed)
        return with_true_name(gate)

    def for_binding(operation: Operation) -> Operation | QuantumCircuit:
        # Inside control flow Qiskit would bind such a gate in every copy of the circuit at once.
        if _is_own(operation) and operation.is_parameterized():
            return operation.definition
        return bindable(operation, unbound)

    return rewritten(circuit, renamed)


def _is_own(operation: Operation) -> bool:
    defined = isinstance(operation, Gate) and not is_library_operation(operation)
    return defined and operation.definition is not None
