"""Binding one circuit never changes what another computes."""

import math

import pytest
from circuits import holding, load
from oracle import compile_for, gates, target_for
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.exceptions import CircuitError
from qiskit.primitives import BackendSamplerV2
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import CollectiveGate, GMSBackend, GMSGate, circuit_to_qasm, verify

A, B = Parameter("a"), Parameter("b")


def in_control_flow(angles):
    circuit = QuantumCircuit(4, 4)
    with circuit.for_loop(range(1)), circuit.if_test((circuit.clbits[0], 0)):
        for qubit, angle in enumerate(angles, 1):
            circuit.rxx(angle, 0, qubit)
    circuit.measure(range(4), range(4))
    return circuit


def outcome(angles, values):
    flips = [
        round(float(a.bind_all(values) if hasattr(a, "bind") else a) / math.pi) % 2 for a in angles
    ]
    return "".join(map(str, [*flips[::-1], sum(flips) % 2]))


@pytest.mark.parametrize("device", ["programmable", "unsigned", "targeted", "innsbruck"])
@pytest.mark.parametrize("angles", [[A, A, A], [A, 2 * A, 3 * A], [A, B, A + B], [A, 3 * A, B]])
def test_a_sweep_inside_control_flow(device, angles):
    backend = GMSBackend(target_for(device, 4))
    compiled = transpile(in_control_flow(angles), backend)
    rows = [
        row[: compiled.num_parameters]
        for row in [(0, 0), (math.pi, 0), (0, math.pi), (math.pi,) * 2]
    ]
    wanted = [{outcome(angles, dict(zip((A, B), row, strict=False))): 8} for row in rows]
    for each in (compiled, load(circuit_to_qasm(compiled))):
        bits = BackendSamplerV2(backend=backend).run([(each, rows)], shots=8).result()[0].data.c
        assert [bits.get_counts(index) for index in range(4)] == wanted
    binds = [dict(zip(compiled.parameters, zip(*rows, strict=True), strict=True))]
    assert backend.run(compiled, parameter_binds=binds, shots=8).result().get_counts() == wanted


def test_one_parameter_keeps_its_single_gate():
    assert gates(compile_for(in_control_flow([A, 2 * A, 0.3]))) == 1


def branching(angle):
    circuit = QuantumCircuit(2, 1)
    with circuit.if_test((0, 0)):
        circuit.rxx(angle, 0, 1)
    return circuit


def test_copies_keep_their_own_values():
    compiled = compile_for(branching(A))
    first, second = (compiled.assign_parameters([value]) for value in (0.3, 0.9))
    for circuit, angle in ((first, 0.3), (second, 0.9), (compiled, A)):
        for each in (circuit, compile_for(circuit), load(circuit_to_qasm(circuit))):
            assert verify(branching(angle), each).outcome == "equal"
    assert verify(first, second).outcome == "different"


def test_our_tools_leave_their_arguments_unbound():
    compiled = compile_for(branching(A))
    verify(branching(A), compiled)
    GMSBackend(target_for("programmable", 2)).run(compiled, parameter_binds=[{A: [0.1]}]).result()
    (gate,) = compiled.data[0].operation.blocks[0].get_instructions("gms")
    assert gate.operation.params == [A]


def test_a_users_gate_that_a_binding_overwrote_is_refused():
    body, circuit = QuantumCircuit(1), QuantumCircuit(1, 1)
    body.rx(A, 0)
    with circuit.if_test((0, 0)):
        circuit.append(body.to_gate(), [0])
    circuit.assign_parameters([0.3])
    with pytest.raises(CircuitError, match="overwritten"):
        compile_for(circuit)


def test_a_files_own_gate_in_control_flow_can_be_bound_twice():
    text = """OPENQASM 3.0; input float a; gate g(s, t) x { rx(s) x; rx(t) x; } qubit q; bit c;
        if (!c) { g(a, 2 * a) q; } c = measure q;"""
    circuit, backend = load(text), GMSBackend(target_for("programmable", 1))
    bound = [circuit.assign_parameters([value]) for value in (0, math.pi)]
    counts = backend.run(list(map(compile_for, bound)), shots=4).result().get_counts()
    assert counts == [{"0": 4}, {"1": 4}]


V = ParameterVector("v", 3)


@pytest.mark.parametrize(
    "gate",
    [
        *(GMSGate(2, angle) for angle in (2 * A, -A, A + 1, A * B)),
        *(
            GMSGate(3, {(0, 1): a, (1, 2): b})
            for a, b in [(B, A), (A, 2 * B), (A + B, 0.3), (A, 2 * A)]
        ),
        CollectiveGate(2, B, A),
    ],
)
def test_qiskits_exporter_raises_where_it_would_be_wrong(gate):
    circuit = holding(gate)
    with pytest.raises(qasm3.QASM3ExporterError):
        qasm3.dumps(circuit)
    bound = circuit.assign_parameters([0.3, 0.5][: circuit.num_parameters])
    assert 0.0 not in bound.data[0].params + bound.data[0].operation.params
    assert Operator(qasm3.loads(qasm3.dumps(bound))) == Operator(bound)


def test_qiskits_exporter_is_right_on_plain_parameters():
    circuit = holding(GMSGate(3, {(0, 1): V[0], (0, 2): V[1], (1, 2): V[2]}))
    loaded = qasm3.loads(qasm3.dumps(circuit))
    values = [0.1, 0.5, 0.9]
    assert Operator(loaded.assign_parameters(values)) == Operator(circuit.assign_parameters(values))
    with pytest.raises(qasm3.QASM3ExporterError):
        qasm3.dumps(holding(GMSGate(2, A)).assign_parameters({A: 2 * B}))
