import math

import numpy as np
import pytest
from circuits import circuits, clifford_and_rotations, cz_layer, fan_out, holding
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_same_clifford, assert_same_operator, checked_gates, compile_for, gates
from qiskit import QuantumCircuit
from qiskit.circuit.library import CCXGate, PauliEvolutionGate, PermutationGate
from qiskit.quantum_info import Pauli, random_clifford

from qiskit_gms_plugin import verify

seeds = st.integers(0, 999)
routings = st.sampled_from([None, "none"])


@settings(max_examples=10)
@given(st.integers(2, 9), seeds, routings)
def test_cliffords(width, seed, routing):
    circuit = random_clifford(width, seed=seed).to_circuit()
    targeted = compile_for(circuit, "targeted", routing_method=routing)
    assert gates(targeted) <= 2 * width + 1
    assert_same_clifford(circuit, targeted)
    assert checked_gates(circuit, "untargeted", routing_method=routing) <= 4 * width + 12


@given(st.integers(2, 14).flatmap(lambda width: st.permutations(range(width))))
def test_permutations_without_a_layout(pattern):
    circuit = holding(PermutationGate(pattern))
    compiled = compile_for(circuit, "targeted", routing_method="none")
    assert gates(compiled) <= 2 * len(pattern) + 1
    assert_same_clifford(circuit, compiled)


@given(seeds)
def test_spectators_stay_on_their_wires(seed):
    compiled = compile_for(clifford_and_rotations(3, 8, seed), "untargeted", spare=2)
    assert compiled.layout.final_index_layout(filter_ancillas=False)[3:] == [3, 4]


def test_a_wide_untargeted_clifford_is_right():
    circuit = random_clifford(24, seed=1).to_circuit()
    verdict = verify(circuit, compile_for(circuit, "untargeted", spare=2))
    assert (verdict.outcome, verdict.method) == ("equal", "tableau")


@settings(max_examples=8)
@given(st.integers(2, 6), st.integers(1, 30), seeds)
def test_any_circuit(width, rotations, seed):
    circuit = clifford_and_rotations(width, rotations, seed)
    assert checked_gates(circuit, "fixed") <= rotations + 4
    assert checked_gates(circuit, "targeted") <= rotations + 2 * width + 1
    assert checked_gates(circuit, "untargeted") <= 2 * rotations + 4 * width + 12


@settings(max_examples=10)
@given(st.integers(3, 10), seeds)
def test_cz_layers(width, seed):
    assert checked_gates(cz_layer(width, seed), "targeted") <= width - 1
    assert checked_gates(cz_layer(width, seed), "untargeted") <= width + 3


@pytest.mark.parametrize("width", [4, 9, 40])
def test_fan_outs(width):
    assert checked_gates(fan_out(width), "targeted") == 2
    assert checked_gates(fan_out(width), "untargeted") == 2
    assert checked_gates(fan_out(width), "untargeted", spare=width) <= 5


@pytest.mark.parametrize("label", ["ZZ", "XYZ", "XIYZZIX", "YYZXXZYZX"])
@pytest.mark.parametrize("spare", [0, 1, 4])
def test_one_pauli_rotation(label, spare):
    gate = PauliEvolutionGate(Pauli(label), 0.3)
    for circuit in (holding(gate), gate.definition):
        for device in ("programmable", "fixed", "targeted"):
            assert checked_gates(circuit, device, spare=spare) <= 2
        assert checked_gates(circuit, "untargeted", spare=spare) <= 4


@settings(max_examples=10)
@given(st.integers(3, 10), seeds)
def test_parallel_cx_layers(width, seed):
    rng = np.random.default_rng(seed)
    order, circuit = rng.permutation(width), QuantumCircuit(width)
    for index in range(rng.integers(1, width // 2 + 1)):
        circuit.cx(order[2 * index], order[2 * index + 1])
    assert checked_gates(circuit, "untargeted") <= 2 ** math.ceil(math.log2(width - 1))


def test_the_reed_muller_encoder_takes_ten():
    circuit = QuantumCircuit(15)
    circuit.cx(2, [4, 5, 8, 9, 11, 14])
    for control in (0, 1, 3, 7):
        circuit.h(control)
        circuit.cx(control, [q for q in range(15) if (q + 1) & (control + 1) and q != control])
    assert circuit.count_ops()["cx"] == 34
    compiled = compile_for(circuit, "targeted")
    assert gates(compiled) <= 10
    assert_same_clifford(circuit, compiled)


@pytest.mark.parametrize(("device", "count"), [("targeted", 3), ("untargeted", 3), ("fixed", 4)])
def test_toffoli(device, count):
    compiled = compile_for(holding(CCXGate()), device)
    assert gates(compiled) == count
    assert_same_operator(holding(CCXGate()), compiled)


@given(circuits(("h", "t", "ry", "cx", "cx")), st.integers(0, 2))
def test_targeted_output_never_has_more_gates_than_the_input_has_cx(circuit, level):
    assert checked_gates(circuit, "targeted", level) <= circuit.count_ops().get("cx", 0)


@given(circuits())
def test_unsigned_angles_cost_no_gate(circuit):
    assert checked_gates(circuit, "unsigned") == checked_gates(circuit)
