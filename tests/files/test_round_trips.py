import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from circuits import clifford_and_rotations, load, qaoa
from oracle import DEVICES, assert_legal, assert_same_operator, compile_for, gates, target_for
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import ClassicalRegister, Parameter, ParameterVector, QuantumRegister
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import (
    GMSBackend,
    GMSGate,
    circuit_to_qasm,
    circuit_to_schedule,
    load_circuit,
    load_target,
    verify,
)

STORED = Path(__file__).parent / "version_1"


def source():
    circuit = clifford_and_rotations(4, 4, 2)
    circuit.swap(0, 2)
    return circuit


def as_qpy(circuit):
    qpy.dump(circuit, stream := io.BytesIO())
    return stream.getvalue()


ENCODERS = {
    "qpy": as_qpy,
    "qasm2": lambda circuit: circuit_to_qasm(circuit, 2).encode(),
    "qasm3": lambda circuit: circuit_to_qasm(circuit, 3).encode(),
}
THROUGH_QISKIT = {
    "qpy": lambda circuit: qpy.load(io.BytesIO(as_qpy(circuit)))[0],
    "qasm2": lambda circuit: QuantumCircuit.from_qasm_str(qasm2.dumps(circuit)),
    "qasm3": lambda circuit: qasm3.loads(qasm3.dumps(circuit)),
}


@pytest.mark.parametrize("form", ENCODERS)
@pytest.mark.parametrize("device", DEVICES)
def test_circuits_come_back_whole(form, device):
    compiled = compile_for(source(), device, spare=1)
    loaded = load_circuit(io.BytesIO(ENCODERS[form](compiled)))
    assert gates(loaded) == gates(compiled)
    assert_legal(loaded, target_for(device, 5))
    assert_same_operator(source(), loaded)


@pytest.mark.parametrize("form", THROUGH_QISKIT)
@pytest.mark.parametrize("device", ["programmable", "innsbruck"])
def test_qiskits_own_round_trips_still_run(form, device):
    compiled = compile_for(source().measure_all(inplace=False), device)
    loaded, backend = THROUGH_QISKIT[form](compiled), GMSBackend(target_for(device, 4))
    counts = [backend.run(c, seed_simulator=1).result().get_counts() for c in (compiled, loaded)]
    assert counts[0] == counts[1]
    assert gates(compile_for(loaded, device, level=0)) == gates(compiled)


