"""What a circuit uses of a trap: gates, time and fidelity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit.circuit import CircuitInstruction, ControlFlowOp, Delay, Gate, Operation, QuantumCircuit

from qiskit_gms_plugin.device.gates import GMSGate, angles_of
from qiskit_gms_plugin.device.native import as_native
from qiskit_gms_plugin.program.cost import total_coupling
from qiskit_gms_plugin.program.error_model import ErrorModel

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "dt": 1e-9}


@dataclass(frozen=True)
class Resources:
    """The cost of a circuit. It prints as a table.

    Each body of control flow counts once. Any other gate on several qubits counts as a global
    gate with one fully entangled pair, so that circuits of two-qubit gates can be compared.

    Attributes:
        global_gates: The entangling gates.
        couplings: The coupled pairs, summed over the gates.
        total_coupling: The same, each weighted by its angle over pi/2.
        widest_gate: The most qubits in one global gate.
        local_pulses: The ``r`` and ``collective`` pulses. An ``rz`` is free.
        duration: In seconds. Local pulses run side by side, global gates one at a time.
        success: The estimated probability that no error occurs.
    """

    global_gates: int
    couplings: int
    total_coupling: float
    widest_gate: int
    local_pulses: int
    duration: float
    success: float

    def __str__(self) -> str:
        rows = {
            "global gates": f"{self.global_gates}",
            "couplings": f"{self.couplings}",
            "total coupling": f"{self.total_coupling:.2f}",
            "widest gate": f"{self.widest_gate}",
            "local pulses": f"{self.local_pulses}",
            "duration": f"{1e3 * self.duration:.3f} ms",
            "estimated success": f"{self.success:.4f}",
        }
        return "\n".join(f"{name:<18}{value:>12}" for name, value in rows.items())


class Timed(NamedTuple):
    """An instruction in time. ``log_success`` is that of each of its qubits."""

    item: CircuitInstruction
    operation: Operation
    qubits: Sequence[int]
    start: float
    duration: float
    log_success: float


def timeline(circuit: QuantumCircuit, model: ErrorModel) -> Iterator[Timed]:
    """Each instruction as early as it can run. A body of control flow takes no time here."""
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    clocks = [0.0] * circuit.num_qubits
    bus = 0.0
    for item in circuit.data:
        operation = as_native(item.operation)
        qubits = [index[qubit] for qubit in item.qubits]
        start = max((clocks[qubit] for qubit in qubits), default=0.0)
        duration = log_success = 0.0
        if _entangles(operation):
            coupling = _coupling(operation)
            start = max(start, bus)
            duration = model.gate_duration(len(qubits), coupling)
            log_success = model.gate_log_success(len(qubits), coupling) / len(qubits)
            bus = start + duration
        elif _is_pulse(operation):
            duration, log_success = model.local_duration, math.log1p(-model.local_error)
        elif isinstance(operation, Delay) and isinstance(operation.params[0], int | float):
            duration = operation.params[0] * _SECONDS[operation.unit]
        for qubit in qubits:
            clocks[qubit] = start + duration
        yield Timed(item, operation, qubits, start, duration, log_success)


def count_resources(circuit: QuantumCircuit, model: ErrorModel) -> Resources:
    events = list(_flattened(circuit, model))
    gates = [event.operation for event in events if _entangles(event.operation)]
    duration = _duration(circuit, model)
    log_success = sum(event.log_success * len(event.qubits) for event in events)
    return Resources(
        global_gates=len(gates),
        couplings=sum(len(angles_of(g)) if isinstance(g, GMSGate) else 1 for g in gates),
        total_coupling=float(sum(map(_coupling, gates))),
        widest_gate=max((gate.num_qubits for gate in gates), default=0),
        local_pulses=sum(_is_pulse(event.operation) for event in events),
        duration=duration,
        success=math.exp(log_success) * (1 - model.dephasing(duration)) ** circuit.num_qubits,
    )


def _flattened(circuit: QuantumCircuit, model: ErrorModel) -> Iterator[Timed]:
    for event in timeline(circuit, model):
        yield event
        if isinstance(event.operation, ControlFlowOp):
            for block in event.operation.blocks:
                yield from _flattened(block, model)


def _duration(circuit: QuantumCircuit, model: ErrorModel) -> float:
    end = bodies = 0.0
    for event in timeline(circuit, model):
        end = max(end, event.start + event.duration)
        if isinstance(event.operation, ControlFlowOp):
            bodies += sum(_duration(block, model) for block in event.operation.blocks)
    return end + bodies


def _entangles(operation: Operation) -> bool:
    return (
        isinstance(operation, Gate) and operation.num_qubits > 1 and operation.name != "collective"
    )


def _is_pulse(operation: Operation) -> bool:
    is_local = isinstance(operation, Gate) and operation.num_qubits and not _entangles(operation)
    return bool(is_local) and operation.name not in ("rz", "id")


def _coupling(operation: Operation) -> float:
    if isinstance(operation, GMSGate):
        return total_coupling(angles_of(operation))
    return total_coupling({(0, 1): operation.params[0]}) if operation.name == "rxx" else 1.0
