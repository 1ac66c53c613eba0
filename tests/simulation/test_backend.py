import math

import pytest
from circuits import circuits, ghz, holding
from hypothesis import given
from oracle import compile_for, target_for
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr, types
from qiskit.primitives import BackendEstimatorV2, BackendSamplerV2
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin import ErrorModel, GMSBackend, GMSGate, GMSTarget

PERFECT = {"local_error": 0, "pair_error": 0, "gms_error_per_qubit": 0, "t2": math.inf}


def measured(circuit):
    return circuit.measure_all(inplace=False)


def share_of(outcome, circuit, **errors):
    target = GMSTarget(circuit.num_qubits, errors=ErrorModel(**PERFECT | errors))
    job = GMSBackend(target, noisy=True).run(measured(circuit), shots=20000, seed_simulator=1)
    return job.result().get_counts().get(outcome, 0) / 20000


@given(circuits())
def test_the_backend_computes_the_state(circuit):
    compiled = compile_for(circuit, "innsbruck", routing_method="none")
    compiled.save_statevector()
    result = GMSBackend(target_for("innsbruck", circuit.num_qubits)).run(compiled).result()
    assert result.get_statevector() == Statevector(circuit)


def test_illegal_and_unbound_circuits_are_refused():
    backend = GMSBackend(GMSTarget(3, addressing="untargeted", signed_angles=False))
    for circuit in (ghz(3), holding(GMSGate(2, 0.1)), holding(GMSGate(4, 0.1))):
        with pytest.raises(TranspilerError, match=r"not legal.*transpile"):
            backend.run(circuit)
    a = Parameter("a")
    unbound = measured(holding(GMSGate(3, a)))
    with pytest.raises(TranspilerError, match="Bind"):
        backend.run(unbound)
    with pytest.raises(TranspilerError, match="outside"):
        backend.run(unbound, parameter_binds=[{a: [-0.1]}])
    assert backend.run(unbound, parameter_binds=[{a: [0.0]}]).result().get_counts() == {"000": 1024}


@pytest.mark.parametrize("device", ["programmable", "targeted", "innsbruck"])
@pytest.mark.parametrize("noisy", [False, True])
def test_wide_cliffords_run_on_the_stabilizer_method(device, noisy):
    width = 100 if device != "innsbruck" else 30
    backend = GMSBackend(target_for(device, width), noisy=noisy)
    result = backend.run(
        transpile(measured(ghz(width)), backend), shots=8, seed_simulator=1
    ).result()
    assert result.results[0].metadata["method"] == "stabilizer"
    assert (set(result.get_counts()) == {"0" * width, "1" * width}) != noisy


def test_the_stabilizer_method_refuses_other_circuits():
    with pytest.raises(TranspilerError, match="not a Clifford"):
        GMSBackend(GMSTarget(2)).run(holding(GMSGate(2, 0.1)), method="stabilizer")


def test_gate_errors_have_the_models_size():
    flip = QuantumCircuit(1)
    flip.r(math.pi, 0, 0)
    assert share_of("0", flip, local_error=0.3) == pytest.approx(0.2, abs=0.01)
    each = 1 - (1 - 0.1) ** (2 / 2)
    both_flipped = share_of("11", holding(GMSGate(2, math.pi)), pair_error=0.1)
    assert both_flipped == pytest.approx((1 - 2 * each / 3) ** 2, abs=0.01)


def test_idle_qubits_dephase():
    ramsey = QuantumCircuit(1)
    ramsey.r(math.pi / 2, 0, 0)
    ramsey.delay(500, unit="ms")
    ramsey.r(-math.pi / 2, 0, 0)
    assert share_of("1", ramsey, t2=1.0) == pytest.approx((1 - math.exp(-0.5)) / 2, abs=0.01)


@pytest.mark.parametrize("device", ["programmable", "innsbruck"])
@pytest.mark.parametrize("noisy", [False, True])
def test_qiskits_primitives(device, noisy):
    backend = GMSBackend(target_for(device, 4), noisy=noisy)
    circuit = ghz(3)
    circuit.rz(Parameter("a"), 0)
    options = {"seed_simulator": 1}
    sampler = BackendSamplerV2(backend=backend, options=options)
    bits = sampler.run([(transpile(measured(circuit), backend), [0.5])]).result()[0].data.meas
    assert bits.get_counts()["000"] + bits.get_counts()["111"] > 0.8 * 1024
    compiled = transpile(circuit, backend)
    observable = SparsePauliOp("XXY").apply_layout(compiled.layout)
    estimator = BackendEstimatorV2(backend=backend, options=options)
    value = estimator.run([(compiled, observable, [1.0])]).result()[0].data.evs
    assert value == pytest.approx(math.sin(1.0), abs=0.2 if noisy else 0.04)


@pytest.mark.parametrize(("device", "width"), [("programmable", 15), ("innsbruck", 3)])
def test_boxes_and_loop_variables_run_and_draw(device, width):
    circuit = QuantumCircuit(2, 2)
    with circuit.box(), circuit.for_loop(range(5)) as index:
        with circuit.box():
            circuit.rxx(index * math.pi / 3, 0, 1)
        circuit.rx(math.pi, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    with circuit.for_loop(range(2)) as index:
        circuit.rxx(-index * math.pi / 3, 0, 1)
        circuit.measure(1, 1)
        with circuit.if_test((1, 0)):
            circuit.continue_loop()
    compiled = compile_for(circuit, device, spare=width - 2)
    assert "Break_loop" in str(compiled)
    result = (
        GMSBackend(target_for(device, width)).run(compiled, shots=40, seed_simulator=1).result()
    )
    assert set(result.get_counts()) == {"00", "10"}


@pytest.mark.parametrize("rounds", [[10**12], [10**4, 10**4], [2**62]])
def test_loops_too_long_to_unroll_are_refused(rounds):
    circuit = holding(GMSGate(2, 0.1))
    for count in rounds:
        circuit, body = QuantumCircuit(2), circuit
        circuit.for_loop(range(count), None, body, [0, 1], [])
    with pytest.raises(TranspilerError, match="limit"):
        GMSBackend(GMSTarget(2)).run(circuit)


def test_variables_are_refused_before_they_crash_aer():
    circuit = QuantumCircuit(1, 1)
    with circuit.if_test((0, 0)):
        circuit.add_var("count", expr.lift(2, types.Uint(4)))
        circuit.x(0)
    with pytest.raises(TranspilerError, match="classical bits"):
        GMSBackend(GMSTarget(1)).run(compile_for(circuit))
