import io

import numpy as np
import pytest
from circuits import holding
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_legal, checked_gates, compile_for, gates, unfolded
from qiskit import QuantumCircuit, qasm2, qasm3, synthesis, transpile
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp, Statevector, random_clifford, random_statevector

from qiskit_gms_plugin import GMSBackend, GMSTarget, load_circuit
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.compiler.recover import recover, recover_gate
from qiskit_gms_plugin.dense.controlled import controlled_form
from qiskit_gms_plugin.program.ops import MultiControlled


def assert_same_on(busy, source, compiled):
    """Equal on a random state of the first qubits, with the others in zero."""
    data = np.zeros(2**compiled.num_qubits, complex)
    data[: 2**busy] = random_statevector(2**busy, seed=3).data
    expected = Statevector(data).evolve(source, range(source.num_qubits))
    np.testing.assert_allclose(Statevector(data).evolve(unfolded(compiled)), expected, atol=1e-7)


def toffolis(controls, width, count=1):
    circuit = QuantumCircuit(width)
    for turn in range(count):
        circuit.h(range(controls + 1))
        circuit.t(turn)
        circuit.mcx(list(range(controls)), controls, ctrl_state=2**controls - 1 - turn)
    return circuit


BONDS = SparsePauliOp.from_sparse_list(
    [(2 * p, [i, i + 1], 0.3) for i in range(4) for p in "XYZ"], 5
)
WIDE = {
    "mcx": toffolis(5, 6),
    "mcry": holding(library.RYGate(0.3).control(5, annotated=False)),
    "qft": holding(library.QFTGate(6)),
    "clifford": holding(random_clifford(5, seed=1)).decompose(),
    "adder": holding(library.ModularAdderGate(3)),
    "evolution": holding(library.PauliEvolutionGate(BONDS, 0.5)),
}


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("name", WIDE)
def test_a_backend_gets_wide_gates_whole(name, level):
    circuit, backend = WIDE[name], GMSBackend(GMSTarget(9))
    compiled = transpile(circuit, backend, optimization_level=level)
    assert gates(compiled) == gates(compile_for(circuit, level=level, spare=9 - circuit.num_qubits))
    assert_legal(compiled, GMSTarget(9))
    assert_same_on(circuit.num_qubits, circuit.decompose(), compiled)


def test_a_backend_runs_no_wide_gate_and_qiskit_still_expands_them():
    backend = GMSBackend(GMSTarget(6))
    with pytest.raises(Exception, match="not a gate of this device"):
        backend.run(WIDE["mcx"])
    assert_legal(transpile(WIDE["mcx"], target=backend.target), GMSTarget(6))


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize(("controls", "width", "each"), [(6, 14, 4), (5, 7, 8), (6, 9, 8)])
def test_the_bare_call_recovers_gates_and_borrows_idle_qubits(controls, width, each, level):
    circuit = toffolis(controls, width, 2)
    compiled = transpile(circuit, optimization_method="gms", optimization_level=level)
    assert gates(compiled) <= 2 * each
    assert_same_on(controls + 1, circuit, compiled)


def test_idle_qubits_are_not_taken_for_zero_unless_qiskit_may():
    circuit = toffolis(5, 10)
    compiled = transpile(circuit, optimization_method="gms", qubits_initially_zero=False)
    assert gates(compiled) <= 8
    assert_same_on(10, circuit, compiled)


def test_a_clean_spelling_on_a_used_ancilla_stays_as_it_is():
    circuit = QuantumCircuit(8)
    circuit.h(6)
    circuit.compose(synthesis.synth_mcx_2_clean_kg24(5), inplace=True)
    assert_same_on(8, circuit, transpile(circuit, optimization_method="gms"))


def test_the_bare_call_recovers_an_adder():
    circuit = holding(library.ModularAdderGate(5))
    compiled = transpile(circuit, optimization_method="gms")
    assert gates(compiled) <= 9
    assert_same_on(10, circuit, compiled)


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_a_file_keeps_its_toffolis(dumps):
    circuit = toffolis(5, 6, 2)
    compiled = compile_for(load_circuit(io.BytesIO(dumps(circuit).encode())), spare=7)
    assert gates(compiled) <= 8
    assert_same_on(6, circuit, compiled)


@pytest.mark.parametrize(
    "body",
    [
        synthesis.synth_mcx_gray_code(4),
        library.RYGate(0.4).control(4, ctrl_state=6, annotated=False).definition,
        library.RZGate(0.4).control(4, annotated=False).definition,
        library.MCPhaseGate(1.1, 4).definition,
    ],
)
def test_a_users_gate_is_known_by_its_matrix(body):
    circuit = QuantumCircuit(5)
    circuit.append(transpile(body, basis_gates=["cx", "u"]).to_gate(), [3, 0, 4, 1, 2])
    compiled = compile_for(circuit, spare=7)
    assert gates(compiled) <= 6
    assert_same_on(5, circuit, compiled)


@pytest.mark.parametrize(
    "spell",
    [
        synthesis.synth_mcx_noaux_sp22,
        synthesis.synth_mcx_noaux_v24,
        synthesis.synth_mcx_noaux_hp24,
        synthesis.synth_mcx_1_dirty_kg24,
        synthesis.synth_mcx_2_dirty_kg24,
        synthesis.synth_mcx_n_dirty_i15,
        synthesis.synth_mcx_n_dirty_m15,
    ],
)
def test_a_wide_users_gate_is_known_by_its_spelling(spell):
    controls = 24 if spell is synthesis.synth_mcx_noaux_hp24 else 13
    (found,) = [op for op in recover_gate(read_plain(spell(controls))).ops if len(op) > 2]
    assert isinstance(found, MultiControlled)
    assert found.qubits == list(range(controls + 1))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["rx", "ry", "rz"]))
def test_a_gate_that_is_nearly_a_toffoli_is_compiled_as_it_is(place, name):
    body = synthesis.synth_mcx_noaux_sp22(5)
    item = body.data[place := place % len(body.data)]
    body.data.insert(
        place, item.replace(getattr(library, f"{name.upper()}Gate")(1e-3), item.qubits[:1])
    )
    assert controlled_form(read_plain(body)) is None
    assert checked_gates(holding(body.to_gate()), level=1) > 0


def test_a_gate_that_runs_amid_a_spelling_prevents_its_recovery():
    body = synthesis.synth_mcx_n_dirty_i15(3)
    program = read_plain(body, 5)
    assert recover(program, optimised=False, may_borrow=False) is not None
    spoilt = QuantumCircuit(5)
    pairs = [index for index, item in enumerate(body.data) if len(item.qubits) == 2]
    for index, item in enumerate(body.data):
        spoilt.append(item.operation, [body.find_bit(qubit).index for qubit in item.qubits])
        if index == pairs[5]:
            spoilt.cx(4, 0)
    assert recover(read_plain(spoilt), optimised=False, may_borrow=False) is None
