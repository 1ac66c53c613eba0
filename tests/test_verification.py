import pytest
from circuits import clifford_and_rotations, ghz, holding, qaoa
from oracle import compile_for
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import MCXGate, PermutationGate

from qiskit_gms_plugin import GMSBackend, GMSGate, GMSTarget, verify
from qiskit_gms_plugin.verification import by_rotations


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
        (wide_and_shallow(), {}, "rotations", 1e-3),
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
    cycle = holding(PermutationGate([1, 2, 0]))
    shifted, dirty = compiled.copy(), compiled.copy()
    shifted.global_phase += 0.01
    dirty.x(compiled.layout.final_index_layout(filter_ancillas=False)[4])
    without_layout = QuantumCircuit(3).compose(compile_for(cycle))
    assert "phase" in verify(circuit, shifted).detail
    assert verify(circuit, dirty).outcome == verify(cycle, without_layout).outcome == "different"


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
    assert "did not cancel" in verdict.detail


@pytest.mark.parametrize(
    ("name", "angle", "count"), [("rxx", 2e-3, 700), ("crz", 1e-3, 900), ("rzz", 9e-8, 4000)]
)
def test_many_nearly_clifford_gates_are_not_nothing(name, angle, count):
    circuit = QuantumCircuit(21)
    for _ in range(count):
        getattr(circuit, name)(angle, 0, 1)
    assert verify(circuit, QuantumCircuit(21), time_limit=10).outcome != "equal"


def test_phases_dropped_before_measurements_are_no_difference():
    circuit = wide_and_shallow()
    circuit.t(range(24))
    circuit.measure_all()
    compiled = transpile(circuit, GMSBackend(GMSTarget(24)))
    assert verify(circuit, compiled, time_limit=10).outcome != "different"


def test_qubits_that_qiskit_took_for_zero_are_no_difference():
    circuit = QuantumCircuit(8)
    circuit.h(range(5))
    circuit.mcx([0, 1, 2, 3], 4)
    compiled = transpile(circuit, optimization_method="gms")
    verdict = verify(circuit, compiled)
    assert (verdict.outcome, "[5, 6, 7]" in verdict.detail) == ("undecided", True)
    assert verify(circuit, compiled, preserve="state")
    assert verify(circuit, with_one_wrong_angle(compiled, 1e-2)).outcome == "different"


@pytest.mark.parametrize("width", [3, 22])
def test_an_overwritten_measurement_still_measures(width):
    plain = QuantumCircuit(width, 1).compose(ghz(width))
    plain.h(0)
    twice, once = plain.copy(), plain.copy()
    twice.s(0)
    twice.measure([0, 1], [0, 0])
    once.s(0)
    once.measure(1, 0)
    assert verify(twice, compile_for(twice, "collective")).outcome == "equal"
    assert not verify(twice, once)


def test_two_compiled_circuits_are_compared_through_their_layouts():
    circuit = clifford_and_rotations(4, 2, 3)
    circuit.swap(0, 1)
    once = compile_for(circuit)
    assert verify(once, compile_for(circuit, "targeted"))
    assert verify(once, compile_for(once))
    assert verify(once, compile_for(ghz(4))).outcome == "different"


def test_parameters_are_tried_with_both_signs():
    plain, absolute = QuantumCircuit(1), QuantumCircuit(1)
    plain.rx(P[0], 0)
    absolute.rx(P[0].abs(), 0)
    assert verify(plain, absolute).outcome == "different"


def test_qcec_does_not_import_from_the_current_folder(tmp_path, monkeypatch):
    for module in ("random", "pickle", "numpy"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('imported')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(by_rotations, "compare", lambda *_: by_rotations.Finding("undecided"))
    right = verify(wide_and_shallow(), compiled := compile_for(wide_and_shallow()))
    wrong = verify(wide_and_shallow(), with_one_wrong_angle(compiled, 1e-2))
    assert (right.outcome, wrong.outcome, right.method) == ("equal", "different", "qcec")
