"""The synthesis plugins named ``gms``, for pipelines that use Qiskit's own stages.

Qiskit imports this module on every ``transpile``, so it loads the compiler only on use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qiskit.circuit import ControlledGate, Operation, QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes.synthesis.plugin import (
    HighLevelSynthesisPlugin,
    UnitarySynthesisPlugin,
)

if TYPE_CHECKING:
    from qiskit_gms_plugin.device.target import GMSTarget


class GMSSynthesis(HighLevelSynthesisPlugin):
    """Compiles one operation. A multiply-controlled one may use the clean ancillas on offer."""

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit:
        from qiskit_gms_plugin.synthesis.compiling import compiled

        width = high_level_object.num_qubits
        if isinstance(high_level_object, ControlledGate):
            width += options.get("num_clean_ancillas", 0)
        return compiled(high_level_object, _part_of(target, width))


class GMSEvolutionSynthesis(HighLevelSynthesisPlugin):
    """``synth_pauli_evolution``, with its option ``preserve_order``."""

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        from qiskit.circuit.library import PauliEvolutionGate

        from qiskit_gms_plugin.synthesis.evolution import has_free_order, synth_pauli_evolution

        if not isinstance(gate := high_level_object, PauliEvolutionGate):
            return None
        # The option only permits another order, and it applies to every evolution of a circuit.
        keep = options.get("preserve_order", True) or not has_free_order(gate)
        return synth_pauli_evolution(gate, _part_of(target, gate.num_qubits), preserve_order=keep)


class DefinitionSynthesis(HighLevelSynthesisPlugin):
    """Expands any gate named ``gms`` or ``collective`` into its own definition.

    Once the equivalence library mentions a name, Qiskit no longer looks at the definitions of the
    gates that have it, unless a plugin does.
    """

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        return getattr(high_level_object, "definition", None)


class GMSFourierSynthesis(HighLevelSynthesisPlugin):
    """The QFT with its swaps left as swaps, so that a later stage can move them to the layout.

    Options: ``inverse``, ``approximation_degree`` and ``do_swaps``, as for ``synth_qft``.
    """

    def run(
        self,
        high_level_object: Operation,
        coupling_map: CouplingMap | None = None,
        target: Target | None = None,
        qubits: list[int] | None = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        from qiskit.circuit.library import QFTGate

        from qiskit_gms_plugin.synthesis.fourier import synth_qft

        if not isinstance(high_level_object, QFTGate):
            return None
        size, inverse = high_level_object.num_qubits, options.get("inverse", False)
        degree = options.get("approximation_degree", 0)
        part = _part_of(target, size)
        circuit = synth_qft(
            size, part, inverse=inverse, approximation_degree=degree, do_swaps=False
        )
        swaps = QuantumCircuit(size)
        for qubit in range(size // 2 if options.get("do_swaps", True) else 0):
            swaps.swap(qubit, size - 1 - qubit)
        return circuit.compose(swaps, front=inverse)


class GMSUnitarySynthesis(UnitarySynthesisPlugin):
    """``synth_unitary``, with ``unitary_synthesis_plugin_config`` as its keyword arguments."""

    min_qubits = 1
    max_qubits = 5
    supports_target = True
    supported_bases = None
    supports_basis_gates = supports_coupling_map = supports_natural_direction = False
    supports_pulse_optimize = supports_gate_lengths = supports_gate_errors = False

    def run(self, unitary: Any, **options: Any) -> DAGCircuit:
        from qiskit_gms_plugin.synthesis.unitary import synth_unitary

        part = _part_of(options.get("target"), len(unitary).bit_length() - 1)
        # A circuit holds many unitaries, whose errors add up.
        config = {"tolerance": 1e-14, **(options.get("config") or {})}
        return circuit_to_dag(synth_unitary(unitary, part, **config))


def _part_of(target: Target | None, width: int) -> GMSTarget:
    """The device's rules for some of its qubits. A plugin cannot reach the others."""
    from qiskit_gms_plugin.device.target import part_of

    return part_of(target, range(width))
