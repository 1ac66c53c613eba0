"""Holds a circuit to a trap's rules, which a Qiskit target alone cannot express."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qiskit.circuit import ControlFlowOp, Operation, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import RGate, RZGate

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, angles_of
from qiskit_gms_plugin.device.instructions import is_non_gate, is_simulator_instruction
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.ops import Cliques

_TOLERANCE = 1e-9


def violations(circuit: QuantumCircuit, hardware: Hardware) -> Iterator[str]:
    """One sentence for each instruction that the device cannot run."""
    if circuit.num_qubits > hardware.num_qubits:
        yield f"the circuit has {circuit.num_qubits} qubits and the device {hardware.num_qubits}"
    for index, item in enumerate(circuit.data):
        operation = operation_of(item)
        if isinstance(operation, ControlFlowOp):
            for block in operation.blocks:
                for inner in violations(block, hardware):
                    yield f"in instruction {index} ({item.name!r}), {inner}"
        elif (fault := _fault(operation, hardware)) is not None:
            yield f"instruction {index} ({item.name!r}) {fault}"


def _fault(operation: Operation, hardware: Hardware) -> str | None:
    if is_non_gate(operation) or is_simulator_instruction(operation):
        return None
    local = CollectiveGate if hardware.local == "collective" else RGate
    if not isinstance(operation, GMSGate | RZGate | local):
        return "is not a gate of this device"
    if any(isinstance(angle, float) and not math.isfinite(angle) for angle in operation.params):
        return "has an angle that is not finite"
    must_span = isinstance(operation, CollectiveGate) or (
        isinstance(operation, GMSGate) and hardware.addressing == "untargeted"
    )
    if must_span and operation.num_qubits != hardware.num_qubits:
        return f"acts on {operation.num_qubits} qubits, but must act on all {hardware.num_qubits}"
    return _coupling_fault(operation, hardware) if isinstance(operation, GMSGate) else None


def _coupling_fault(gate: GMSGate, hardware: Hardware) -> str | None:
    couplings = angles_of(gate)
    angles = [couplings.angle] if isinstance(couplings, Cliques) else list(couplings.values())
    bound = [angle for angle in angles if not isinstance(angle, ParameterExpression)]
    if hardware.uniform and not isinstance(couplings, Cliques):
        complete = len(bound) == math.comb(gate.num_qubits, 2)
        if not complete or max(bound) - min(bound) > _TOLERANCE:
            return f"must couple all its pairs by one angle on {hardware.addressing} hardware"
    if hardware.fixed_angle and (
        len(bound) < len(angles) or any(abs(abs(a) - math.pi / 2) > _TOLERANCE for a in bound)
    ):
        return "has a coupling that is not plus or minus pi/2"
    if not hardware.signed_angles and any(
        not -_TOLERANCE <= angle <= math.pi + _TOLERANCE for angle in bound
    ):
        return "has a coupling outside [0, pi]"
    return None
