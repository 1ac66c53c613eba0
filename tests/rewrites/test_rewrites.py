import pytest
from circuits import circuits, holding
from hypothesis import given
from hypothesis import strategies as st
from oracle import assert_same_operator
from qiskit import QuantumCircuit
from qiskit.circuit.library import CCXGate

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.rotations import program_to_rotations, rotations_to_program
from qiskit_gms_plugin.rewrites.gadgets import rewrite_gadgets
from qiskit_gms_plugin.rewrites.ladders import prefix_networks, rewrite_ladders
from qiskit_gms_plugin.rewrites.rotation_merging import pauli_form
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle, resynthesise_blocks

EXACT = Tolerance()


def gadgets(program):
    return rewrite_gadgets(program_to_rotations(program, EXACT), cliques=False)


def merged_rotations(program):
    return rotations_to_program(pauli_form(program_to_rotations(program, EXACT), EXACT).sequence)


def blocks(program):
    return resynthesise_blocks(program, EXACT, BlockStyle())


def assert_same(circuit, program):
    native = trap_of(None, circuit.num_qubits).to_native(program)
    assert_same_operator(circuit, native_to_circuit(native))


@pytest.mark.parametrize("rewrite", [gadgets, merged_rotations, blocks, merge_into_layers])
@given(circuit=circuits())
def test_a_rewrite_keeps_the_operator(rewrite, circuit):
    program = read_plain(circuit)
    assert_same(circuit, rewrite(program) or program)


def test_a_toffoli_is_three_layers():
    circuit = holding(CCXGate()).decompose()
    rewritten = gadgets(read_plain(circuit))
    assert rewritten.num_gates() == 3
    assert_same(circuit, rewritten)


def test_a_block_takes_three_couplings():
    circuit = QuantumCircuit(2)
    for step in range(7):
        circuit.cx(0, 1)
        circuit.u(step, 0.4, 0.2, [0, 1])
    rewritten = blocks(read_plain(circuit))
    assert rewritten.num_gates() == 3
    assert_same(circuit, rewritten)


@given(
    circuits(("cx", "cx", "cz", "h", "s", "t", "rx"), widest=6),
    st.permutations(range(6)),
    st.data(),
)
def test_ladders_among_other_gates_become_any_prefix_network(noise, order, data):
    circuit, others = QuantumCircuit(6), iter(noise.data)
    for _ in range(2):
        for step in range(5):
            circuit.cx(order[step], order[step + 1])
            circuit.rx(0.3, order[step + 1])
            circuit.t(order[step + 1])
            if data.draw(st.integers(0, 5)) == 0 and (item := next(others, None)) is not None:
                circuit.append(item.operation, [noise.find_bit(q).index for q in item.qubits])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "SHORTEST_LADDER", 1)
        rewritten = rewrite_ladders(
            program_to_rotations(read_plain(circuit), EXACT),
            lambda size: data.draw(st.sampled_from(prefix_networks(size))),
        )
    assert_same(circuit, rewritten)
