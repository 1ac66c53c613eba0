"""Describes a Qiskit circuit to the cost model, for its resources and its timing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import CircuitInstruction, ControlFlowOp, Delay, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import IGate, RXXGate, RZGate

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, angles_of
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.device.time_units import in_seconds
from qiskit_gms_plugin.hardware import resources
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.gate_size import size_of, uniform_size
from qiskit_gms_plugin.hardware.measured.matrix import pulse_time, within
from qiskit_gms_plugin.hardware.resources import Resources, Usage
from qiskit_gms_plugin.program.angles import HALF_PI


class Timed(NamedTuple):
    """An instruction in time. ``log_success`` is that of each of its qubits."""

    item: CircuitInstruction
    operation: Operation
    qubits: Sequence[int]
    start: float
    duration: float
    log_success: float


def count_resources(circuit: QuantumCircuit, errors: ErrorModel) -> Resources:
    """What a circuit uses of a trap with these errors."""
    return resources.count_resources(_usages(circuit, errors), circuit.num_qubits, errors)


def timeline(circuit: QuantumCircuit, errors: ErrorModel) -> Iterator[Timed]:
    """Each instruction in the circuit's order, with the earliest time at which it can run."""
    usages = _usages(circuit, errors)
    starts = resources.start_times(usages, errors)
    for item, usage, start in zip(circuit.data, usages, starts, strict=True):
        each = usage.log_success(errors) / max(len(usage.qubits), 1)
        yield Timed(item, operation_of(item), usage.qubits, start, usage.duration(errors), each)


def _usages(circuit: QuantumCircuit, errors: ErrorModel) -> list[Usage]:
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    return [_usage(item, [index[qubit] for qubit in item.qubits], errors) for item in circuit.data]


def _usage(item: CircuitInstruction, qubits: list[int], errors: ErrorModel) -> Usage:
    operation = operation_of(item)
    if isinstance(operation, GMSGate):
        size = size_of(angles := angles_of(operation), len(qubits))
        return Usage(qubits, size._replace(time=pulse_time(errors, angles, qubits)))
    if isinstance(operation, RZGate):
        return Usage(qubits, wait=resources.rz_duration(operation.params[0], errors))
    if isinstance(operation, Gate):
        if len(qubits) < 2 or isinstance(operation, CollectiveGate):
            return Usage(qubits, is_pulse=bool(qubits) and not isinstance(operation, IGate))
        angle = operation.params[0] if isinstance(operation, RXXGate) else HALF_PI
        time = pulse_time(errors, {(0, 1): angle}, qubits)
        return Usage(qubits, uniform_size(2, angle)._replace(width=len(qubits), time=time))
    if isinstance(operation, ControlFlowOp):
        bodies = [_usages(block, within(errors, qubits)) for block in operation.blocks]
        return Usage(qubits, clbits=item.clbits, bodies=bodies)
    wait = in_seconds(operation.params[0], operation.unit) if isinstance(operation, Delay) else 0.0
    return Usage(qubits, wait=wait, clbits=item.clbits)
