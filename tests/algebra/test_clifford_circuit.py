import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Pauli

from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.kernels.tableau import InverseTableau

SIZE = 3
masks = st.integers(0, 2**SIZE - 1)
turns = st.lists(st.tuples(masks, masks, st.integers(-4, 4)).filter(lambda t: t[0] | t[1]))


def matrix(x, z, sign=0):
    label = "".join("IXZY"[(x >> q & 1) + 2 * (z >> q & 1)] for q in reversed(range(SIZE)))
    return (-1) ** sign * Pauli(label).to_matrix()


def product(steps):
    total = np.eye(2**SIZE)
    for x, z, count in steps:
        angle = count * np.pi / 4
        total = (np.cos(angle) * np.eye(2**SIZE) - 1j * np.sin(angle) * matrix(x, z)) @ total
    return total


@given(turns, masks, masks)
def test_a_tableau_and_a_recorded_circuit_pull_paulis_back(steps, x, z):
    tableau, circuit = InverseTableau(SIZE), CliffordCircuit(SIZE)
    for step in steps:
        tableau.rotate(*step)
        circuit.rotate(*step)
    circuit.observe(x, z)
    u = product(steps)
    for found in (tableau.pull_back(x, z), *circuit.pulled_back()):
        assert np.allclose(matrix(*found), u.conj().T @ matrix(x, z) @ u)


@given(turns.filter(len), st.sampled_from([0, 62, 126]))
def test_the_phase_is_kept_around_a_closed_loop(steps, shift):
    u, circuit = product(steps), CliffordCircuit(SIZE + shift)
    vector = np.eye(2**SIZE)[0]
    for _ in range(200):
        vector = u @ vector
        for x, z, count in steps:
            circuit.rotate(x << shift, z << shift, count)
        if abs(vector[0]) > 0.99:
            break
    assert np.exp(1j * circuit.zero_state_phase()) == pytest.approx(vector[0])


def test_a_state_that_did_not_return_has_no_phase():
    circuit = CliffordCircuit(1)
    circuit.rotate(1, 0, 1)
    with pytest.raises(ArithmeticError):
        circuit.zero_state_phase()
