"""Dense matrices and multiplexed rotations, against Qiskit's `Operator`."""

import numpy as np
import pytest
from oracle import checked_gates
from qiskit import QuantumCircuit
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Operator, random_clifford, random_unitary
from scipy.linalg import block_diag, expm

RNG = np.random.default_rng(1)
SQUARE = RNG.normal(size=(16, 16))


def random_matrix(width, seed=1):
    return random_unitary(2**width, seed).data


def circuit_of(matrix, qubits=None):
    width = len(matrix).bit_length() - 1
    circuit = QuantumCircuit(width)
    circuit.unitary(matrix, qubits or range(width))
    return circuit


@pytest.mark.parametrize(("width", "most"), [(3, 14), (4, 63), (5, 270)])
def test_random_unitaries(width, most):
    assert checked_gates(circuit_of(random_matrix(width))) <= most


STRUCTURED = {
    "controlled": block_diag(np.eye(8), random_matrix(3)),
    "multiplexed": block_diag(*(random_matrix(1, seed) for seed in range(8))),
    "permutation": np.eye(16)[RNG.permutation(16)],
    "real": np.linalg.qr(RNG.normal(size=(16, 16)))[0],
    "product": np.kron(random_matrix(2), random_matrix(2, 2)),
    "idle top": np.kron(np.eye(2), random_matrix(3)),
    "idle bottom": np.kron(random_matrix(3), np.eye(2)),
    "fourier": Operator(QFTGate(4)).data,
    "clifford": random_clifford(4, 1).to_matrix(),
    "near the identity": expm(1e-4j * (SQUARE + SQUARE.T)),
    "reflection": np.eye(16) - 1 / 8,
}


@pytest.mark.parametrize("name", STRUCTURED)
@pytest.mark.parametrize("qubits", [[0, 1, 2, 3], [2, 0, 3, 1]])
def test_repeated_eigenvalues_and_empty_blocks_cost_no_more(name, qubits):
    assert checked_gates(circuit_of(STRUCTURED[name], qubits), level=1) <= 72


@pytest.mark.parametrize(("device", "most"), [("fixed", 19), ("targeted", 19), ("untargeted", 36)])
def test_other_traps(device, most):
    assert checked_gates(circuit_of(random_matrix(3)), device) <= most
