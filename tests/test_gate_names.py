"""A gate is what its definition says, in every part of the package."""

import warnings

import pytest
from circuits import holding, impostor, load
from oracle import assert_same_operator, compile_for, gates, target_for
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Instruction, Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager, TranspilerError

from qiskit_gms_plugin import (
    CountGMSResources,
    GMSBackend,
    GMSTarget,
    circuit_to_qasm,
    load_circuit,
    verify,
)

NAMES = [
    *(("h", 1, []), ("rz", 1, [0.4]), ("r", 1, [0.4, 0.5]), ("cx", 2, []), ("rzz", 2, [0.4])),
    *(("swap", 2, []), ("iswap", 2, [0.9]), ("gms", 2, [0.4]), ("collective", 3, [0.1, 0.2])),
    *(("ccx", 3, []), ("mcx", 4, []), ("diagonal", 3, []), ("unitary", 2, []), ("qft", 3, [])),
    *(("permutation", 3, []), ("multiplexer", 2, []), ("pauli", 2, []), ("clifford", 3, [])),
    *(("delay", 1, []), ("save_statevector", 2, []), ("kraus", 1, []), ("initialize", 2, [])),
]
each_name = pytest.mark.parametrize("gate", [impostor(*n) for n in NAMES], ids=lambda g: g.name)


def around(operation, width=5):
    circuit = QuantumCircuit(width)
    circuit.mcx([0, 1, 2], 3)
    circuit.append(operation, range(operation.num_qubits))
    return circuit


@each_name
def test_the_compiler_and_verify(gate):
    circuit = around(gate)
    compiled = compile_for(circuit)
    assert_same_operator(circuit, compiled)
    assert verify(circuit, compiled).outcome == "equal"
    assert verify(circuit, around(lib.IGate())).outcome == "different"


@pytest.mark.parametrize("name", ["measure", "reset", "barrier", "save_state"])
def test_a_subcircuit_named_like_a_non_gate(name):
    body = impostor(name, 2).definition
    instruction = Instruction(name, 2, 0, [])
    instruction.definition = body
    compiled = compile_for(holding(instruction))
    assert_same_operator(body, compiled)
    assert verify(holding(instruction), compiled).outcome == "equal"


@pytest.mark.parametrize("name", ["x", "rz", "swap", "mcx"])
def test_under_modifiers(name):
    gate = impostor(name, 1 + (name in ("swap", "mcx")), [0.3] * (name == "rz"))
    for modified in (gate.control(2, annotated=True), gate.inverse(annotated=True)):
        compiled = compile_for(holding(modified))
        assert_same_operator(holding(modified), compiled)
        assert verify(holding(modified), compiled).outcome == "equal"


def test_an_unbound_impostor_under_controls():
    angle, body = Parameter("a"), QuantumCircuit(1, name="p")
    body.ry(angle, 0)
    circuit = holding(body.to_gate().control(3, annotated=True))
    wanted = holding(lib.RYGate(0.7).control(3, annotated=False))
    assert_same_operator(wanted, compile_for(circuit).assign_parameters([0.7]))


@pytest.mark.parametrize(
    ("standard", "width"), [(lib.CXGate(), 21), (lib.SwapGate(), 21), (lib.RZZGate(0.4), 3)]
)
def test_verify_tells_an_impostor_from_the_standard_gate(standard, width):
    own = impostor(standard.name, 2, standard.params)
    assert verify(holding(own, width), holding(standard, width)).outcome == "different"


@each_name
def test_the_backend_refuses_it(gate):
    backend = GMSBackend(
        target_for("collective" if gate.name == "collective" else "programmable", 4)
    )
    with pytest.raises(TranspilerError, match="not a gate of this device"):
        backend.run(holding(gate))


def test_resources_count_an_impostor_as_a_pulse():
    manager = PassManager([CountGMSResources()])
    manager.run(holding(impostor("rz", 1, [0.3])))
    assert manager.property_set["gms_resources"].local_pulses == 1


@each_name
@pytest.mark.parametrize("version", [2, 3])
def test_it_is_written_by_its_definition(gate, version):
    assert Operator(load(circuit_to_qasm(holding(gate), version))) == Operator(gate)


@pytest.mark.parametrize(
    "gate", [impostor(*n) for n in NAMES if n[0] != "delay"], ids=lambda g: g.name
)
@pytest.mark.parametrize("header", ["OPENQASM 2.0;", "OPENQASM 3.0;"])
def test_a_files_own_gate_survives_qiskits_stages(gate, header):
    wires, angles = "abcd"[: gate.num_qubits], len(gate.params)
    name = f"{gate.name}({','.join('tu'[:angles])})" if angles else gate.name
    call = f"{gate.name}({','.join(map(str, gate.params))})" if angles else gate.name
    body, formal = "".join(f"U(1,2,3) {w};" for w in wires), ",".join(wires)
    text = f"""{header} gate {name} {formal} {{ {body} }} gate outer {formal} {{ {call} {formal}; }}
        qreg q[4]; outer {",".join(f"q[{k}]" for k in range(len(wires)))};"""
    wanted = QuantumCircuit(4)
    wanted.u(1, 2, 3, range(len(wires)))
    assert_same_operator(wanted, transpile(load(text), GMSBackend(GMSTarget(4))))
    assert_same_operator(
        wanted, transpile(load(text), target=GMSTarget(4), optimization_method="gms")
    )


def test_a_definition_that_differs_only_in_phase_or_when_bound():
    phase = load("OPENQASM 2.0; gate rz(t) a { U(0,0,t) a; } qreg q[1]; rz(0.5) q[0];")
    assert Operator(phase) == Operator(lib.PhaseGate(0.5))
    text = "OPENQASM 3.0; input float a; gate rxx(t) x, y { zz(t) x, y; } rxx(a) $0, $1;"
    bound = compile_for(load(text)).assign_parameters([0.7])
    assert_same_operator(holding(lib.RZZGate(0.7)), bound)


def test_a_true_definition_keeps_its_name():
    assert set(load(qasm2.dumps(holding(lib.RZXGate(0.3)))).count_ops()) == {"rzx"}


def test_an_included_files_definition(tmp_path):
    (tmp_path / "own.inc").write_text("gate swap a, b { CX a, b; }")
    for version in ("2.0", "3.0"):
        text = f'OPENQASM {version}; include "own.inc"; qreg q[2]; swap q[0], q[1];'
        (tmp_path / "main.qasm").write_text(text)
        assert Operator(load_circuit(tmp_path / "main.qasm")) == Operator(lib.CXGate())


@pytest.mark.parametrize(("name", "width"), [("gms", 2), ("gms", 3), ("collective", 1)])
@pytest.mark.parametrize("params", [[], [0.4], [0.4, 0.5]])
def test_a_target_leaves_foreign_gates_alone(name, width, params):
    GMSTarget(3, local="collective")
    circuit = holding(impostor(name, width, params))
    assert Operator(transpile(circuit, basis_gates=["u", "cx"])) == Operator(circuit)


def test_qiskits_own_gms_circuit():
    with warnings.catch_warnings(action="ignore"):
        circuit = lib.GMS(3, [[0, 0.3, 0.1], [0, 0, 0.2], [0, 0, 0]])
    compiled = compile_for(circuit)
    assert gates(compiled) == 1
    assert_same_operator(circuit, compiled)


def test_a_multiplier_beside_a_gate_that_qiskit_unrolls():
    circuit = holding(lib.MultiplierGate(2, 2), 7)
    circuit.mcx([0, 1, 2], 3)
    assert verify(circuit, compile_for(circuit)).outcome == "equal"
