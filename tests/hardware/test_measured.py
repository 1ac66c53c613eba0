import copy
import itertools
import math
import pickle

import numpy as np
import pytest
from circuits import circuits, clifford_and_rotations, ghz, holding
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_same_operator, gates, unfolded
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import TranspilerError
from scipy.optimize import linprog

from qiskit_gms_plugin import (
    CheckGMSLegality,
    CountGMSResources,
    ErrorModel,
    GMSBackend,
    GMSGate,
    GMSTarget,
    circuit_to_schedule,
    generate_gms_pass_manager,
    power_law_couplings,
    synthesis,
    verify,
)


def measured(size, seed=0):
    upper = np.triu(np.random.default_rng(seed).choice([-1, 1], (size, size)), 1)
    return (upper + upper.T) * power_law_couplings(size, 2e3, 1.3)


def trap_for(rates, addressing="untargeted", **options):
    return GMSTarget(len(rates), addressing=addressing, coupling_matrix=rates, **options)


def pulse_times(circuit, trap, wires=None):
    """Each gate's t, checked against the trap's matrix."""
    times = []
    for item in circuit.data:
        ions = [circuit.find_bit(qubit).index for qubit in item.qubits]
        ions = [wires[ion] for ion in ions] if wires else ions
        for block in getattr(item.operation, "blocks", ()):
            times += pulse_times(block, trap, ions)
        if item.name == "gms":
            assert trap.addressing == "targeted" or len(ions) == trap.num_qubits
            rates, angles = (
                np.triu(trap.coupling_matrix[np.ix_(ions, ions)]),
                np.zeros([len(ions)] * 2),
            )
            for key, angle in item.operation.couplings.items():
                angles[key] = angle
            times.append((angles * rates).sum() / (rates**2).sum())
            np.testing.assert_allclose(angles, abs(times[-1]) * rates, atol=1e-10, rtol=0)
    return times


def compiled_for(trap, circuit, level=2, **options):
    compiled = generate_gms_pass_manager(trap, level, **options).run(circuit)
    pulse_times(compiled, trap)
    return compiled


