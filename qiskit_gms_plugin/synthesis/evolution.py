"""Time evolution under a sum of Paulis."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate

from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.synthesis.compiling import compiled


def synth_pauli_evolution(
    evolution: PauliEvolutionGate, target: GMSTarget | None = None
) -> QuantumCircuit:
    """The gate's own product formula, as Qiskit would unroll it, without ancillas.

    N rotations take at most N + 4 programmable gates. One of any weight takes at most 2
    programmable or targeted gates, or 4 untargeted ones.
    """
    return compiled(evolution, target)
