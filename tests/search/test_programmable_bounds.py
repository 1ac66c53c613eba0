import pytest
from circuits import (
    CLIFFORD_GATES,
    circuits,
    clifford_and_rotations,
    cz_layer,
    fan_out,
    ghz,
    holding,
    qaoa,
)
from hypothesis import given
from hypothesis import strategies as st
from oracle import assert_same_clifford, assert_same_operator, checked_gates, compile_for, gates
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import CCXGate, CCZGate, QFTGate, quantum_volume
from qiskit.quantum_info import Clifford, random_clifford
from qiskit.synthesis import synth_qft_full


@pytest.fixture(params=["preset", "bare"], scope="module")
def run(request):
    if request.param == "preset":
        return compile_for
    return lambda circuit: transpile(circuit, optimization_method="gms")


@given(circuit=circuits(CLIFFORD_GATES, widest=6, longest=50))
def test_small_cliffords_take_four(run, circuit):
    compiled = run(circuit)
    assert gates(compiled) <= 4
    assert_same_operator(circuit, compiled)


@pytest.mark.parametrize("width", [9, 24, 70])
def test_wide_cliffords_take_four(run, width):
    circuit = random_clifford(width, seed=width).to_circuit()
    compiled = run(circuit)
    assert gates(compiled) <= 4
    assert_same_clifford(circuit, compiled)


@given(st.integers(2, 7), st.integers(1, 12), st.integers(0, 99))
def test_each_rotation_adds_at_most_one_gate(width, rotations, seed):
    circuit = clifford_and_rotations(width, rotations, seed)
    compiled = compile_for(circuit, routing_method="none")
    assert gates(compiled) <= rotations + 4
    assert compiled.layout is None
    assert_same_operator(circuit, compiled)


def test_commuting_rotations_share_three_gates():
    scramble = random_clifford(12, seed=1).to_circuit()
    circuit = scramble.copy()
    circuit.t(range(12))
    circuit.compose(random_clifford(12, seed=2).to_circuit(), inplace=True)
    assert checked_gates(circuit) <= 3 + 4


def bernstein_vazirani():
    circuit = QuantumCircuit(9)
    circuit.x(8)
    circuit.h(range(9))
    circuit.cx([0, 2, 3, 7], 8)
    circuit.h(range(8))
    return circuit


@pytest.mark.parametrize(
    "circuit", [fan_out(12), fan_out(12).reverse_bits(), cz_layer(12, 1), bernstein_vazirani()]
)
def test_one_layer_is_one_gate(run, circuit):
    compiled = run(circuit)
    assert gates(compiled) == 1
    assert_same_clifford(circuit, compiled)


@pytest.mark.parametrize("spelled", [False, True])
@pytest.mark.parametrize("angles", [[0.3, 0.5, 0.7, 0.2, 0.4, 0.6], ParameterVector("p", 6)])
def test_qaoa_takes_one_gate_a_round(run, spelled, angles):
    circuit = qaoa(7, angles[:3], angles[3:], spelled)
    compiled, values = run(circuit), dict.fromkeys(circuit.parameters, 0.3)
    assert gates(compiled) == 3
    assert_same_operator(circuit.assign_parameters(values), compiled.assign_parameters(values))


@pytest.mark.parametrize(
    "circuit",
    [holding(QFTGate(6)), holding(QFTGate(6).inverse()), synth_qft_full(6, approximation_degree=2)],
)
def test_qft_takes_one_gate_less_than_it_has_qubits(run, circuit):
    compiled = run(circuit)
    assert gates(compiled) <= 5
    assert_same_operator(circuit, compiled)


@pytest.mark.parametrize(
    "circuit",
    [
        holding(CCXGate()),
        holding(CCZGate()),
        CCXGate().definition,
        transpile(holding(CCXGate()), basis_gates=["rz", "sx", "cz"], optimization_level=3),
    ],
)
def test_toffoli_takes_three(run, circuit):
    compiled = run(circuit)
    assert gates(compiled) == 3
    assert_same_operator(circuit, compiled)


def test_toffolis_with_one_shared_control_run_side_by_side_at_level_one():
    circuit = QuantumCircuit(13)
    for target in range(2, 13, 2):
        circuit.ccx(0, target - 1, target)
    assert checked_gates(circuit.decompose(), level=1) == 3


@pytest.mark.parametrize(("width", "depth"), [(4, 4), (6, 6), (7, 5)])
def test_quantum_volume_takes_two_gates_a_layer(run, width, depth):
    circuit = quantum_volume(width, depth, seed=width)
    compiled = run(circuit)
    assert gates(compiled) <= 2 * depth + 1
    assert_same_operator(circuit, compiled)


def test_easy_cliffords_take_fewer_than_four():
    assert checked_gates(ghz(50)) <= 3
    two_layers = cz_layer(30, 1)
    two_layers.h(range(30))
    two_layers.compose(cz_layer(30, 2), inplace=True)
    scrambled = holding(Clifford(two_layers))
    compiled = compile_for(scrambled)
    assert gates(compiled) == 2
    assert_same_clifford(two_layers, compiled)


def test_a_tie_goes_to_the_least_coupling():
    circuit = QuantumCircuit(2)
    circuit.rzz(3.0, 0, 1)
    (gate,) = compile_for(circuit).get_instructions("gms")
    assert abs(gate.params[0]) == pytest.approx(0.14159265)
