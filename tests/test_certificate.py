import base64
import json
import math
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import compile_for, unfolded
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import MCPhaseGate, MCXGate, ModularAdderGate, RYGate, UGate
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import checks, verify
from qiskit_gms_plugin.compiler.certificate import certificate
from qiskit_gms_plugin.controlled.recipes import Toolkit, borrowing_recipes, recipes
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.lemmas import lemma
from qiskit_gms_plugin.verification.by_rotations import compare
from qiskit_gms_plugin.verification.problem import Assumptions, pose
from qiskit_gms_plugin.verification.proof.certificate import stages_of
from qiskit_gms_plugin.verification.proof.lemmas import error_of_stage
from qiskit_gms_plugin.verification.proof.steps import UnreadableError


def prove(source, compiled, **options):
    return verify(source, compiled, method="rotations", time_limit=20, **options)


def around(gate, idle=0):
    circuit = QuantumCircuit(width := gate.num_qubits + idle)
    circuit.ry(0.4, range(width))
    circuit.append(gate, range(gate.num_qubits))
    circuit.cx(0, width - 1)
    return circuit


def own_mcx():
    (circuit := QuantumCircuit(5)).mcx([0, 1, 3, 4], 2, ctrl_state=6)
    return transpile(circuit, basis_gates=["u", "cx"], qubits_initially_zero=False).to_gate()


@pytest.mark.parametrize(
    ("gate", "idle", "device", "spare"),
    [
        (MCXGate(20), 0, "programmable", 0),
        (MCXGate(20), 1, "programmable", 0),
        (MCXGate(20), 0, "targeted", 1),
        (MCXGate(20), 0, "fixed", 8),
        (MCXGate(6), 14, "untargeted", 1),
        (RYGate(0.7).control(12, ctrl_state=5, annotated=True), 8, "programmable", 3),
        (MCPhaseGate(2 * Parameter("a") + 1, 5), 15, "programmable", 3),
        (own_mcx(), 16, "programmable", 0),
        (ModularAdderGate(6), 9, "programmable", 0),
    ],
)
def test_wide_gates_with_clean_dirty_and_no_ancillas(gate, idle, device, spare):
    circuit = around(gate, idle)
    assert prove(circuit, compile_for(circuit, device, 1, spare))


@pytest.mark.parametrize("preserve", ["unitary", "state", "counts"])
def test_all_that_can_be_preserved(preserve):
    circuit = around(MCXGate(5), 16)
    circuit.swap(0, 7)
    circuit.add_register(ClassicalRegister(2))
    circuit.measure(0, 0)
    circuit.mcx([1, 2, 3, 4], 0)
    circuit.measure(5, 1)
    compiled = compile_for(circuit, spare=2, preserve=preserve)
    assert prove(circuit, compiled, preserve=preserve)
    circuit.data[5] = circuit.data[5].replace(RYGate(0.401))
    assert not prove(circuit, compiled, preserve=preserve)


def test_only_wide_circuits_get_one_and_the_source_keeps_its_metadata():
    circuit = around(MCXGate(5), 15)
    circuit.metadata = {"run": 1}
    compiled = transpile(circuit, optimization_method="gms")
    assert (circuit.metadata, set(compiled.metadata)) == ({"run": 1}, {"run", "gms_certificate"})
    assert prove(circuit, compiled)
    assert not compile_for(around(MCXGate(5), 14), level=1).metadata


@pytest.mark.parametrize("angle", [Parameter("a").sign(), Parameter("a") ** 2])
def test_an_angle_that_is_not_linear_only_costs_the_certificate(angle):
    circuit = around(MCXGate(4), 16)
    circuit.rz(angle, 0)
    compiled = compile_for(circuit, level=1)
    assert (compiled.metadata, compiled.num_parameters) == ({}, 1)


def error_of(recipe, size, angle, claimed, is_clean):
    width = size + recipe.ancillas
    builder, ancillas = Builder(width), range(size, width)
    with lemma(builder, range(size), 0.0, claimed, ancillas if is_clean else ()) as own:
        recipe.write(own, range(size), ancillas, angle)
    text = certificate([builder.build()], range(width), range(width))
    problem = pose(*[QuantumCircuit(width)] * 2, Assumptions("unitary"), np.zeros(0))
    return error_of_stage(stages_of(text, problem, False)[0], -1 << size, math.inf)


