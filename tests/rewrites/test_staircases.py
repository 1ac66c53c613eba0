import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_same_operator, compile_for, gates, unfolded
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary
from qiskit_aer import AerSimulator

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.hardware.programmable import ProgrammableTrap
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.rotations import program_to_rotations
from qiskit_gms_plugin.rewrites import staircases
from qiskit_gms_plugin.rewrites.chains import find_chains, rewrite_chains


def w_state(width):
    circuit = QuantumCircuit(width)
    circuit.x(0)
    for qubit in range(1, width):
        circuit.cry(2 * math.acos((width - qubit + 1) ** -0.5), qubit - 1, qubit)
        if qubit > 1:
            circuit.cx(qubit - 1, qubit - 2)
    circuit.cx(width - 1, width - 2)
    return circuit


@settings(max_examples=25)
@given(st.integers(3, 7), st.integers(0, 1000))
def test_a_halved_staircase_is_the_same_operator(width, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(width)
    order = rng.permutation(width).tolist()
    for control, target in itertools.pairwise(order):
        circuit.rzx(rng.choice([math.pi / 2, rng.uniform(-3, 3)]), control, target)
        if rng.random() < 0.6:
            circuit.unitary(random_unitary(2, seed=rng), target)
    sequence = program_to_rotations(read_plain(circuit), Tolerance())
    (chain,) = find_chains(sequence, staircases._is_step)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "UNHALVED_STAIRCASE", 1)
        program = rewrite_chains(sequence, [chain], staircases._write_staircase)
    assert_same_operator(circuit, native_to_circuit(ProgrammableTrap(width).to_native(program)))


@pytest.mark.parametrize("objective", ["count", "duration"])
def test_a_w_state_takes_logarithmic_depth(objective):
    compiled = compile_for(w_state(64), objective=objective)
    assert gates(compiled) <= 4 * math.log2(64)


def test_a_shallow_w_state_has_equal_amplitudes():
    compiled = compile_for(w_state(18))
    assert gates(compiled) <= 12
    (plain := unfolded(compiled)).save_amplitudes([1 << qubit for qubit in range(18)])
    amplitudes = AerSimulator().run(plain).result().data()["amplitudes"]
    np.testing.assert_allclose(amplitudes, 18**-0.5, atol=1e-7)
