import numpy as np
import pytest
from circuits import ghz
from oracle import DEVICES, compile_for, gates, target_for
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

from qiskit_gms_plugin import GMSBackend, verify


def branching():
    circuit = QuantumCircuit(4, 4)
    circuit.ry(1.0, range(4))
    circuit.cx(0, 1)
    circuit.swap(1, 3)
    circuit.measure(3, 0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.ccx(0, 1, 2)
    with otherwise:
        circuit.cry(0.7, 2, 1)
    circuit.reset(3)
    circuit.cx(2, 3)
    circuit.h(0)
    circuit.measure([0, 1, 3], [1, 2, 3])
    return circuit


def looping():
    circuit = QuantumCircuit(3, 3)
    with circuit.for_loop(range(3)):
        circuit.ry(0.9, 0)
        circuit.cx(0, 1)
        circuit.measure(1, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    with circuit.while_loop((circuit.clbits[0], 1)):
        circuit.h(1)
        circuit.cz(1, 2)
        circuit.measure(1, 0)
    circuit.measure(0, 1)
    with circuit.if_test(expr.equal(circuit.cregs[0], 2)):
        circuit.x(2)
    with circuit.switch(circuit.clbits[1]) as case:
        with case(0):
            circuit.cry(1.0, 0, 2)
        with case(1):
            circuit.swap(1, 2)
    circuit.measure(2, 2)
    return circuit


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("make", [branching, looping])
def test_control_flow_keeps_its_statistics(device, make):
    circuit, simulator, shots = make(), AerSimulator(seed_simulator=1), 1500
    expected = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=shots)
    expected = expected.result().get_counts()
    compiled = compile_for(circuit, device, spare=1)
    backend = GMSBackend(target_for(device, circuit.num_qubits + 1))
    actual = backend.run(compiled, shots=shots, seed_simulator=2).result().get_counts()
    assert (
        sum(np.sqrt(actual.get(key, 0) * count) for key, count in expected.items()) > 0.99 * shots
    )


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("strategy", ["auto", "pauli", "zx_max_vertices"])
def test_every_branch_keeps_its_state(device, strategy):
    circuit = branching()
    circuit.add_bits(QuantumCircuit(5).qubits[4:])
    circuit.ry(0.3, 4)
    verdict = verify(circuit, compile_for(circuit, device, strategy=strategy))
    assert (verdict.outcome, verdict.method) == ("equal", "branches")


def test_stores_stay_between_what_they_read_and_what_reads_them():
    circuit = QuantumCircuit(3, 1)
    flag = circuit.add_var("flag", expr.lift(False))
    for _ in range(3):
        circuit.cx(0, 1)
        circuit.ry(0.3, [0, 1])
    circuit.measure(0, 0)
    circuit.store(flag, circuit.clbits[0])
    with circuit.if_test(flag):
        circuit.x(2)
    circuit.cx(1, 2)
    names = [item.name for item in compile_for(circuit).data if item.name not in ("r", "rz", "gms")]
    assert names == ["store", "measure", "store", "if_else"]


def test_a_measurement_does_not_cut_the_other_qubits_layers():
    circuit = QuantumCircuit(5, 1)
    circuit.cz(0, 1)
    circuit.measure(4, 0)
    circuit.cz(1, 2)
    circuit.reset(4)
    circuit.cz(3, 4)
    assert gates(compile_for(circuit)) == 1


def test_barriers_and_delays_keep_gates_apart():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.barrier(label="here")
    circuit.cx(0, 1)
    circuit.delay(5, 0, unit="us")
    circuit.cx(0, 1)
    kept = [item for item in compile_for(circuit).data if item.name not in ("r", "rz")]
    assert [item.name for item in kept] == ["gms", "barrier", "gms", "delay", "gms"]
    assert (kept[1].label, kept[3].params, kept[3].operation.unit) == ("here", [5], "us")


@pytest.mark.parametrize("device", DEVICES)
def test_final_measurements_stay_final(device):
    circuit = QuantumCircuit(4, 4).compose(ghz(4))
    circuit.measure(range(4), range(4))
    assert [item.name for item in compile_for(circuit, device).data[-4:]] == ["measure"] * 4


def test_bodies_are_optimised_and_keep_their_loop_parameter():
    circuit = QuantumCircuit(6)
    with circuit.for_loop(range(2)) as index, circuit.box():
        for qubit in range(1, 6):
            circuit.rzz(index * 0.1, 0, qubit)
    compiled = compile_for(circuit)
    assert gates(compiled) == 1
    assert not compiled.parameters