def net_angles(compiled):
    """The couplings of a circuit of pulses between flips, modulo pi."""
    signs, total = np.ones(compiled.num_qubits), np.zeros([compiled.num_qubits] * 2)
    for item in compiled.data:
        ions = [compiled.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "rz":
            signs[ions] *= math.cos(item.params[0])
        for (i, j), angle in getattr(item.operation, "couplings", {}).items():
            total[ions[i], ions[j]] += signs[ions[i]] * signs[ions[j]] * angle
    return total


@pytest.mark.parametrize("addressing", ["untargeted", "targeted"])
@settings(max_examples=8)
@given(
    circuits(longest=12),
    st.integers(0, 2),
    st.sampled_from([None, "count", "error"]),
    st.sampled_from(["addressed", "collective"]),
)
def test_any_circuit_with_a_spectator(addressing, circuit, level, objective, local):
    trap = trap_for(measured(circuit.num_qubits + 1), addressing, objective=objective, local=local)
    assert_same_operator(circuit, compiled_for(trap, circuit, level, qubits_initially_zero=False))


@pytest.mark.parametrize(("size", "scale"), [(3, 1), (6, 1), (6, 1e-9), (9, 1)])
def test_a_layer_takes_the_least_time(size, scale):
    rng, rates = np.random.default_rng(size), measured(size)
    angles = np.triu(rng.uniform(-1, 1, (size, size)), 1)
    angles[0] *= scale
    trap, upper = trap_for(rates), np.triu_indices(size, 1)
    compiled = compiled_for(trap, holding(GMSGate(size, angles)), routing_method="none")
    signs = np.array(list(itertools.product((1, -1), repeat=size)))
    products = (signs[:, upper[0]] * signs[:, upper[1]]).T
    least = linprog(np.ones(len(signs)), A_eq=products, b_eq=1e3 * angles[upper] / rates[upper]).fun
    assert sum(pulse_times(compiled, trap)) <= 1e-3 * least * (1 + 1e-6)
    assert gates(compiled) <= math.comb(size, 2)
    np.testing.assert_allclose(np.sin(net_angles(compiled) - angles), 0, atol=1e-9)


@pytest.mark.parametrize(("size", "density"), [(15, 0.5), (20, 0.04), (34, 0.0)])
def test_a_wide_layer_is_exact(size, density):
    rng, rates = np.random.default_rng(size), measured(size)
    mask = rng.random((size, size)) < density if density else np.eye(size, k=1)
    angles = np.triu(rng.uniform(-1, 1, (size, size)) * mask, 1)
    trap = trap_for(rates, "untargeted" if density else "targeted")
    compiled = compiled_for(trap, holding(GMSGate(size, angles)), 0)
    np.testing.assert_allclose(np.sin(net_angles(compiled) - angles), 0, atol=1e-9)
    if density:
        bound = -np.linalg.eigvalsh((angles + angles.T) / (rates + np.eye(size)))[0]
        assert sum(pulse_times(compiled, trap)) <= 2 * bound
        assert gates(compiled) <= math.comb(size, 2)


def test_the_traps_own_gate_is_one_pulse():
    trap = trap_for(rates := measured(5))
    assert pulse_times(compiled_for(trap, holding(GMSGate(5, 3e-4 * rates))), trap) == [
        pytest.approx(3e-4)
    ]


@pytest.mark.parametrize(
    "stages",
    [{}, {"init_method": "gms"}, dict.fromkeys(["init_method", "optimization_method"], "gms")],
)
def test_qubits_are_placed_unless_the_user_places_them(stages):
    trap, circuit = trap_for(power_law_couplings(5, 2e3)), QuantumCircuit(4)
    circuit.rzz(0.4, 0, 3)
    circuit.swap(1, 2)
    circuit.rx(0.3, 1)
    free = transpile(circuit, GMSBackend(trap), **stages)
    given = transpile(circuit, GMSBackend(trap), initial_layout=[4, 1, 2, 0], **stages)
    assert sum(pulse_times(free, trap)) == pytest.approx(0.4 / 2e3)
    assert sum(pulse_times(given, trap)) == pytest.approx(4 * 0.4 / 2e3)
    assert given.layout.initial_index_layout()[:4] == [4, 1, 2, 0]
    for compiled in (free, given):
        assert_same_operator(circuit, compiled)
        assert verify(circuit, compiled)


def test_our_init_stage_alone_follows_the_users_layout():
    trap, circuit = trap_for(measured(4)), ghz(3)
    compiled = transpile(circuit, target=trap, init_method="gms", initial_layout=[3, 0, 2])
    assert pulse_times(compiled, trap)
    assert_same_operator(circuit, compiled)


def test_an_uncoupled_pair_is_bridged_or_named():
    rates = 1e3 * (np.eye(4, k=1) + np.eye(4, k=-1))
    circuit = clifford_and_rotations(4, 5, 1)
    assert_same_operator(circuit, compiled_for(trap_for(rates), circuit, routing_method="none"))
    rates[1, 2] = rates[2, 1] = 0
    (circuit := QuantumCircuit(4)).cx(0, 3)
    assert_same_operator(circuit, compiled_for(trap_for(rates), circuit))
    with pytest.raises(TranspilerError, match="ions 0 and 3"):
        compiled_for(trap_for(rates), circuit, routing_method="none")


@pytest.mark.parametrize("value", [-2.5, 0.3])
def test_unbound_angles_of_either_sign(value):
    trap, circuit = trap_for(measured(4)), QuantumCircuit(3)
    circuit.rzz(angle := Parameter("a"), 0, 2)
    circuit.rzz(2 * angle, 0, 1)
    bound = compiled_for(trap, circuit).assign_parameters([value])
    assert_same_operator(circuit.assign_parameters([value]), bound)


@pytest.mark.parametrize("addressing", ["untargeted", "targeted"])
def test_bodies_of_control_flow_know_their_ions(addressing):
    trap, circuit = trap_for(measured(5), addressing), QuantumCircuit(4, 4)
    circuit.x(3)
    circuit.cx(3, 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)), circuit.for_loop(range(3)):
        circuit.cx(3, 1)
    circuit.measure(range(4), range(4))
    compiled = compiled_for(trap, circuit)
    assert GMSBackend(trap).run(compiled, shots=20).result().get_counts() == {"1011": 20}
    noisy = GMSBackend(trap, noisy=True).run(compiled, shots=100, seed_simulator=1)
    assert 50 < noisy.result().get_counts()["1011"] < 100


