import math

import numpy as np
import pytest
from circuits import circuits, clifford_and_rotations, fan_out, ghz
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, assert_legal, assert_same_clifford, assert_same_operator, gates
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import random_clifford

from qiskit_gms_plugin import (
    ErrorModel,
    GMSBackend,
    GMSGate,
    GMSTarget,
    generate_gms_pass_manager,
    load_target,
    synthesis,
)
from qiskit_gms_plugin.device.resources import count_resources

MODELS = [
    ErrorModel(),
    ErrorModel(pair_error=0, drive_error=4e-3, gms_duration_per_drive=2e-4),
    ErrorModel(t2=0.02, gms_duration_per_coupling=1e-4, local_error=3e-3),
]


def compiled_for(target, circuit, level=2, **options):
    compiled = generate_gms_pass_manager(target, level, **options).run(circuit)
    assert_legal(compiled, target)
    return compiled


def cost(compiled, target):
    used = count_resources(compiled, target.errors)
    return used.duration if target.objective == "duration" else -math.log(used.success)


@pytest.mark.parametrize("device", DEVICES)
@settings(max_examples=4)
@given(circuits(), st.sampled_from(MODELS), st.sampled_from(["error", "duration"]))
def test_never_worse_than_level_one_or_the_fewest_gates(device, circuit, errors, objective):
    target = GMSTarget(circuit.num_qubits, errors=errors, objective=objective, **DEVICES[device])
    compiled = compiled_for(target, circuit)
    assert_same_operator(circuit, compiled)
    for rival in (
        compiled_for(target, circuit, 1),
        compiled_for(target, circuit, objective="count"),
    ):
        assert cost(compiled, target) <= cost(rival, target) + 1e-9


@pytest.mark.parametrize("device", ["programmable", "fixed", "targeted", "unsigned"])
def test_the_search_itself_saves_coupling(device):
    circuit = clifford_and_rotations(7, 25, 1)
    target = GMSTarget(7, objective="error", **DEVICES[device])
    compiled = compiled_for(target, circuit)
    rivals = [compiled_for(target, circuit, level, objective="count") for level in (0, 1, 2)]
    assert cost(compiled, target) < 0.95 * min(cost(rival, target) for rival in rivals)
    assert_same_operator(circuit, compiled)


@pytest.mark.parametrize(("width", "most"), [(100, 1.7), (200, 3.5)])
@pytest.mark.parametrize("form", ["plain", "inverse", "upside down"])
def test_a_ladder_in_any_order_is_a_prefix_network(width, most, form):
    order, circuit = np.random.default_rng(width).permutation(width), QuantumCircuit(width)
    circuit.cx(*(order[1:], order[:-1]) if form == "upside down" else (order[:-1], order[1:]))
    circuit = circuit.inverse() if form == "inverse" else circuit
    target = GMSTarget(width, objective="error")
    compiled = compiled_for(target, circuit)
    assert cost(compiled, target) <= most
    assert_same_clifford(circuit, compiled)


def test_three_gates_for_a_ladder_have_only_one_dense():
    compiled = compiled_for(GMSTarget(40), ghz(40))
    assert gates(compiled) == 3
    assert count_resources(compiled, ErrorModel()).total_coupling <= 40 * 40 / 4 + 2 * 40
    assert_same_clifford(ghz(40), compiled)


def test_a_target_passes_its_objective_on_unless_told_otherwise(tmp_path):
    (path := tmp_path / "trap.toml").write_text('version = 1\nnum_qubits = 30\nobjective = "error"')
    target = load_target(path)
    ladder = np.tril(np.ones((30, 30), bool))
    assert gates(transpile(ghz(30), GMSBackend(target))) > 4
    assert gates(synthesis.synth_linear_function(ladder, target)) > 4
    assert gates(compiled_for(target, ghz(30), objective="count")) == 3
    with pytest.raises(ValueError, match="objective"):
        GMSTarget(3, objective="speed")


def test_a_clifford_is_sparser_for_error():
    clifford = random_clifford(10, seed=1)
    target = GMSTarget(10, objective="error")
    sparse, dense = (synthesis.synth_clifford(clifford, own) for own in (target, None))
    assert cost(sparse, target) < cost(dense, target)
    assert_same_clifford(clifford.to_circuit(), sparse)


def test_an_unsigned_trap_flips_qubits_rather_than_take_the_long_way():
    circuit = QuantumCircuit(4)
    for qubit, angle in enumerate([-0.1, 0.2, -0.3]):
        circuit.rzz(angle, qubit, qubit + 1)
    compiled = compiled_for(GMSTarget(4, signed_angles=False), circuit)
    assert count_resources(compiled, ErrorModel()).total_coupling == pytest.approx(1.2 / math.pi)
    assert_same_operator(circuit, compiled)


def test_the_drive_of_a_pair_a_star_and_a_clique():
    clique = QuantumCircuit(6)
    clique.append(GMSGate(6, -math.pi / 4), range(6))
    errors = ErrorModel(
        pair_error=0,
        gms_error_per_qubit=0,
        drive_error=0.1,
        gms_duration=1.0,
        gms_duration_per_drive=2.0,
        t2=math.inf,
    )
    for width in (2, 10):
        star = compiled_for(GMSTarget(width), fan_out(width))
        assert count_resources(star, errors).drive == pytest.approx(math.sqrt(width - 1))
    used = count_resources(clique, errors)
    assert (used.drive, used.duration, used.success) == pytest.approx((2.5, 4.0, 0.9**2.5))


def test_the_noisy_backend_applies_the_drive():
    circuit = QuantumCircuit(2)
    circuit.append(GMSGate(2, math.pi / 2), [0, 1])
    circuit.append(GMSGate(2, -math.pi / 2), [0, 1])
    circuit.measure_all()

    def counts(**rates):
        backend = GMSBackend(GMSTarget(2, errors=ErrorModel(**rates)), noisy=True)
        return backend.run(circuit, shots=500, seed_simulator=1).result().get_counts()

    assert counts(pair_error=0, drive_error=0.2) == counts(pair_error=0.2) != counts(pair_error=0)
