"""Finds the X gates, with any controls, that a circuit's operations are made of."""

from __future__ import annotations

import cmath

import numpy as np
from qiskit.circuit import ControlledGate, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import FullAdderGate, HalfAdderGate, XGate

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.additions import ControlledX
from qiskit_gms_plugin.compiler.read import Reader
from qiskit_gms_plugin.compiler.recognise import recognise
from qiskit_gms_plugin.device.definitions import STANDARD_GATES, circuit_of, rewritten
from qiskit_gms_plugin.device.instructions import is_library_operation, is_simulator_instruction
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.ops import Local, MultiControlled


def with_x_gates_exposed(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same operator with each user-defined gate opened, unless ``x_gates`` can read it."""

    def rewrite(operation: Operation) -> Operation | QuantumCircuit:
        if is_library_operation(operation) or is_simulator_instruction(operation):
            return operation
        definition = getattr(operation, "definition", None)
        if definition is None or x_gates(operation) is not None:
            return operation
        return _as_mcx(operation) or definition

    return rewritten(circuit, rewrite)


def _as_mcx(operation: Operation) -> QuantumCircuit | None:
    """The one MCX that a wide gate is proved to be, however it is spelled."""
    if not isinstance(operation, Gate) or operation.num_qubits < 4:
        return None
    reader, circuit = Reader(Tolerance()), QuantumCircuit(operation.num_qubits)
    program = reader.read(circuit_of(operation), operation.num_qubits)
    program = recognise(program, reader.read_definition)
    ops = [op for op in program.ops if type(op) is not Local or op.gate != su2.IDENTITY]
    if len(ops) != 1 or not isinstance(op := ops[0], MultiControlled):
        return None
    if not isinstance(op.low, float) or not isinstance(op.high, float):
        return None
    basis = su2.gate_to_matrix(op.basis)
    matrix = basis @ np.diag([cmath.exp(1j * op.low), cmath.exp(1j * op.high)]) @ basis.conj().T
    if program.error + np.abs(matrix - XGate().to_matrix()).max() > su2.NOISE:
        return None
    circuit.global_phase = program.phase
    circuit.mcx(list(op.qubits[:-1]), op.qubits[-1], ctrl_state=op.state)
    return circuit


def x_gates(operation: Operation) -> list[ControlledX] | None:
    """An operation as controlled X gates on its own qubits. None if it holds any other gate."""
    if isinstance(operation, XGate):
        return [ControlledX((), 0, 0)]
    if isinstance(operation, ControlledGate):
        return _controlled(operation)
    if is_library_operation(operation) and not isinstance(operation, HalfAdderGate | FullAdderGate):
        return None
    # Under a control, Qiskit would take such a gate for what its name says.
    if operation.name in STANDARD_GATES:
        return None
    definition = getattr(operation, "definition", None)
    if definition is None or definition.global_phase != 0:
        return None
    gates: list[ControlledX] = []
    for item in definition.data:
        if (own := x_gates(operation_of(item))) is None:
            return None
        wires = [definition.find_bit(qubit).index for qubit in item.qubits]
        gates += [gate.on(wires) for gate in own]
    return gates


def _controlled(gate: ControlledGate) -> list[ControlledX] | None:
    count, base = gate.num_ctrl_qubits, x_gates(gate.base_gate)
    # Some of Qiskit's controlled gates have ancillas or several targets.
    if base is None or gate.num_qubits != count + gate.base_gate.num_qubits:
        return None
    moved = (each.on(range(count, gate.num_qubits)) for each in base)
    return [
        ControlledX((*range(count), *controls), gate.ctrl_state | state << count, target)
        for controls, state, target in moved
    ]
