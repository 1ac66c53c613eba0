import copy
import pickle

import numpy as np
import pytest
from circuits import holding
from qiskit import transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit_aer import AerSimulator
from scipy.linalg import expm

from qiskit_gms_plugin import CollectiveGate, GMSGate

COUPLINGS = {(0, 1): 0.3, (1, 2): -0.7}
MATRIX = np.array([[0, 0.3, 0], [0.3, 0, -0.7], [0, -0.7, 0]])


@pytest.mark.parametrize(
    "theta", [COUPLINGS, {(2, 1): -0.7, (0, 1): 0.3, (0, 2): 0}, MATRIX, np.triu(MATRIX).tolist()]
)
def test_every_spelling_is_the_same_exponential(theta):
    terms = [("XX", list(pair), angle) for pair, angle in COUPLINGS.items()]
    hamiltonian = SparsePauliOp.from_sparse_list(terms, 3).to_matrix()
    gate = GMSGate(3, theta)
    assert np.allclose(Operator(gate).data, expm(-0.5j * hamiltonian))
    assert gate == GMSGate(3, COUPLINGS)
    assert (gate.name, gate.definition.count_ops()) == ("gms", {"rxx": 2})


def test_gates_compare_by_their_pairs_too():
    assert GMSGate(3, {(0, 1): 0.3}) != GMSGate(3, {(0, 2): 0.3})
    assert GMSGate(3, 0.3) == GMSGate(3, {(0, 1): 0.3, (0, 2): 0.3, (1, 2): 0.3})
    assert holding(GMSGate(3, {(0, 1): 0.3})) != holding(GMSGate(3, {(1, 2): 0.3}))


@pytest.mark.parametrize("gate", [GMSGate(3, 0.4), GMSGate(3, MATRIX), CollectiveGate(3, 1, 2)])
def test_gates_invert_copy_draw_and_reach_aer(gate):
    assert Operator(gate.inverse()) == Operator(gate).adjoint()
    assert pickle.loads(pickle.dumps(gate)) == copy.deepcopy(gate) == gate
    assert gate.name in str(holding(gate).draw("text")).lower()
    assert Operator(transpile(holding(gate), AerSimulator())).equiv(Operator(gate))


@pytest.mark.parametrize("defined_first", [False, True])
def test_parameters_bind(defined_first):
    a = Parameter("a")
    circuit = holding(GMSGate(3, {(0, 1): a, (1, 2): -1 + a}))
    if defined_first:
        assert circuit.data[0].operation.definition.parameters == circuit.parameters
    bound = circuit.assign_parameters([0.3])
    assert bound.data[0].operation == GMSGate(3, COUPLINGS)
    assert Operator(bound) == Operator(GMSGate(3, COUPLINGS))


def test_size_grows_with_the_couplings_not_the_width():
    assert len(pickle.dumps(GMSGate(2000, {(3, 1999): 0.1}))) < 1000
    assert len(pickle.dumps(GMSGate(2000, 0.1))) < 1000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0.1), "at least two"),
        ((3, float("nan")), "finite"),
        ((3, {(0, 1): 0.1, (0, 2): float("inf")}), "finite"),
        ((3, 1j), "real number"),
        ((3, {(0, 0): 0.1}), "not a pair"),
        ((3, {(0, 3): 0.1}), "not a pair"),
        ((3, {(0, 1): 0.1, (1, 0): 0.2}), "twice"),
        ((3, np.ones((2, 2))), "3 by 3"),
        ((2, np.ones((2, 2))), "diagonal"),
        ((2, [[0, 1], [2, 0]]), "symmetric"),
    ],
)
def test_bad_angles_are_refused(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        GMSGate(*arguments)
