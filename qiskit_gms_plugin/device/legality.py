"""Holds a circuit to a trap's rules, which a Qiskit target alone cannot express."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from qiskit.circuit import ControlFlowOp, Operation, QuantumCircuit
from qiskit.circuit.library import RGate, RZGate

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, angles_of
from qiskit_gms_plugin.device.instructions import is_non_gate, is_simulator_instruction
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.hardware.trap import Trap

PULSE_GATES = {"r": RGate, "collective": CollectiveGate}
"""The class of each local gate that a trap may have beside ``rz``."""


def violations(circuit: QuantumCircuit, trap: Trap) -> Iterator[str]:
    """One sentence for each instruction that the trap cannot run."""
    if circuit.num_qubits > trap.num_qubits:
        yield f"the circuit has {circuit.num_qubits} qubits and the device {trap.num_qubits}"
    yield from _violations(circuit, trap, range(circuit.num_qubits))


def _violations(circuit: QuantumCircuit, trap: Trap, wires: Sequence[int]) -> Iterator[str]:
    ion_of = dict(zip(circuit.qubits, wires, strict=True))
    for index, item in enumerate(circuit.data):
        operation, ions = operation_of(item), [ion_of[qubit] for qubit in item.qubits]
        if isinstance(operation, ControlFlowOp):
            for block in operation.blocks:
                for inner in _violations(block, trap, ions):
                    yield f"in instruction {index} ({item.name!r}), {inner}"
        elif (fault := _fault(operation, trap, ions)) is not None:
            yield f"instruction {index} ({item.name!r}) {fault}"


def _fault(operation: Operation, trap: Trap, ions: Sequence[int]) -> str | None:
    if is_non_gate(operation) or is_simulator_instruction(operation):
        return None
    if not isinstance(operation, (GMSGate, RZGate, PULSE_GATES[trap.local.pulse_name])):
        return "is not a gate of this device"
    if any(isinstance(angle, float) and not math.isfinite(angle) for angle in operation.params):
        return "has an angle that is not finite"
    if isinstance(operation, CollectiveGate) and operation.num_qubits != trap.num_qubits:
        return f"acts on {operation.num_qubits} qubits, but must act on all {trap.num_qubits}"
    if isinstance(operation, GMSGate):
        return trap.fault(angles_of(operation), ions)
    return None
