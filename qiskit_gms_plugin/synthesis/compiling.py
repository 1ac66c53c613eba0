"""The ways in which synthesis functions reach the compiler."""

from __future__ import annotations

from dataclasses import replace

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.transpiler import Target

from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_circuit
from qiskit_gms_plugin.device.definitions import circuit_of
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.search.portfolio import search
from qiskit_gms_plugin.search.settings import Settings


def compiled(
    source: QuantumCircuit | Operation, target: Target | None, adaptive: bool = False
) -> QuantumCircuit:
    """A circuit or an operation at the default level, with every qubit left on its wire."""
    circuit = source if isinstance(source, QuantumCircuit) else circuit_of(source)
    options = Options(target=target, adaptive=adaptive)
    result = compile_circuit(circuit, trap_of(target, circuit.num_qubits), options)
    return dag_to_circuit(result.dag, copy_operations=False)


def program_to_circuit(program: Program, trap: Trap, level: int = 0) -> QuantumCircuit:
    """A program without fences in a trap's gates. Level 0 keeps its layers as they are."""
    program = replace(program, num_qubits=trap.width_for(program.num_qubits))
    settings = Settings(CostModel(trap, trap.objective, program.num_qubits), level)
    return native_to_circuit(trap.to_native(search(program, settings)))
