"""What a circuit uses of a trap: gates, time and fidelity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.circuit import (
    CircuitInstruction,
    Clbit,
    ControlFlowOp,
    Delay,
    Gate,
    Operation,
    QuantumCircuit,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import IGate, RXXGate, RZGate

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, angles_of
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.hardware.cost import total_coupling
from qiskit_gms_plugin.hardware.error_model import ErrorModel

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "dt": 1e-9}
"""The length of each of Qiskit's units of time."""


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
    written: dict[Clbit, float] = {}
    bus = 0.0
    for item in circuit.data:
        operation = operation_of(item)
        qubits = [index[qubit] for qubit in item.qubits]
        ready = [*(clocks[qubit] for qubit in qubits), *(written.get(c, 0.0) for c in item.clbits)]
        start = max(ready, default=0.0)
        duration = log_success = 0.0
        if _entangles(operation):
            coupling = _coupling(operation)
            start = max(start, bus)
            duration = model.gate_duration(len(qubits), coupling)
            log_success = model.gate_log_success(len(qubits), coupling) / len(qubits)
            bus = start + duration
        elif _is_pulse(operation):
            duration, log_success = model.local_duration, math.log1p(-model.local_error)
        elif isinstance(operation, Delay):
            duration = in_seconds(operation.params[0], operation.unit)
        written.update(dict.fromkeys(item.clbits, start))
        for qubit in qubits:
            clocks[qubit] = start + duration
        yield Timed(item, operation, qubits, start, duration, log_success)


def in_seconds(duration: Any, unit: str) -> float:
    """The length of a delay or a box. One that is unbound, or stretches, counts as zero."""
    if isinstance(duration, expr.Value):
        duration, unit = duration.value.value(), duration.value.unit()
    return duration * SECONDS[unit] if isinstance(duration, int | float) else 0.0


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
    wide = isinstance(operation, Gate) and operation.num_qubits > 1
    return wide and not isinstance(operation, CollectiveGate)


def _is_pulse(operation: Operation) -> bool:
    is_local = isinstance(operation, Gate) and operation.num_qubits and not _entangles(operation)
    return bool(is_local) and not isinstance(operation, RZGate | IGate)


def _coupling(operation: Operation) -> float:
    if isinstance(operation, GMSGate):
        return total_coupling(angles_of(operation))
    return total_coupling({(0, 1): operation.params[0]}) if isinstance(operation, RXXGate) else 1.0
