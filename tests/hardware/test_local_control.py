import itertools

import pytest
from circuits import circuits
from hypothesis import given
from oracle import assert_same_operator, compile_for
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary

from qiskit_gms_plugin import verify


def layer(seeds):
    circuit = QuantumCircuit(len(seeds))
    for qubit, seed in enumerate(seeds):
        circuit.unitary(random_unitary(2, seed), qubit)
    return circuit


def pulses(circuit):
    return circuit.count_ops().get("collective", 0), circuit.count_ops().get("rz", 0)


@given(circuits())
def test_one_pulse_per_qubit_between_global_gates(circuit):
    compiled = compile_for(circuit)
    for qubit in compiled.qubits:
        names = [item.name for item in compiled.data if qubit in item.qubits and item.name != "rz"]
        assert ("r", "r") not in itertools.pairwise(names)


def test_every_other_local_gate_needs_no_pulse():
    circuit = QuantumCircuit(2)
    for step in range(10):
        circuit.compose(layer([step, step + 10]), inplace=True)
        circuit.rxx(0.3, 0, 1)
    compiled = compile_for(circuit, level=0)
    assert compiled.count_ops()["r"] <= 2 * 6
    assert_same_operator(circuit, compiled)


@pytest.mark.parametrize("width", range(1, 7))
def test_a_collective_layer_meets_the_bound(width):
    compiled = compile_for(circuit := layer(range(width)), "collective")
    assert pulses(compiled) == (width + 1, width - 1)
    assert_same_operator(circuit, compiled)


def test_equal_gates_share_collective_pulses():
    compiled = compile_for(circuit := layer([1, 2, 1, 1, 2, 1]), "collective")
    assert pulses(compiled) == (3, 2)
    assert_same_operator(circuit, compiled)


@pytest.mark.parametrize("width", range(1, 8))
def test_a_layer_before_measurement_takes_half(width):
    circuit = layer(range(width))
    circuit.measure_all()
    compiled = compile_for(circuit, "collective")
    assert pulses(compiled) == (width // 2 + 1, width - 1)
    assert verify(circuit, compiled)


def test_unmeasured_qubits_keep_their_exact_gates():
    circuit = QuantumCircuit(5, 3).compose(layer(range(5)))
    circuit.measure([0, 2, 3], range(3))
    assert verify(circuit, compile_for(circuit, "collective"))


def test_a_layer_before_a_global_gate_saves_a_pulse():
    circuit = layer(range(4))
    circuit.rxx(0.3, 0, 1)
    names = [item.name for item in compile_for(circuit, "collective").data]
    assert names[: names.index("gms")].count("collective") == 4
