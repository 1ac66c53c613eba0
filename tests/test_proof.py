import math

import numpy as np
import pytest
from circuits import circuits, clifford_and_rotations, qaoa
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, compile_for, unfolded
from qiskit import QuantumCircuit, qasm2, synthesis, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import RZGate, quantum_volume
from qiskit.quantum_info import Clifford, Operator, random_clifford

from qiskit_gms_plugin import GMSBackend, GMSGate, GMSTarget, verify
from qiskit_gms_plugin.cli.main import main


def prove(source, compiled, **options):
    return verify(source, compiled, method="rotations", **options)


def mutated(circuit, kind, place):
    """An angle off by 1e-3, a gate dropped, two swapped, or a small rotation added."""
    mutant = circuit.copy()
    item = mutant.data[place := place % len(mutant.data)]
    if kind == "drop":
        del mutant.data[place]
    elif kind == "swap":
        mutant.data[place], mutant.data[place - 1] = mutant.data[place - 1], item
    elif kind == "angle" and item.name == "gms":
        couplings = item.operation.couplings
        couplings[min(couplings)] += 1e-3
        mutant.data[place] = item.replace(GMSGate(len(item.qubits), couplings))
    else:
        mutant.data.insert(place, item.replace(RZGate(1e-3), item.qubits[:1], ()))
    return mutant


MUTATIONS = st.sampled_from(["angle", "drop", "swap", "add"]), st.integers(0, 10**6)


@pytest.mark.parametrize("device", DEVICES)
@settings(max_examples=6)
@given(circuits(), *MUTATIONS)
def test_it_never_contradicts_the_matrices(device, circuit, kind, place):
    circuit.h(0)
    circuit.t(0)
    compiled = compile_for(circuit, device, 1)
    assert prove(circuit, compiled).outcome != "different"
    if compiled.data:
        mutant = mutated(compiled, kind, place)
        is_equal = Operator(unfolded(mutant)).equiv(Operator(circuit), atol=1e-5, rtol=0)
        assert prove(circuit, mutant).outcome != ("different" if is_equal else "equal")


def w_state(width):
    circuit = QuantumCircuit(width)
    for qubit in range(1, width):
        circuit.ry(-(angle := math.acos((width - qubit + 1) ** -0.5)), qubit)
        circuit.cz(qubit - 1, qubit)
        circuit.ry(angle, qubit)
    circuit.cx(range(1, width), range(width - 1))
    return circuit


P = ParameterVector("p", 2)
WIDE = {
    "adder": synthesis.adder_ripple_c04(11),
    "qft": synthesis.synth_qft_full(22),
    "w state": w_state(40),
    "unbound": qaoa(22, P[:1], P[1:]),
}


