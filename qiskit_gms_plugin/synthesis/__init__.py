"""Circuits of global gates for high-level operations.

Functions that take a ``target`` follow its rules, and return a circuit that it can run. By
default it is programmable and as wide as the operation. Qubits past the operation's own are
clean ancillas: they start in zero and return to it. No function permutes its outputs.
"""

from qiskit_gms_plugin.synthesis.clifford import (
    synth_clifford,
    synth_linear_function,
    synth_permutation,
)
from qiskit_gms_plugin.synthesis.controlled import synth_mcphase, synth_mcx
from qiskit_gms_plugin.synthesis.evolution import synth_pauli_evolution
from qiskit_gms_plugin.synthesis.fall_off import (
    Approximation,
    PowerLaws,
    fit_power_laws,
    synth_adder_exponential,
    synth_adder_power_law,
    synth_qft_exponential,
    synth_qft_power_law,
)
from qiskit_gms_plugin.synthesis.fourier import synth_adder, synth_qft
from qiskit_gms_plugin.synthesis.systematic_errors import SystematicErrors
from qiskit_gms_plugin.synthesis.unitary import SynthesisError, synth_unitary

__all__ = [
    "Approximation",
    "PowerLaws",
    "SynthesisError",
    "SystematicErrors",
    "fit_power_laws",
    "synth_adder",
    "synth_adder_exponential",
    "synth_adder_power_law",
    "synth_clifford",
    "synth_linear_function",
    "synth_mcphase",
    "synth_mcx",
    "synth_pauli_evolution",
    "synth_permutation",
    "synth_qft",
    "synth_qft_exponential",
    "synth_qft_power_law",
    "synth_unitary",
]
