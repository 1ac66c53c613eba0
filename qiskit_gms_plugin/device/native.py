"""Recognises the trap's gates after a file has turned them into plain ones."""

from __future__ import annotations

import re

from qiskit.circuit import ControlFlowOp, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import RGate, RXXGate, RZGate
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.program.ops import pair

# Exporters number the gates that share a name.
_NAME = re.compile(r"(gms|collective|rxx|rz|r)(?:_\d+)*")
_STANDARD = {"r": (RGate, 1, 2), "rz": (RZGate, 1, 1), "rxx": (RXXGate, 2, 1)}
_OURS = (GMSGate, CollectiveGate, RGate, RZGate, RXXGate)


def as_native(operation: Operation) -> Operation:
    """The gate of ours that a plain one is defined as, or else the operation itself."""
    if isinstance(operation, _OURS) or not isinstance(operation, Gate):
        return operation
    if not (match := _NAME.fullmatch(operation.name)) or operation.definition is None:
        return operation
    if match[1] in _STANDARD:
        return _as_standard(operation, match[1]) or operation
    body = operation.definition
    parts = [
        (as_native(item.operation), [body.find_bit(qubit).index for qubit in item.qubits])
        for item in body.data
    ]
    if match[1] == "gms" and all(isinstance(gate, RXXGate) for gate, _ in parts):
        couplings = {pair(*qubits): gate.params[0] for gate, qubits in parts}
        if len(couplings) == len(parts) and operation.num_qubits > 1:
            return GMSGate(operation.num_qubits, couplings)
    covered = sorted(qubit for _, qubits in parts for qubit in qubits)
    if match[1] == "collective" and covered == list(range(operation.num_qubits)):
        first = parts[0][0]
        if isinstance(first, RGate) and all(gate == first for gate, _ in parts):
            return CollectiveGate(operation.num_qubits, *first.params)
    return operation


def _as_standard(gate: Gate, name: str) -> Gate | None:
    kind, num_qubits, num_params = _STANDARD[name]
    if (gate.num_qubits, len(gate.params)) != (num_qubits, num_params):
        return None
    standard = kind(*gate.params)
    if gate.is_parameterized() or Operator(gate.definition).equiv(standard):
        return standard
    return None


def with_native_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """A copy with ``as_native`` applied throughout."""
    restored = circuit.copy_empty_like()
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(map(with_native_gates, operation.blocks))
        restored.append(as_native(operation), item.qubits, item.clbits, copy=False)
    return restored
