import numpy as np
import pytest
from circuits import ghz, holding
from oracle import assert_legal, assert_same_clifford, assert_same_with_ancillas, gates
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction, PauliEvolutionGate, PermutationGate
from qiskit.quantum_info import Clifford, SparsePauliOp, random_clifford
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin import GMSTarget, verify
from qiskit_gms_plugin.synthesis import (
    synth_clifford,
    synth_linear_function,
    synth_pauli_evolution,
    synth_permutation,
)


@pytest.mark.parametrize("method", ["auto", "bmn_ancilla", "bmn_no_ancilla"])
@pytest.mark.parametrize("width", [1, 2, 5])
def test_narrow_cliffords_take_four_with_their_phase(method, width):
    clifford = random_clifford(width, seed=width)
    circuit = synth_clifford(clifford, method=method)
    assert gates(circuit) <= 4
    assert circuit.num_qubits == width * (2 if method == "bmn_ancilla" else 1)
    assert_same_with_ancillas(clifford.to_circuit(), circuit)


def test_the_ancilla_construction_on_a_wide_clifford():
    clifford = random_clifford(30, seed=1)
    circuit = synth_clifford(clifford, method="bmn_ancilla")
    assert gates(circuit) == 4
    assert verify(clifford.to_circuit(), circuit)


@pytest.mark.parametrize("width", [9, 10, 11, 12, 14, 31, 60])
def test_the_construction_without_ancillas(width):
    for clifford in (
        random_clifford(width, seed=width),
        Clifford(ghz(width)),
        Clifford(QuantumCircuit(width)),
    ):
        circuit = synth_clifford(clifford, method="bmn_no_ancilla")
        assert gates(circuit) <= (25 if width % 3 == 0 else 26)
        assert circuit.num_qubits == width
        assert_same_clifford(clifford.to_circuit(), circuit)
        if width < 12:
            assert_same_with_ancillas(clifford.to_circuit(), circuit)


def test_constructions_follow_the_target():
    clifford, target = random_clifford(3, seed=1), GMSTarget(7, addressing="untargeted")
    assert_legal(circuit := synth_clifford(clifford, target, method="bmn_ancilla"), target)
    assert_same_with_ancillas(clifford.to_circuit(), circuit)
    with pytest.raises(TranspilerError, match="needs 6 qubits"):
        synth_clifford(clifford, GMSTarget(5), method="bmn_ancilla")
    with pytest.raises(ValueError, match="method"):
        synth_clifford(clifford, method="bmn")


def test_linear_functions_permutations_and_evolutions():
    matrix, pattern = np.tril(np.ones((6, 6))), [3, 0, 5, 1, 2, 4]
    evolution = PauliEvolutionGate(SparsePauliOp(["XXYZ", "ZIZX", "YYYY"]), 0.4)
    for circuit, source, most in (
        (synth_linear_function(matrix), holding(LinearFunction(matrix)), 4),
        (synth_permutation(pattern), holding(PermutationGate(pattern)), 4),
        (synth_pauli_evolution(evolution), evolution.definition, 3 + 4),
    ):
        assert gates(circuit) <= most
        assert_same_with_ancillas(source, circuit)
