import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_same_operator, checked_gates, compile_for, gates
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Pauli

from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.search.commuting_phases import CommutingPhases
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings


def trilinear(size, density, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(3 * size)
    a, b, c = rng.permutation(3 * size).reshape(3, size).tolist()
    for triple in rng.permutation(list(itertools.product(a, b, c))).tolist():
        if rng.random() < density:
            circuit.ccx(*triple)
    return circuit


def field_multiplier(size):
    """Modulo x^n + x + 1, with the reduction as CX gates between two rounds of Toffolis."""
    circuit = QuantumCircuit(3 * size)
    for high in (True, False):
        for i, j in itertools.product(range(size), repeat=2):
            if (i + j >= size) == high:
                circuit.ccx(i, size + j, 2 * size + (i + j) % size)
        for bit in reversed(range(size - 1) if high else ()):
            circuit.cx(2 * size + bit, 2 * size + bit + 1)
    return circuit


@settings(max_examples=15)
@given(st.integers(0, 1000), st.booleans())
def test_rounds_keep_the_operator(seed, eighths):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(6)
    for _ in range(2):
        axes = rng.choice(list("XYZ"), 6)
        for weight in [3] * 9 + [1, 2, 2] + [4, 5] * eighths:
            qubits = rng.choice(6, weight, replace=False).tolist()
            time = rng.choice([-1, 1, 3]) * np.pi / 8 if eighths else rng.normal()
            circuit.append(PauliEvolutionGate(Pauli("".join(axes[qubits[::-1]])), time), qubits)
    cost = CostModel(trap := trap_of(None, 6))
    search = CommutingPhases(Forms(read_plain(circuit), Settings(cost)), Ranking(cost))
    for program in search.candidates(2):
        assert_same_operator(circuit.decompose(), native_to_circuit(trap.to_native(program)))
        return
    # Rotations that merge into Cliffords change the axes of the later ones.
    assert eighths


@pytest.mark.parametrize("circuit", [trilinear(4, 0.6, 1), field_multiplier(4)])
def test_a_narrow_trilinear_form_is_right(circuit):
    assert checked_gates(circuit) <= 2 * 4 + 6


@pytest.mark.parametrize(
    "circuit", [trilinear(9, 0.5, 2), trilinear(12, 0.1, 3), field_multiplier(16)]
)
def test_a_trilinear_form_takes_two_gates_for_each_qubit_of_a_register(circuit):
    assert 0 < gates(compile_for(circuit)) <= 2 * circuit.num_qubits // 3 + 6
