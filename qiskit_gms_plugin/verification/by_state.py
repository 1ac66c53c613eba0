"""Compares narrow circuits on a random state, which any difference disturbs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from qiskit_gms_plugin.verification.problem import Problem

_PHASE_TOLERANCE = 1e-4


def difference(problem: Problem, tolerance: float, rng: np.random.Generator) -> str | None:
    """How the circuits differ, or None if they do not."""
    size = problem.original.num_qubits
    state = random_input(problem, rng)
    # Rows are the measured outcomes, whose phases cannot be seen.
    axes = [size - 1 - qubit for qubit in problem.measured_qubits]
    expected, actual = (
        np.moveaxis(_evolved(state, circuit).reshape([2] * size), axes, range(len(axes))).reshape(
            1 << len(axes), -1
        )
        for circuit in (problem.original, problem.compiled)
    )
    overlaps = (expected.conj() * actual).sum(axis=1)
    if problem.only_counts:
        overlaps = np.linalg.norm(expected, axis=1) * np.linalg.norm(actual, axis=1)
    if (infidelity := 1 - np.abs(overlaps).sum() ** 2) > tolerance:
        return f"infidelity {infidelity:.1e}"
    if not axes and abs(phase := np.angle(overlaps[0])) > _PHASE_TOLERANCE:
        return f"the global phase is off by {phase:.4f}"
    return None


def random_input(problem: Problem, rng: np.random.Generator) -> NDArray[np.complex128]:
    """A random state of the free qubits, with all the others in zero."""
    state = np.zeros(1 << problem.original.num_qubits, complex)
    state[: 1 << problem.free] = rng.normal(size=2 << problem.free).view(complex)
    return (
        state / np.linalg.norm(state) if problem.free else np.eye(1, len(state), dtype=complex)[0]
    )


def _evolved(state: NDArray[np.complex128], circuit: QuantumCircuit) -> NDArray[np.complex128]:
    simulator = AerSimulator(method="statevector")
    whole = QuantumCircuit(circuit.qubits, circuit.clbits)
    whole.set_statevector(state)
    whole.compose(
        transpile(circuit, simulator, optimization_level=0, qubits_initially_zero=False),
        inplace=True,
    )
    whole.save_statevector()
    # Aer would apply the circuit's phase before the state is set, and so lose it.
    phase, whole.global_phase = float(whole.global_phase), 0.0
    return np.exp(1j * phase) * np.asarray(simulator.run(whole).result().get_statevector())
