import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Pauli

from qiskit_gms_plugin.algebra.ch_form import CHForm
from qiskit_gms_plugin.algebra.table import PauliTable
from qiskit_gms_plugin.algebra.tableau import InverseTableau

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
def test_frame_and_table_conjugate_in_opposite_directions(steps, x, z):
    frame, table = InverseTableau(SIZE), PauliTable([(x, z, 0)], SIZE)
    for step in steps:
        frame.turn(*step)
        table.turn(*step)
    u, pauli = product(steps), matrix(x, z)
    assert np.allclose(matrix(*frame.pull_back(x, z)), u.conj().T @ pauli @ u)
    assert np.allclose(matrix(*table.paulis()[0]), u @ pauli @ u.conj().T)


@given(turns.filter(len))
def test_the_phase_is_kept_around_a_closed_loop(steps):
    u, state = product(steps), CHForm(SIZE)
    vector = np.eye(2**SIZE)[0]
    for _ in range(200):
        vector = u @ vector
        for step in steps:
            state.turn(*step)
        if abs(vector[0]) > 0.99:
            break
    assert np.exp(1j * state.phase_of_zero_state()) == pytest.approx(vector[0])


def test_a_state_that_did_not_return_has_no_phase():
    state = CHForm(1)
    state.turn(1, 0, 1)
    with pytest.raises(ArithmeticError):
        state.phase_of_zero_state()
