import pytest
from oracle import checked_gates
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford


@pytest.mark.parametrize("routing", [None, "none"])
def test_a_random_clifford_takes_about_3n_untargeted_gates(routing):
    circuit = random_clifford(16, seed=1).to_circuit()
    assert checked_gates(circuit, "untargeted", routing_method=routing) <= 3 * 16 + 3


def test_the_frame_makes_a_triangle_of_couplings_one_targeted_gate():
    circuit = QuantumCircuit(4)
    for pair, angle in (((0, 1), 0.3), ((0, 2), -0.3), ((1, 2), 0.3)):
        circuit.rzz(angle, *pair)
    assert checked_gates(circuit, "targeted", strategy="pauli") == 1
