import math

import numpy as np
import pytest
from circuits import circuits, holding, qaoa
from hypothesis import given
from hypothesis import strategies as st
from oracle import (
    DEVICES,
    assert_legal,
    assert_same_operator,
    compile_for,
    gates,
    target_for,
    unfolded,
)
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter, ParameterVector, Qubit
from qiskit.circuit import library as lib
from qiskit.quantum_info import (
    Operator,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
)
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin import GMSTarget, generate_gms_pass_manager

STANDARD = [g for g in lib.get_standard_gate_name_mapping().values() if isinstance(g, Gate)]


def custom_gate(name):
    inner = QuantumCircuit(2, global_phase=0.3, name=name)
    inner.ry(0.4, 0)
    inner.cz(0, 1)
    return inner.to_gate()


@pytest.mark.parametrize("device", DEVICES)
@given(circuit=circuits(), level=st.integers(0, 2), spare=st.integers(0, 1))
def test_any_circuit_keeps_its_operator(device, circuit, level, spare):
    before = circuit.copy()
    compiled = compile_for(circuit, device, level, spare, qubits_initially_zero=False)
    assert_same_operator(circuit, compiled)
    assert circuit == before


@pytest.mark.parametrize("gate", STANDARD, ids=lambda gate: gate.name)
def test_every_standard_gate_bound_or_not(gate):
    circuit = QuantumCircuit(max(gate.num_qubits, 1))
    circuit.append(gate, range(gate.num_qubits)[::-1])
    values = dict(zip(circuit.parameters, (0.3, -1.1, 2.5, 0.9), strict=False))
    bound = circuit.assign_parameters(values)
    assert_same_operator(bound, compile_for(bound))
    assert_same_operator(bound, compile_for(circuit).assign_parameters(values))


@pytest.mark.parametrize(
    "operation",
    [
        custom_gate("cx"),
        custom_gate("mine").control(1, annotated=True),
        lib.SGate().power(0.3, annotated=True),
        lib.RXXGate(0.3).inverse(annotated=True),
        lib.CXGate(ctrl_state=0),
        lib.CCXGate(ctrl_state=1),
        lib.CUGate(0.1, 0.2, 0.3, 0.4).control(2, annotated=False),
        lib.UnitaryGate(random_unitary(2, 1)),
        lib.UnitaryGate(random_unitary(4, 1)),
        lib.UnitaryGate(random_unitary(8, 1)),
        lib.UnitaryGate(Operator(lib.CCXGate())),
        lib.UnitaryGate(Operator(lib.CSwapGate())),
        lib.UnitaryGate(Operator(lib.RZZGate(1e-4))),
        lib.DiagonalGate(np.exp(1j * np.arange(8) ** 2)),
        lib.PermutationGate([2, 0, 1]),
        lib.LinearFunction([[1, 1, 0], [0, 1, 1], [0, 0, 1]]),
        lib.PauliGate("XYZ"),
        lib.QFTGate(3),
        lib.ModularAdderGate(2),
        lib.MCMTGate(lib.HGate(), 2, 2),
        lib.UCRYGate([0.1, 0.2, 0.3, 0.5]),
        random_clifford(3, seed=1),
    ],
    ids=lambda operation: operation.name,
)
def test_other_operations(operation):
    circuit = holding(operation)
    assert_same_operator(circuit, compile_for(circuit))


@pytest.mark.parametrize("order", [1, 2])
def test_pauli_evolution_follows_its_product_formula(order):
    hamiltonian = SparsePauliOp(["XYZI", "IIII", "ZZIX", "IYII"], [0.3, 0.9, -0.5, 0.2])
    gate = lib.PauliEvolutionGate(hamiltonian, 0.7, synthesis=SuzukiTrotter(order, reps=2))
    assert_same_operator(gate.definition, compile_for(holding(gate)))


def test_initialize_resets_and_prepares():
    state, circuit = random_statevector(8, seed=2), QuantumCircuit(3)
    circuit.initialize(state)
    compiled = compile_for(circuit)
    assert compiled.count_ops()["reset"] == 3
    assert Statevector(unfolded(compiled)).equiv(state)