@pytest.mark.parametrize("size", [4, 9])
def test_every_recipe_passes_and_a_false_claim_for_it_fails(size):
    cases = [(each, 0.8, True) for spare in (0, 9) for each in recipes(size, spare, Toolkit())]
    cases += [(each, math.pi, False) for each in borrowing_recipes(size, Toolkit())]
    for recipe, angle, is_clean in cases:
        assert error_of(recipe, size, angle, angle, is_clean) < 1e-7
        with pytest.raises(UnreadableError):
            error_of(recipe, size, angle, angle + 1e-3, is_clean)
        if is_clean and recipe.ancillas:
            with pytest.raises(UnreadableError):
                error_of(recipe, size, angle, angle, is_clean=False)


def opened(circuit):
    return json.loads(zlib.decompress(base64.b64decode(circuit.metadata["gms_certificate"])))


def with_certificate(circuit, data):
    circuit = circuit.copy()
    circuit.metadata["gms_certificate"] = base64.b64encode(
        zlib.compress(json.dumps(data).encode())
    ).decode()
    return circuit


def places(data):
    for index, each in enumerate(data):
        yield data, index
        if isinstance(each, list):
            yield from places(each)


@pytest.fixture(scope="module")
def narrow():
    """Two sources and their results with certificates, without and with clean ancillas."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checks, "WIDEST_SIMULATED", 0)
        sources = (
            around(MCXGate(4), 1),
            around(UGate(math.pi, 0, math.pi + 0.2).control(4, annotated=True), 1),
        )
        return [
            [(each, compile_for(each, level=1, spare=spare)) for each in sources]
            for spare in (0, 2)
        ]


@settings(max_examples=30)
@given(st.integers(0, 1), st.integers(0, 10**6), st.sampled_from([None, 1e-3, 1, math.nan, "x"]))
def test_no_changed_certificate_proves_a_wrong_circuit(narrow, which, place, change):
    (source, right), (_, wrong) = narrow[which]
    problem = pose(source, wrong, Assumptions("unitary"), np.zeros(0))
    for data in (opened(right), opened(wrong)):
        holder, index = (spots := list(places(data["stages"])))[place % len(spots)]
        if change is None or isinstance(holder[index], list | str):
            del holder[index]
        else:
            holder[index] = change if change == "x" else holder[index] + change
        text = with_certificate(wrong, data).metadata["gms_certificate"]
        assert compare([(problem, text)], 1e-9, 20).outcome != "equal"


def test_a_forged_claim_is_refuted(narrow):
    (source, right), (_, wrong) = narrow[1]
    assert not Operator(unfolded(wrong)).equiv(Operator(unfolded(right)))
    forged, true = opened(wrong), opened(right)
    assert prove(source, with_certificate(right, true))
    # The claim is the source's, and the body is the wrong circuit's.
    for entry in true["stages"][0]:
        if entry[0] == "lemma":
            entry[-1] = next(each for each in forged["stages"][0] if each[0] == "lemma")[-1]
    verdict = prove(source, with_certificate(wrong, true))
    assert (verdict.outcome, "lemma" in verdict.detail) == ("undecided", True)
    assert "damaged" in prove(source, with_certificate(wrong, 7)).detail


def test_a_wide_gate_in_a_body_is_compared_by_its_matrix():
    def built(state):
        circuit = QuantumCircuit(21, 1)
        circuit.mcx([5, 6, 7, 8], 9)
        circuit.measure(9, 0)
        with circuit.if_test((0, 1)):
            circuit.mcx([0, 1, 2, 3], 4, ctrl_state=state)
        return circuit

    compiled = compile_for(built(15), level=1)
    assert prove(built(15), compiled)
    assert not prove(built(14), compiled)


def test_a_qubit_that_qiskit_borrows_before_its_first_gate_is_no_difference():
    circuit = around(MCXGate(3), 3)
    compiled = transpile(circuit, optimization_method="gms")
    assert verify(circuit, compiled).outcome != "different"
    assert verify(circuit, compiled, preserve="state")