def test_resources_schedule_and_noise_go_by_the_pulses_times():
    errors = ErrorModel(local_duration=0, pulse_overhead=1e-5, flip_duration=0)
    trap = trap_for(measured(4), errors=errors)
    compiled, properties = compiled_for(trap, ghz(4)), {}
    times = pulse_times(compiled, trap)
    CountGMSResources(trap)(compiled, properties)
    assert properties["gms_resources"].duration == pytest.approx(sum(times) + 1e-5 * len(times))
    pulses = [each for each in circuit_to_schedule(compiled, trap)["pulses"] if "t" in each]
    assert [each["t"] for each in pulses] == pytest.approx(times)
    assert 0 < sum(len(each["flips"]) for each in pulses) <= 2 * len(pulses)

    def share(scale):
        quiet = ErrorModel(pair_error=0, gms_error_per_qubit=0, local_error=0, t2=0.05)
        backend = GMSBackend(trap_for(scale * measured(4), errors=quiet), noisy=True)
        circuit = transpile(ghz(4).measure_all(inplace=False), backend)
        return backend.run(circuit, shots=400, seed_simulator=1).result().get_counts()["0000"] / 400

    assert share(0.01) < 0.25 < 0.4 < share(10)


@pytest.mark.parametrize(
    ("gate", "fault"),
    [
        (GMSGate(3, 0.1), "some time t >= 0"),
        (GMSGate(3, -1e-4 * measured(3)), "some time t >= 0"),
        (GMSGate(2, 0.1), "must act on all 3"),
        (GMSGate(3, Parameter("t")), "unbound"),
    ],
)
def test_other_gates_are_illegal(gate, fault):
    CheckGMSLegality(trap_for(measured(3)))(holding(gate), properties := {})
    assert fault in properties["gms_violations"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"addressing": "programmable"}, "needs addressing"),
        ({"addressing": "targeted", "fixed_angle": True}, "fixed_angle"),
        ({"signed_angles": False}, "signed_angles"),
        ({"coupling_matrix": np.ones((2, 3))}, "row 0 has 3"),
        ({"coupling_matrix": [[0, 1], [2, 0]]}, r"\[0\]\[1\] is 1.0 but"),
        ({"coupling_matrix": [[0, np.nan], [1, 0]]}, r"\[0\]\[1\] is nan"),
        ({"coupling_matrix": np.ones((2, 2))}, r"\[0\]\[0\]"),
    ],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        GMSTarget(2, **{"addressing": "untargeted", "coupling_matrix": measured(2)} | options)


def test_the_target_keeps_its_own_matrix():
    trap = trap_for(rates := measured(3))
    rates[0, 1] = 0
    for each in (trap, copy.deepcopy(trap), pickle.loads(pickle.dumps(trap))):
        assert np.array_equal(each.coupling_matrix, measured(3))
        assert each.objective == "duration"


def test_synthesis_functions_follow_the_matrix():
    trap = trap_for(measured(4))
    qft, unitary = synthesis.synth_qft(3, trap), random_unitary(4, seed=1)
    fitted = synthesis.synth_unitary(unitary, trap, tolerance=1e-14)
    assert pulse_times(qft, trap)
    assert pulse_times(fitted, trap)
    assert_same_operator(unfolded(synthesis.synth_qft(3)), qft)
    assert_same_operator(holding(unitary.to_instruction()), fitted)
