"""Writes a legal program into a Qiskit DAG."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qiskit.circuit import (
    BreakLoopOp,
    ContinueLoopOp,
    ControlFlowOp,
    Operation,
    QuantumCircuit,
    Qubit,
)
from qiskit.dagcircuit import DAGCircuit

from qiskit_gms_plugin.compiler.pulse_writer import AddressedWriter, CollectiveWriter
from qiskit_gms_plugin.hardware.signs import without_negative_angles
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.ops import Fence, Program


def write_program(
    program: Program,
    hardware: Hardware,
    dag: DAGCircuit,
    compile_body: Callable[[QuantumCircuit, Sequence[Qubit]], QuantumCircuit],
) -> None:
    """Fill an empty DAG. Control flow spans all qubits if the device's pulses do."""
    wires = dag.qubits

    def emit(operation: Operation, qubits: Sequence[int]) -> None:
        dag.apply_operation_back(operation, [wires[qubit] for qubit in qubits], (), check=False)

    def emit_fence(fence: Fence) -> None:
        operation, clbits = fence.payload
        qubits = [wires[qubit] for qubit in fence.qubits]
        if isinstance(operation, BreakLoopOp | ContinueLoopOp):
            operation = type(operation)(len(fence.qubits), len(clbits))
        elif isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(
                [compile_body(b, qubits) for b in operation.blocks]
            )
        elif operation.num_qubits != len(qubits):
            operation = operation.copy()
            operation.num_qubits = len(qubits)
        dag.apply_operation_back(operation, qubits, clbits)

    if not hardware.signed_angles:
        program = without_negative_angles(program)
    kind = CollectiveWriter if hardware.local == "collective" else AddressedWriter
    writer = kind(program, emit, emit_fence)
    writer.write()
    dag.global_phase = writer.phase
