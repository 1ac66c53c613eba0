"""Chooses how to spell each compiled circuit for Aer, so that every method has the same noise."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Sequence

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import TranspilerError
from qiskit_aer.noise import NoiseModel

from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError
from qiskit_gms_plugin.device.instructions import WHOLE_STATE_INSTRUCTIONS
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.simulation.clifford_gates import in_clifford_gates
from qiskit_gms_plugin.simulation.standard_gates import in_aer_control_flow, in_standard_gates
from qiskit_gms_plugin.simulation.user_noise import UserNoise, with_spelling_labels

# Up to here a state vector is cheap, and it keeps the global phase.
_WIDEST_STATE_VECTOR = 14
# Up to here it is worth its time for errors that the stabilizer method can only approximate.
_WIDEST_FOR_EXACT_NOISE = 18

_NEED_CLIFFORD_GATES = {"save_clifford", "save_stabilizer", "set_stabilizer"}
_NEED_AMPLITUDES = {*WHOLE_STATE_INSTRUCTIONS, "save_density_matrix"} - _NEED_CLIFFORD_GATES


def for_aer(
    circuits: Sequence[QuantumCircuit],
    errors: ErrorModel,
    noisy: bool,
    method: str,
    noise_model: NoiseModel | None,
) -> list[QuantumCircuit]:
    """Legal, bound circuits in gates that Aer's method can run.

    Args:
        circuits: They are left as they are.
        errors: The trap's durations, and if ``noisy`` the errors to insert.
        noisy: See ``errors``.
        method: Aer's simulation method.
        noise_model: The user's own, which Aer will be given too.
    """
    model = errors if noisy else None
    circuits = [in_aer_control_flow(circuit, errors) for circuit in circuits]
    if noise_model is None:
        return [_spelled(circuit, model, method, ()) for circuit in circuits]
    noise = UserNoise(noise_model)
    circuits = list(map(noise.marked, circuits))
    noise.check_all_used()
    # A model made from a backend relaxes qubits during delays without naming them.
    names = {*noise.names, "delay"}
    return [with_spelling_labels(_spelled(circuit, model, method, names)) for circuit in circuits]


def _spelled(
    circuit: QuantumCircuit, model: ErrorModel | None, method: str, noisy_names: Collection[str]
) -> QuantumCircuit:
    names, width = set(circuit.count_ops()), circuit.num_qubits
    required = method == "stabilizer" or bool(names & _NEED_CLIFFORD_GATES)
    wide = method == "automatic" and width > _WIDEST_STATE_VECTOR and not names & _NEED_AMPLITUDES
    if not required and not wide:
        return in_standard_gates(circuit, model)
    try:
        clifford = in_clifford_gates(circuit, model, noisy_names=noisy_names)
    except NotCliffordError:
        if required:
            raise TranspilerError(
                f"{circuit.name!r} is not a Clifford circuit, or not between the errors of its "
                "noise model. Use another method."
            ) from None
        return in_standard_gates(circuit, model)
    if not clifford.exact_noise:
        if not required and width <= _WIDEST_FOR_EXACT_NOISE:
            return in_standard_gates(circuit, model)
        warnings.warn(
            "The stabilizer method only approximates the errors between pulses that are not "
            "Clifford one by one. For exact noise use method='matrix_product_state'.",
            stacklevel=5,
        )
    return clifford.circuit
