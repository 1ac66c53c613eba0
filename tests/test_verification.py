import pytest
from circuits import clifford_and_rotations, ghz, holding, qaoa
from oracle import compile_for
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import MCXGate

from qiskit_gms_plugin import GMSGate, verify


def with_one_wrong_angle(compiled, error):
    wrong = compiled.copy()
    indices = [i for i, item in enumerate(wrong.data) if item.name == "gms"]
    index = indices[len(indices) // 2]
    gate = wrong.data[index].operation
    couplings = gate.couplings
    couplings[next(iter(couplings))] += error
    wrong.data[index] = wrong.data[index].replace(operation=GMSGate(gate.num_qubits, couplings))
    return wrong


def wide_and_shallow():
    circuit = QuantumCircuit(24)
    for qubit in range(0, 24, 2):
        circuit.ry(0.1 + qubit, qubit)
        circuit.cx(qubit, qubit + 1)
    circuit.swap(0, 23)
    return circuit


def dynamic():
    circuit = QuantumCircuit(3, 1).compose(clifford_and_rotations(3, 2, 1))
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cx(1, 2)
    return circuit


P = ParameterVector("p", 2)


@pytest.mark.parametrize(
    ("circuit", "options", "method", "error"),
    [
        (clifford_and_rotations(5, 6, 1), {}, "state", 1e-3),
        (clifford_and_rotations(5, 6, 1).measure_all(inplace=False), {}, "state", 1e-3),
        (qaoa(4, P[:1], P[1:]), {}, "state", 1e-3),
        (holding(MCXGate(4)), {"spare": 4}, "state", 1e-3),
        (dynamic(), {}, "branches", 1e-3),
        (ghz(30), {}, "tableau", 3.141592653589793),
        (
            ghz(30).measure_all(inplace=False),
            {"device": "collective"},
            "tableau",
            1.5707963267948966,
        ),
        (wide_and_shallow(), {}, "qcec", 1e-2),
    ],
)
def test_one_wrong_angle_is_caught(circuit, options, method, error):
    compiled = compile_for(circuit, **options)
    right, wrong = verify(circuit, compiled), verify(circuit, with_one_wrong_angle(compiled, error))
    assert (right.outcome, right.method) == ("equal", method)
    assert (wrong.outcome, wrong.method) == ("different", method)
    assert right
    assert not wrong


def test_the_phase_the_layout_and_the_ancillas_count():
    circuit = clifford_and_rotations(4, 2, 3)
    circuit.swap(0, 1)
    compiled = compile_for(circuit, "untargeted", spare=1)
    shifted, dirty = compiled.copy(), compiled.copy()
    shifted.global_phase += 0.01
    dirty.x(compiled.layout.final_index_layout(filter_ancillas=False)[4])
    without_layout = QuantumCircuit(5).compose(compiled)
    assert "phase" in verify(circuit, shifted).detail
    assert verify(circuit, dirty).outcome == verify(circuit, without_layout).outcome == "different"


@pytest.mark.parametrize("width", [4, 30])
def test_preserve_says_what_must_agree(width):
    state = compile_for(ghz(width), preserve="state")
    assert verify(ghz(width), state, preserve="state")
    assert verify(ghz(width), state).outcome == "different"
    partly = QuantumCircuit(width, 2).compose(ghz(width))
    partly.measure([0, 1], [0, 1])
    counts = compile_for(partly, preserve="counts")
    assert verify(partly, counts, preserve="counts")
    assert verify(partly, counts, preserve="state").outcome == "different"
    flipped = partly.copy_empty_like().compose(ghz(width))
    flipped.x(0)
    flipped.measure([0, 1], [0, 1])
    assert verify(flipped, counts, preserve="counts").outcome == "different"


def test_what_cannot_be_decided_is_undecided():
    circuit = wide_and_shallow()
    verdict = verify(circuit, compile_for(circuit), time_limit=1e-3)
    assert (verdict.outcome, verdict.method, bool(verdict)) == ("undecided", "qcec", False)
    loop = QuantumCircuit(1, 1)
    with loop.while_loop((0, 1)):
        loop.measure(0, 0)
    assert "while_loop" in str(verify(loop, compile_for(loop)))
