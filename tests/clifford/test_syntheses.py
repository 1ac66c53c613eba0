import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import random_clifford

from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import clifford_to_cz_layers
from qiskit_gms_plugin.clifford.transvections import clifford_to_transvections


@pytest.mark.parametrize(
    ("synthesise", "bound"),
    [(clifford_to_cz_layers, lambda _: 4), (clifford_to_transvections, lambda n: 2 * n + 1)],
)
@given(width=st.integers(2, 12), seed=st.integers(0, 999), permute=st.booleans())
def test_the_moves_make_a_tableau_local_within_their_bound(synthesise, bound, width, seed, permute):
    clifford = random_clifford(width, seed=seed)
    rows = (clifford.x + 2 * clifford.z).astype(np.uint8)
    tableau = PauliArray.from_letters(rows[np.arange(2 * width).reshape(2, -1).T.ravel()].T)
    moves = synthesise(tableau, permute, math.inf)
    for move in moves:
        tableau = move.conjugate(tableau)
    assert sum(move.entangles for move in moves) <= bound(width)
    assert set(tableau.weights()) == {1}
    assert permute or np.array_equal(tableau.letters().argmax(axis=0), np.arange(2 * width) // 2)
