"""The one way in which synthesis functions reach the compiler."""

from __future__ import annotations

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.converters import dag_to_circuit

from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_circuit
from qiskit_gms_plugin.device.target import GMSTarget


def compiled(
    source: QuantumCircuit | Operation, target: GMSTarget | None, adaptive: bool = False
) -> QuantumCircuit:
    circuit = source
    if not isinstance(source, QuantumCircuit):
        circuit = QuantumCircuit(source.num_qubits)
        circuit.append(source, circuit.qubits)
    result = compile_circuit(circuit, Options(target=target, adaptive=adaptive))
    return dag_to_circuit(result.dag, copy_operations=False)
