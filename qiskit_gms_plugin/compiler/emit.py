"""The last step: writes a native program as Qiskit instructions, one for each op."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import cast

from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Operation, Parameter, QuantumCircuit, Qubit
from qiskit.circuit.library import RGate, RZGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from qiskit_gms_plugin.device.definitions import empty_like
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, bindable
from qiskit_gms_plugin.hardware.native import NativeProgram, Pulse
from qiskit_gms_plugin.program.ops import Cliques, Coupling, Fence, Graph, as_dict, relabelled


def emit(
    program: NativeProgram,
    dag: DAGCircuit,
    unbound: Collection[Parameter] = (),
    in_body: bool = False,
    ions: Sequence[int] | None = None,
) -> None:
    """Fill an empty DAG that is as wide as the program.

    Args:
        program: Its permutation is the caller's to record.
        dag: It has every classical bit and variable that the program's fences use.
        unbound: The parameters that a user will bind.
        in_body: Whether the DAG is a body of control flow.
        ions: The DAG's qubit for each wire, if not its own.
    """
    wires = dag.qubits if ions is None else [dag.qubits[ion] for ion in ions]
    for op in program.ops:
        qubits = [wires[qubit] for qubit in op.qubits]
        if isinstance(op, Pulse):
            dag.apply_operation_back(_local_gate(op), qubits, (), check=False)
        elif isinstance(op, Coupling):
            if ions is not None:
                op = cast(Coupling, relabelled(op, ions))
                qubits = [dag.qubits[ion] for ion in op.qubits]
            gate = _global_gate(op)
            dag.apply_operation_back(
                bindable(gate, unbound) if in_body else gate, qubits, (), check=False
            )
        else:
            dag.apply_operation_back(_fence(op, qubits, unbound), qubits, op.clbits)
    dag.global_phase = program.phase


def native_to_circuit(program: NativeProgram) -> QuantumCircuit:
    """A native program without fences as a circuit, in its very order, which a DAG would lose."""
    circuit = QuantumCircuit(program.num_qubits, global_phase=program.phase)
    for op in program.ops:
        if isinstance(op, Fence):
            raise ValueError("A program with fences needs the classical wires of a DAG.")
        gate = _local_gate(op) if isinstance(op, Pulse) else _global_gate(op)
        circuit.append(gate, op.qubits, copy=False)
    return circuit


def _local_gate(op: Pulse) -> Operation:
    if op.name == "collective":
        return CollectiveGate(len(op.qubits), *op.angles)
    return RZGate(*op.angles) if op.name == "rz" else RGate(*op.angles)


def _global_gate(op: Coupling) -> GMSGate:
    size, angles = len(op.qubits), op.angles
    if isinstance(angles, Cliques) and len(angles.groups) == 1:
        return GMSGate(size, angles.angle)
    if isinstance(angles, Graph):
        return GMSGate(size, angles.packed())
    if size == 2:
        return GMSGate(2, next(iter(angles.values())))
    if op.qubits[-1] == size - 1:
        return GMSGate(size, as_dict(angles))
    position = dict(zip(op.qubits, range(size), strict=True))
    return GMSGate(size, {(position[i], position[j]): a for (i, j), a in as_dict(angles).items()})


def _fence(fence: Fence, qubits: list[Qubit], unbound: Collection[Parameter]) -> Operation:
    operation = fence.payload
    if isinstance(operation, BreakLoopOp | ContinueLoopOp):
        return type(operation)(len(qubits), len(fence.clbits))
    if fence.bodies:
        blocks = []
        for block, body in zip(operation.blocks, fence.bodies, strict=True):
            emit(body, dag := circuit_to_dag(empty_like(block, qubits)), unbound, in_body=True)
            blocks.append(dag_to_circuit(dag, copy_operations=False))
        return operation.replace_blocks(blocks)
    if operation.num_qubits != len(qubits):
        operation = operation.copy()
        operation.num_qubits = len(qubits)
    return operation