@pytest.mark.parametrize("form", ["qpy", "qasm3"])
def test_parameters_and_control_flow_come_back(form):
    p = ParameterVector("p", 2)
    circuit = QuantumCircuit(4, 1).compose(qaoa(4, p[:1], p[1:]))
    circuit.measure(0, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.ccx(1, 2, 3)
    compiled = compile_for(circuit)
    loaded = load_circuit(io.BytesIO(ENCODERS[form](compiled)))
    assert gates(loaded) == gates(compiled)
    assert verify(circuit.assign_parameters([0.3, 0.4]), loaded.assign_parameters([0.3, 0.4]))


@pytest.mark.parametrize("version", [2, 3])
def test_exported_text_is_the_same_every_time(version):
    compiled = [compile_for(source(), "innsbruck") for _ in range(2)]
    assert circuit_to_qasm(compiled[0], version) == circuit_to_qasm(compiled[1], version)


def test_openqasm_2_needs_only_the_standard_header():
    compiled = compile_for(source(), routing_method="none")
    assert Operator(qasm2.loads(circuit_to_qasm(compiled, 2))).equiv(Operator(source()))


def played(schedule):
    circuit = QuantumCircuit(schedule["num_qubits"], global_phase=schedule["global_phase"])
    for pulse in schedule["pulses"]:
        if pulse["type"] == "gms":
            circuit.append(GMSGate(len(pulse["qubits"]), pulse["couplings"]), pulse["qubits"])
        elif pulse["type"] == "rz":
            circuit.rz(pulse["theta"], pulse["qubits"])
        else:
            circuit.r(pulse["theta"], pulse["phi"], pulse["qubits"])
    return circuit


@pytest.mark.parametrize("device", ["programmable", "innsbruck"])
def test_a_schedule_replays_to_the_circuit(device):
    compiled = compile_for(source(), device)
    schedule = json.loads(json.dumps(circuit_to_schedule(compiled, target_for(device, 4))))
    assert Operator(played(schedule)) == Operator(compiled)
    assert (schedule["version"], schedule["output_wires"]) == (
        1,
        compiled.layout.final_index_layout(),
    )
    starts = [pulse["start"] for pulse in schedule["pulses"] if pulse["type"] == "gms"]
    assert np.diff(starts).min() >= 672e-6 - 1e-12


def test_a_schedule_needs_a_legal_bound_straight_circuit():
    p = ParameterVector("p", 2)
    looped = QuantumCircuit(1)
    with looped.for_loop(range(2)):
        looped.rz(1, 0)
    unbound = compile_for(qaoa(3, p[:1], p[1:]))
    for circuit, message in ((source(), "not legal"), (unbound, "bind"), (looped, "for_loop")):
        with pytest.raises(ValueError, match=message):
            circuit_to_schedule(circuit)


@pytest.mark.parametrize("name", ["compiled.qasm", "compiled.qasm3", "compiled.qpy"])
def test_files_of_format_version_1_open_whole(name):
    loaded = load_circuit(STORED / name)
    assert_legal(loaded, load_target(STORED / "trap.toml"))
    assert_same_operator(load_circuit(STORED / "source.qasm"), loaded)


REGISTER_NAMES = [
    "r",
    "p",
    "u",
    "u3",
    "h",
    "rxx",
    "gms_0",
    "pi",
    "sin",
    "if",
    "case",
    "im",
    "q",
    "C 1",
]


@pytest.mark.parametrize("name", REGISTER_NAMES)
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("quantum", [False, True])
def test_any_register_name(name, version, quantum):
    bits = ClassicalRegister(1, "m" if quantum else name)
    circuit = QuantumCircuit(QuantumRegister(2, name if quantum else "w"), bits)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    with circuit.if_test((bits, 1)):
        circuit.z(1)
    text = circuit_to_qasm(compile_for(circuit), version)
    assert verify(circuit, load(text))
    assert (qasm2.loads(text, strict=True) if version == 2 else qasm3.loads(text)).num_clbits == 1


@pytest.mark.parametrize("version", [2, 3])
def test_a_conditional_gate_follows_its_moved_qubit(version):
    circuit = QuantumCircuit(3, 1)
    circuit.swap(0, 2)
    circuit.ry(0.4, 1)
    circuit.measure(1, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.rz(0.7, 0)
    compiled = compile_for(circuit)
    assert compiled.layout.final_index_layout() == [2, 1, 0]
    assert verify(circuit, load(circuit_to_qasm(compiled, version)))


@pytest.mark.parametrize("device", ["programmable", "unsigned", "innsbruck"])
@pytest.mark.parametrize(
    "parameters",
    [
        list(ParameterVector("t", 12)),
        [*ParameterVector("θ", 11), Parameter("Z"), Parameter("a b")],
        [Parameter(name) for name in ("pi", "q", "r", "x", "x+", "x-", "case", "2", "sin")],
    ],
    ids=["vector", "mixed", "reserved"],
)
def test_inputs_keep_their_names_and_order(device, parameters):
    circuit = QuantumCircuit(3)
    for index, parameter in enumerate(parameters):
        circuit.cp(parameter, index % 3, (index + 1) % 3)
    text = circuit_to_qasm(compile_for(circuit, device, level=1))
    loaded, values = load(text), np.linspace(-4, 5, len(parameters))
    assert [p.name for p in loaded.parameters] == [p.name for p in circuit.parameters]
    assert_same_operator(circuit.assign_parameters(values), loaded.assign_parameters(values))
    if device == "programmable":
        by_qiskit = qasm3.loads(text).assign_parameters(values)
        assert Operator(by_qiskit).equiv(circuit.assign_parameters(values))
    assert not re.search(r"\batan\(", text)


def test_a_long_vector_that_qiskit_wrote_keeps_its_order():
    circuit = QuantumCircuit(1)
    for index, parameter in enumerate(ParameterVector("t", 12)):
        circuit.r(parameter, index, 0)
    loaded, values = load(qasm3.dumps(circuit)), np.linspace(0, 1, 12)
    assert Operator(loaded.assign_parameters(values)) == Operator(circuit.assign_parameters(values))


def test_every_kind_of_control_flow_comes_back():
    circuit = QuantumCircuit(2, 2)
    bits = circuit.cregs[0]
    flag, count = circuit.add_var("flag", False), circuit.add_var("n", expr.lift(3, types.Uint(8)))
    with circuit.for_loop(range(4, 0, -2)) as index, circuit.box(duration=3, unit="ms"):
        circuit.rzz(index / 3, 0, 1)
    with circuit.while_loop(expr.logic_and(expr.less(count, 5), expr.logic_not(flag))):
        circuit.store(count, expr.add(count, 1))
        circuit.measure(0, 0)
        with circuit.if_test(expr.equal(expr.bit_and(bits, 1), 1)):
            circuit.continue_loop()
    for target in (bits, bits[1]):
        with circuit.switch(target) as case:
            with case(1):
                circuit.cx(0, 1)
            with case(case.DEFAULT):
                circuit.delay(7, 0)
    circuit.delay(circuit.add_stretch("wait"), 1)
    text = circuit_to_qasm(compile_for(circuit))
    again = circuit_to_qasm(load(text))
    assert load(again).count_ops() == load(text).count_ops() == compile_for(circuit).count_ops()
    assert circuit_to_qasm(load(again)) == again


def test_a_schedule_keeps_the_order_of_writes_to_a_bit():
    circuit = QuantumCircuit(3, 1)
    circuit.x(0)
    circuit.delay(1, 1, unit="ms")
    circuit.measure([1, 0, 2], [0, 0, 0])
    pulses = circuit_to_schedule(compile_for(circuit))["pulses"]
    assert [pulse["qubits"] for pulse in pulses if pulse["type"] == "measure"] == [[1], [0], [2]]
