"""The same noise on every simulation method and at every width."""

import math

import pytest
from circuits import ghz, holding
from oracle import DEVICES, compile_for, target_for
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Kraus, Statevector
from qiskit.transpiler import TranspilerError
from qiskit_aer.noise import NoiseModel, ReadoutError, amplitude_damping_error, pauli_error

from qiskit_gms_plugin import CollectiveGate, ErrorModel, GMSBackend, GMSGate, GMSTarget

ONLY_DEPHASING = {"local_error": 0, "pair_error": 0, "gms_error_per_qubit": 0}
METHODS = ["statevector", "stabilizer", "matrix_product_state", "density_matrix"]
FLIP = pauli_error([("X", 1)])


def counts(backend, circuit, shots=4000, **options):
    result = backend.run(circuit, shots=shots, seed_simulator=1, **options).result()
    return {outcome: count / shots for outcome, count in result.get_counts().items()}


@pytest.mark.parametrize(("width", "method"), [*((2, m) for m in METHODS), (15, None), (60, None)])
@pytest.mark.parametrize("phase", [0, math.pi / 2])
def test_ramsey_decay(width, method, phase):
    circuit = QuantumCircuit(width, 1)
    circuit.r(math.pi / 2, phase, 0)
    circuit.delay(700, 0, unit="ms")
    circuit.r(-math.pi / 2, phase, 0)
    circuit.measure(0, 0)
    backend = GMSBackend(GMSTarget(width, errors=ErrorModel(**ONLY_DEPHASING)), noisy=True)
    found = counts(backend, circuit, method=method or "automatic")
    assert found["1"] == pytest.approx((1 - math.exp(-0.7)) / 2, abs=0.025)


@pytest.mark.parametrize("device", ["programmable", "targeted"])
def test_the_stabilizer_method_agrees_with_the_density_matrix(device):
    target = GMSTarget(4, errors=ErrorModel(t2=5e-3, pair_error=0.03), **DEVICES[device])
    backend = GMSBackend(target, noisy=True)
    compiled = transpile(ghz(4).measure_all(inplace=False), backend)
    exact, found = (counts(backend, compiled, 20000, method=m) for m in METHODS[3:0:-2])
    assert exact["0000"] < 0.4
    assert found == pytest.approx(exact, abs=0.015)


def test_noise_inside_echoes_is_exact_or_comes_with_a_warning():
    backend = GMSBackend(target_for("untargeted", 15), noisy=True)
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    compiled = transpile(circuit, backend)
    assert backend.run(compiled, shots=1).result().results[0].metadata["method"] != "stabilizer"
    with pytest.warns(UserWarning, match="approximates"):
        backend.run(compiled, shots=1, method="stabilizer").result()


def model_of(error, name, qubits=None):
    model = NoiseModel()
    if qubits is None:
        model.add_all_qubit_quantum_error(error, name)
    else:
        model.add_quantum_error(error, name, qubits)
    return model


def idle_gates(width):
    circuit = QuantumCircuit(width, 3)
    circuit.r(0, 0, 0)
    circuit.append(GMSGate(2, 2 * math.pi), [1, 2])
    circuit.rz(math.pi, 1)
    circuit.append(GMSGate(2, 2 * math.pi, label="slow"), [0, 2])
    circuit.measure(range(3), range(3))
    return circuit


@pytest.mark.parametrize(("width", "method"), [*((3, m) for m in METHODS), (15, None), (40, None)])
@pytest.mark.parametrize(
    ("model", "outcome"),
    [
        (model_of(FLIP, "r"), "001"),
        (model_of(FLIP, "rz"), "010"),
        (model_of(FLIP, "gms"), "011"),
        (model_of(FLIP, "slow"), "101"),
        (model_of(pauli_error([("IX", 1)]), "gms"), "011"),
        (model_of(pauli_error([("IX", 1)]), "gms", [2, 1]), "100"),
        (model_of(pauli_error([("XI", 1)]), "rxx", [1, 2]), "100"),
        (model_of(FLIP, "measure", [1]), "010"),
    ],
    ids=range(8),
)
def test_a_users_model_is_applied(width, method, model, outcome):
    backend = GMSBackend(GMSTarget(width))
    options = {"method": method or "automatic", "noise_model": model}
    assert counts(backend, idle_gates(width), 10, **options) == {outcome: 1}


def test_errors_on_collective_pulses_in_control_flow_and_in_readout():
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(3)):
        circuit.append(CollectiveGate(2, 0, 0), [0, 1])
    circuit.measure([0, 1], [0, 1])
    model = model_of(FLIP, "collective")
    model.add_readout_error(ReadoutError([[0, 1], [1, 0]]), [1])
    backend = GMSBackend(GMSTarget(2, local="collective"))
    backend.set_options(noise_model=model)
    assert counts(backend, circuit, 10) == {"01": 1}


def test_errors_that_cannot_occur_are_not_passed_over():
    backend, circuit = GMSBackend(GMSTarget(20)), holding(GMSGate(3, math.pi), 20)
    circuit.measure_all()
    with pytest.raises(TranspilerError, match=r"acts on 2 qubits.*on 3"):
        backend.run(circuit, noise_model=model_of(pauli_error([("XX", 1)]), "gms"))
    with pytest.raises(TranspilerError, match="no instruction has that label"):
        backend.run(circuit, noise_model=model_of(FLIP, "lost"))
    with pytest.warns(UserWarning, match="'h' never occurs"):
        assert counts(backend, circuit, 10, noise_model=model_of(FLIP, "h")) == {"0" * 20: 1}


@pytest.mark.parametrize("device", ["programmable", "innsbruck"])
@pytest.mark.parametrize("channel", [FLIP, amplitude_damping_error(1), Kraus(FLIP)], ids=range(3))
@pytest.mark.parametrize("through_qiskit", [False, True])
def test_noise_in_the_circuit(device, channel, through_qiskit):
    circuit, backend = QuantumCircuit(3), GMSBackend(target_for(device, 4))
    circuit.x(0)
    circuit.cx(0, 1)
    circuit.append(channel, [1])
    circuit.cx(1, 2)
    circuit.measure_all()
    compiled = (
        transpile(circuit, backend) if through_qiskit else compile_for(circuit, device, spare=1)
    )
    assert counts(backend, compiled, 10) == {"001": 1}


@pytest.mark.parametrize("device", ["programmable", "innsbruck"])
@pytest.mark.parametrize("level", range(4))
def test_saved_states(device, level):
    circuit, backend = ghz(3), GMSBackend(target_for(device, 4))
    circuit.ry(0.4, 0)
    circuit.swap(0, 2)
    circuit.t(1)
    wanted = Statevector(circuit)
    circuit.save_probabilities([2, 0])
    circuit.save_statevector()
    data = backend.run(transpile(circuit, backend, optimization_level=level)).result().data()
    assert Statevector(data["statevector"].data[:8]) == wanted
    assert data["probabilities"] == pytest.approx(wanted.probabilities([2, 0]))


def test_a_set_state_and_a_saved_stabilizer():
    circuit, backend = QuantumCircuit(2), GMSBackend(GMSTarget(2))
    circuit.set_statevector(Statevector.from_label("01"))
    circuit.cx(0, 1)
    circuit.measure_all()
    assert counts(backend, transpile(circuit, backend), 10) == {"11": 1}
    bell = ghz(2)
    bell.save_stabilizer()
    saved = backend.run(transpile(bell, backend)).result().data()["stabilizer"]
    assert saved.probabilities_dict() == {"00": 0.5, "11": 0.5}
