"""The forms in which the compiler may have seen a source's wide gates, all of them Qiskit's own."""

from __future__ import annotations

from collections.abc import Callable

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import ModularAdderGate
from qiskit.synthesis import adder_qft_d00

from qiskit_gms_plugin.device.definitions import rewritten, unrolled_by_qiskit
from qiskit_gms_plugin.device.instructions import is_library_operation
from qiskit_gms_plugin.verification.problem import Problem, in_known_gates

Reading = tuple[Problem, object]
"""A problem, and the certificate to try on it or None."""


def readings_of(
    original: QuantumCircuit,
    problem: Problem,
    certificate: object,
    pose_for: Callable[[QuantumCircuit], Problem],
) -> list[Reading]:
    """The problem with its wide gates whole, as defined, and as Qiskit synthesises them."""
    whole = in_known_gates(original, keep_wide=True)
    readings: list[Reading] = [(problem, None)]
    if certificate is not None or any(type(i.operation) is ModularAdderGate for i in whole.data):
        readings.insert(0, (pose_for(rewritten(whole, _by_draper)), certificate))
    if any(len(item.qubits) > 3 and is_library_operation(item.operation) for item in whole.data):
        readings.append((pose_for(in_known_gates(unrolled_by_qiskit(original))), None))
    return readings


def _by_draper(operation: Operation) -> Operation | QuantumCircuit:
    if type(operation) is ModularAdderGate:
        return in_known_gates(adder_qft_d00(operation.num_state_qubits, kind="fixed"))
    return operation