@pytest.mark.parametrize(("name", "objective"), [*((n, "count") for n in WIDE), ("adder", "error")])
def test_wide_circuits_are_proved_and_their_mutants_are_not(name, objective):
    circuit = WIDE[name]
    compiled = compile_for(circuit, objective=objective)
    assert str(verify(circuit, compiled)) == "equal (by rotations)"
    middle = [i for i, item in enumerate(compiled.data) if item.name == "gms"]
    for kind in ("angle", "drop"):
        assert not prove(circuit, mutated(compiled, kind, middle[len(middle) // 2]))


@pytest.mark.parametrize("device", DEVICES)
def test_every_trap_with_a_spectator(device):
    # Without its Toffolis it is not rewritten as phases, which only simulation can follow.
    circuit = synthesis.adder_ripple_c04(2).decompose(reps=3)
    assert prove(circuit, compile_for(circuit, device, spare=1, qubits_initially_zero=False))


def test_two_qubit_blocks_that_were_resynthesised():
    circuit = transpile(quantum_volume(8, 3, seed=1), basis_gates=["cx", "u"], optimization_level=0)
    assert prove(circuit, compile_for(circuit))


def test_a_wrong_layout_and_a_witness():
    circuit = clifford_and_rotations(5, 4, 1)
    circuit.swap(0, 3)
    compiled = compile_for(circuit)
    assert prove(circuit, compiled)
    assert prove(circuit, QuantumCircuit(5).compose(compiled)).outcome == "different"
    (turned := QuantumCircuit(30)).rz(1e-3, 17)
    assert verify(QuantumCircuit(30), turned).detail.endswith("changes X17")


def test_ancillas_must_start_and_end_in_zero():
    (circuit := QuantumCircuit(3)).ccz(0, 1, 2)
    compiled = compile_for(circuit, spare=1)
    assert compiled.num_qubits == 4
    assert prove(circuit, compiled)
    assert not prove(QuantumCircuit(4).compose(circuit), compiled)
    compiled.rx(1e-1, compiled.layout.final_index_layout(filter_ancillas=False)[3])
    assert prove(circuit, compiled).outcome == "different"


def test_phases_that_a_measurement_hides():
    circuit = clifford_and_rotations(5, 4, 2)
    circuit.t(range(5))
    circuit.measure_all()
    compiled = transpile(circuit, GMSBackend(GMSTarget(5, local="collective")))
    assert prove(circuit, compiled)
    assert not prove(
        circuit, mutated(compiled, "drop", [i.name for i in compiled.data].index("gms"))
    )


def dynamic(width, value=1, rounds=3, bit=1, angle=0.3):
    circuit = QuantumCircuit(width, 3).compose(synthesis.adder_ripple_c04(2))
    circuit.swap(0, width - 1)
    circuit.measure([0, 1], [0, 1])
    circuit.reset(1)
    with circuit.if_test((bit, value)) as otherwise:
        circuit.ccx(2, 3, width - 1)
    with otherwise:
        circuit.rzz(angle, 1, 2)
    with circuit.for_loop(range(rounds)) as turn:
        circuit.crz(turn, 3, 4)
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0, 1):
            circuit.cx(0, 5)
        with case(case.DEFAULT):
            circuit.t(0)
    with circuit.while_loop((2, 0)):
        circuit.ch(4, 5)
        circuit.measure(5, 2)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
        circuit.cx(5, 4)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    return circuit


@pytest.mark.parametrize(("device", "width"), [("programmable", 24), ("untargeted", 7)])
def test_loops_and_switches_stretch_by_stretch(device, width):
    compiled = compile_for(dynamic(width), device)
    assert str(verify(dynamic(width), compiled)) == "equal (by rotations)"
    for change in ({"value": 0}, {"rounds": 2}, {"bit": 0}, {"angle": 0.301}):
        assert not verify(dynamic(width, **change), compiled)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 1)), min_size=2, max_size=7), st.data())
def test_it_never_contradicts_the_branches(moves, data):
    def built(own):
        circuit = QuantumCircuit(2, 1)
        for kind, qubit in own:
            if kind == 0:
                with circuit.if_test((0, 1)):
                    circuit.h(qubit)
            else:
                arguments = [(qubit, 0), (qubit,), (qubit, 1 - qubit), (qubit,), (qubit,)][kind - 1]
                getattr(circuit, ["measure", "reset", "cx", "h", "t"][kind - 1])(*arguments)
        circuit.sx([0, 1])
        return circuit

    first, second = built(moves), built(data.draw(st.permutations(moves)))
    assert prove(first, built(moves))
    assert {prove(first, second).outcome, verify(first, second).outcome} != {"equal", "different"}


def test_the_command_line_proves_a_64_qubit_adder(tmp_path, capsys):
    qasm2.dump(synthesis.adder_ripple_c04(31), tmp_path / "adder.qasm")
    assert main(["compile", str(tmp_path / "adder.qasm"), "--verify"]) == 0
    assert "verification: equal (by rotations)" in capsys.readouterr().out


def test_rounding_adds_up():
    circuit = QuantumCircuit(1)
    for angle in np.full(400, 3e-7):
        circuit.rz(angle, 0)
        circuit.barrier()
    assert not prove(circuit, QuantumCircuit(1))


@settings(max_examples=25)
@given(st.integers(0, 1000))
def test_commuting_rotations_that_are_a_clifford_together(seed):
    rng, inner = np.random.default_rng(seed), QuantumCircuit(4)
    for subset in range(1, 16):
        *others, last = [qubit for qubit in range(4) if subset >> qubit & 1]
        for angle in (math.pi / 4 * rng.choice([1, 3, -1]), 0.0):
            for qubit in others:
                inner.cx(qubit, last)
            inner.rz(angle, last)
    frame = random_clifford(4, seed=seed).to_circuit()
    circuit = frame.compose(inner)
    clifford = Clifford.from_operator(Operator(circuit)).to_circuit()
    assert prove(circuit, clifford)
    clifford.s(0)
    assert not prove(circuit, clifford)
