import pytest
from circuits import holding
from oracle import assert_same_with_ancillas, target_for
from qiskit.circuit.library import MCPhaseGate

from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.controlled.recipes import recipes
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.lemmas import without_lemmas


@pytest.mark.parametrize("device", ["programmable", "fixed", "targeted", "untargeted"])
@pytest.mark.parametrize("size", range(2, 8))
def test_every_recipe_is_the_phase_and_clears_its_ancillas(device, size):
    found = recipes(size, 5, trap_of(target_for(device, size + 5), size).toolkit)
    assert found
    for recipe in found:
        width = size + recipe.ancillas
        builder = Builder(width)
        recipe.write(builder, range(size), range(size, width), 0.7)
        circuit = native_to_circuit(trap_of(None, width).to_native(without_lemmas(builder.build())))
        assert_same_with_ancillas(holding(MCPhaseGate(0.7, size - 1)), circuit)