def test_registers_names_and_empty_circuits_survive():
    circuit = QuantumCircuit(QuantumRegister(1, "a"), QuantumRegister(2, "b"), [Qubit()])
    circuit.name, circuit.metadata = "mine", {"k": 1}
    circuit.ccx(3, 0, 2)
    inputs = [circuit, QuantumCircuit(), QuantumCircuit(2, global_phase=1.0)]
    compiled, nothing, idle = transpile(inputs, optimization_method="gms")
    assert (compiled.name, compiled.metadata, compiled.qregs) == ("mine", {"k": 1}, circuit.qregs)
    assert (nothing.num_qubits, len(idle.data), idle.global_phase) == (0, 0, 1.0)


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("strategy", ["layering", "pauli", "zx_greedy"])
def test_unbound_parameters_work_on_every_device(device, strategy):
    p = ParameterVector("p", 4)
    circuit = qaoa(4, p[:2], p[2:], spelled=True)
    circuit.cry(p[0] * p[1], 0, 3)
    circuit.u(p[2], 0.3, p[3], 1)
    compiled = compile_for(circuit, device, strategy=strategy)
    for values in ([0.3, -2.0, 7.0, 1e-4], [0.0, math.pi, -math.pi / 2, 0.0]):
        bound = compiled.assign_parameters(values)
        assert_legal(bound, target_for(device, 4))
        assert_same_operator(circuit.assign_parameters(values), bound)


@given(
    circuits(("cx", "cx", "rz", "rx", "crz", "ccx"), unbound=ParameterVector("p", 3)),
    st.sampled_from(sorted(DEVICES)),
)
def test_unbound_rotations_keep_their_order(circuit, device):
    values = {parameter: 0.4 + parameter.index for parameter in circuit.parameters}
    compiled = compile_for(circuit, device, strategy="layering")
    assert_same_operator(circuit.assign_parameters(values), compiled.assign_parameters(values))


def test_a_parameter_that_cancels_can_still_be_bound():
    a, circuit = Parameter("a"), QuantumCircuit(2)
    circuit.rzz(a, 0, 1)
    circuit.rzz(-a, 0, 1)
    assert_same_operator(QuantumCircuit(2), compile_for(circuit).assign_parameters({a: 0.3}))


def ladder(angle):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.rz(angle, 1)
    circuit.cx(0, 1)
    return circuit


def test_small_rotations_survive_unless_approximation_is_asked_for():
    assert gates(compile_for(ladder(1e-4))) == 1
    assert gates(compile_for(ladder(1e-4), approximation_degree=1 - 1e-6)) == 0
    assert gates(compile_for(ladder(1e-2), approximation_degree=1 - 1e-6)) == 1
    assert gates(compile_for(ladder(1e-2), approximation_degree=None)) == 0


def test_a_rounded_half_pi_counts_as_clifford():
    assert gates(compile_for(ladder(1.5707963), "fixed")) == 1
    assert gates(compile_for(ladder(1.5707), "fixed")) == 2


def test_many_tiny_rotations_are_not_all_rounded_away():
    circuit = QuantumCircuit(2)
    for _ in range(1000):
        circuit.rzz(2e-7, 0, 1)
    overlap = np.trace(Operator(unfolded(compile_for(circuit))).adjoint().dot(circuit).data) / 4
    assert 1 - abs(overlap) ** 2 < 1e-9


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (Gate("mystery", 2, []), "'mystery'.*opaque"),
        (lib.RZGate(math.nan), "'rz'.*nan"),
        (lib.CUGate(math.inf, 0, 0, 0), "'cu'.*inf"),
    ],
)
def test_what_cannot_be_compiled_is_named(operation, message):
    with pytest.raises(TranspilerError, match=message):
        compile_for(holding(operation))


def test_limits_are_errors():
    with pytest.raises(TranspilerError, match="5,000"):
        generate_gms_pass_manager().run(QuantumCircuit(5001))
    with pytest.raises(TranspilerError, match="wider GMSTarget"):
        generate_gms_pass_manager(GMSTarget(2)).run(QuantumCircuit(3))


class Doubling(Gate):
    def __init__(self, depth):
        super().__init__(f"double{depth}", 1, [])
        self.depth = depth

    def _define(self):
        self.definition = QuantumCircuit(1)
        for _ in range(2):
            self.definition.append(Doubling(self.depth - 1) if self.depth else lib.TGate(), [0])


@pytest.mark.parametrize(("depth", "message"), [(60, "10,000,000"), (200, "nested")])
def test_exponential_definitions_are_refused(depth, message):
    with pytest.raises(TranspilerError, match=message):
        compile_for(holding(Doubling(depth)))
