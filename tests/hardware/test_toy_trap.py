"""A new kind of trap is one class. This one couples any two ions, but only two at a time."""

import pytest
from circuits import clifford_and_rotations, holding, qaoa
from oracle import assert_same_operator, gates
from qiskit.circuit.library import MCXGate
from qiskit.converters import dag_to_circuit

from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_circuit
from qiskit_gms_plugin.hardware.cost import OBJECTIVES
from qiskit_gms_plugin.hardware.layer_forms import OneGate
from qiskit_gms_plugin.hardware.trap import BaseTrap


class PairwiseTrap(BaseTrap):
    def fault(self, angles, ions):
        return "acts on more than two ions" if len(ions) > 2 else super().fault(angles, ions)

    def layer_forms(self, angles):
        yield [OneGate({pair: angle}) for pair, angle in angles.items()]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "circuit", [clifford_and_rotations(5, 6, 1), qaoa(5, [0.3], [0.4]), holding(MCXGate(3))]
)
def test_the_compiler_needs_nothing_else(circuit, objective):
    def compiled(level):
        options = Options(optimization_level=level, objective=objective)
        return dag_to_circuit(
            compile_circuit(circuit, PairwiseTrap(circuit.num_qubits), options).dag
        )

    result = compiled(2)
    assert {len(item.qubits) for item in result.get_instructions("gms")} == {2}
    assert objective != "count" or gates(result) <= gates(compiled(0))
    assert_same_operator(circuit, result)
