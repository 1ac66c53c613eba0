import pytest
from oracle import checked_gates
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford


@pytest.mark.parametrize("routing", [None, "none"])
def test_a_random_clifford_takes_about_3n_untargeted_gates(routing):
    circuit = random_clifford(16, seed=1).to_circuit()
    assert checked_gates(circuit, "untargeted", routing_method=routing) <= 3 * 16 + 3


def test_a_triangle_of_couplings_is_one_targeted_gate_before_a_ladder():
    (frame := QuantumCircuit(4)).cx([0, 1, 2], [1, 2, 3])
    circuit = QuantumCircuit(4)
    for pair, angle in (((0, 1), 0.3), ((0, 2), -0.3), ((1, 2), 0.3)):
        circuit.rzz(angle, *pair)
    assert checked_gates(circuit.compose(frame), "targeted", strategy="pauli") <= 4
