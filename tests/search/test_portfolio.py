import sys

import pytest
from circuits import circuits, clifford_and_rotations, ghz, holding
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, assert_same_operator, compile_for, gates, unfolded
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import (
    Clifford,
    StabilizerState,
    Statevector,
    random_clifford,
    random_unitary,
)

from qiskit_gms_plugin import ErrorModel, GMSTarget, generate_gms_pass_manager, verify
from qiskit_gms_plugin.device.resources import count_resources

devices = st.sampled_from(sorted(DEVICES))


@pytest.mark.parametrize("strategy", ["layering", "pauli", "zx_max_vertices", "zx_greedy"])
@given(circuit=circuits(), device=devices, routing=st.sampled_from([None, "none"]))
def test_each_named_strategy_is_exact(strategy, circuit, device, routing):
    compiled = compile_for(circuit, device, strategy=strategy, routing_method=routing)
    assert_same_operator(circuit, compiled)


@settings(max_examples=6)
@given(circuits(longest=12), devices)
def test_a_higher_level_is_never_worse(circuit, device):
    results = [compile_for(circuit, device, level) for level in range(4)]
    counts = list(map(gates, results))
    assert counts == sorted(counts, reverse=True)
    assert_same_operator(circuit, results[3])


@given(circuits(), devices, st.integers(0, 2))
def test_compiling_again_is_never_worse(circuit, device, level):
    once = compile_for(circuit, device)
    assert gates(compile_for(once, device, level)) <= gates(once)


def test_the_same_seed_gives_the_same_circuit():
    circuit = clifford_and_rotations(5, 15, 1)
    assert compile_for(circuit, seed_transpiler=4) == compile_for(circuit, seed_transpiler=4)


def test_level_three_resynthesises_narrow_blocks():
    circuit = holding(UnitaryGate(random_unitary(8, seed=1)))
    first, second = (compile_for(circuit, level=3) for _ in range(2))
    assert gates(first) <= 7
    assert first == second
    assert_same_operator(circuit, first)


def test_long_circuits_carry_their_frame_from_chunk_to_chunk():
    circuit = QuantumCircuit(4)
    for step in range(600):
        circuit.cx(step % 4, (step + 1 + step // 4 % 3) % 4)
        circuit.u(0.1 + step, 0.2 + step, 0.3, step % 4)
    assert_same_operator(circuit, compile_for(circuit, level=1, strategy="pauli"))


def test_zx_without_pyzx_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyzx", None)
    with pytest.raises(ImportError, match=r"pip install 'qiskit-gms-plugin\[zx\]'"):
        generate_gms_pass_manager(strategy="zx_greedy")
    assert gates(compile_for(ghz(9), level=3)) <= 3


@pytest.mark.parametrize(
    "option",
    [
        {"strategy": "best"},
        {"objective": "time"},
        {"preserve": "all"},
        {"optimization_level": 4},
        {"approximation_degree": 2},
        {"seed_transpiler": -1},
        {"routing_method": "sabre"},
        {"preserve": "state", "qubits_initially_zero": False},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        generate_gms_pass_manager(**option)


def test_the_error_objective_prefers_sparse_gates():
    by_count, by_error = (compile_for(ghz(20), objective=goal) for goal in ("count", "error"))
    assert gates(by_count) < gates(by_error)
    success = [count_resources(c, ErrorModel()).success for c in (by_count, by_error)]
    assert success[0] < success[1]
    slow = GMSTarget(20, errors=ErrorModel(t2=1e-3))
    assert gates(generate_gms_pass_manager(slow, objective="error").run(ghz(20))) <= 4


@pytest.mark.parametrize("circuit", [ghz(30), random_clifford(12, seed=1).to_circuit()])
@pytest.mark.parametrize("level", [1, 2])
def test_any_stabilizer_state_takes_one_gate(circuit, level):
    compiled = compile_for(circuit, level=level, preserve="state")
    assert gates(compiled) == 1
    assert StabilizerState(Clifford(unfolded(compiled))).equiv(StabilizerState(circuit))


@given(circuits(), devices)
def test_preserving_the_state_keeps_its_phase(circuit, device):
    assert Statevector(unfolded(compile_for(circuit, device, preserve="state"))) == Statevector(
        circuit
    )


@settings(max_examples=10)
@given(circuits(), devices)
def test_preserving_counts_keeps_the_probabilities(circuit, device):
    measured = QuantumCircuit(circuit.num_qubits, 2).compose(circuit)
    measured.measure([0, 2], [1, 0])
    assert verify(measured, compile_for(measured, device, preserve="counts"), preserve="counts")


def test_unobserved_gates_are_dropped_but_their_parameters_stay():
    circuit = QuantumCircuit(4, 2)
    circuit.ry(0.3, range(4))
    circuit.cz(0, 1)
    circuit.rxx(Parameter("a"), 2, 3)
    circuit.measure([0, 1], [0, 1])
    compiled = compile_for(circuit, preserve="counts")
    assert (gates(compiled), compiled.parameters) == (0, circuit.parameters)


@settings(max_examples=7)
@given(circuits(longest=25), devices)
def test_preserving_less_never_costs_more(circuit, device):
    measured = circuit.measure_all(inplace=False)
    kinds = ("counts", "state", "unitary")
    results = [compile_for(measured, device, preserve=kind) for kind in kinds]
    assert list(map(gates, results)) == sorted(map(gates, results))
    assert all(verify(measured, c, preserve=k) for c, k in zip(results, kinds, strict=True))
