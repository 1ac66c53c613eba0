import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from circuits import holding
from oracle import DEVICES, assert_legal, gates, target_for, unfolded
from qiskit.circuit.library import CCXGate, CSwapGate, CXGate
from qiskit.quantum_info import Operator, random_statevector, random_unitary

from qiskit_gms_plugin.synthesis import SynthesisError, SystematicErrors, synth_unitary

TOFFOLI = Operator(CCXGate()).data


def matrix_of(circuit):
    return Operator(unfolded(circuit)).data


def overlap(wanted, made):
    return np.vdot(wanted, made) / np.vdot(wanted, wanted)


@pytest.mark.parametrize(
    ("matrix", "device", "tolerance", "most"),
    [
        (random_unitary(2, 1).data, "untargeted", 1e-9, 0),
        (random_unitary(4, 1).data, "untargeted", 1e-9, 3),
        (TOFFOLI, "untargeted", 1e-9, 3),
        (Operator(CSwapGate()).data, "untargeted", 1e-9, 4),
        (random_unitary(8, 1).data, "untargeted", 1e-9, 8),
        (random_unitary(8, 1).data, "programmable", 1e-9, 7),
        (random_unitary(16, 1).data, "untargeted", 1e-2, 25),
    ],
)
def test_the_papers_counts(matrix, device, tolerance, most):
    target = target_for(device, len(matrix).bit_length() - 1)
    circuit = synth_unitary(matrix, target, tolerance=tolerance, seed=1)
    assert gates(circuit) <= most
    assert_legal(circuit, target)
    assert overlap(matrix, matrix_of(circuit)).real ** 2 >= 1 - tolerance - 1e-13


@pytest.mark.parametrize("device", DEVICES)
def test_the_devices_rules_hold_and_spectators_are_left_alone(device):
    matrix, target = random_unitary(4, 2), target_for(device, 3)
    circuit = synth_unitary(matrix, target)
    assert_legal(circuit, target)
    wanted = np.kron(np.eye(2 ** (circuit.num_qubits - 2)), matrix.data)
    assert overlap(wanted, matrix_of(circuit)) == pytest.approx(1)


def test_states_and_isometries_take_fewer_gates():
    state, columns = random_statevector(8, seed=1), random_unitary(8, 1).data[:, :2]
    circuit = synth_unitary(state)
    assert gates(circuit) <= 2
    assert overlap(state.data, matrix_of(circuit)[:, 0]) == pytest.approx(1)
    circuit = synth_unitary(columns, inputs=[0, 5])
    assert gates(circuit) <= 3
    assert overlap(columns, matrix_of(circuit)[:, [0, 5]]) == pytest.approx(1)


def test_free_phases_between_subspaces_save_a_gate():
    groups = [[0, 1, 2], [3]]
    circuit = synth_unitary(TOFFOLI[:, :4], target_for("untargeted", 3), subspaces=groups)
    assert gates(circuit) < 3
    for group in groups:
        assert abs(overlap(TOFFOLI[:, group], matrix_of(circuit)[:, group])) == pytest.approx(1)


@pytest.mark.parametrize("device", ["untargeted", "innsbruck", "programmable"])
def test_systematic_errors_are_compensated(device):
    target = target_for(device, 3)
    crosstalk = np.eye(3) + 0.08 * np.eye(3, k=1) + 0.05 * np.eye(3, k=-1)
    errors = SystematicErrors(crosstalk=crosstalk, coupling_scale=np.full((3, 3), 0.95))
    naive, compensated = (synth_unitary(TOFFOLI, target, errors=e) for e in (None, errors))
    assert_legal(compensated, target)
    assert abs(overlap(TOFFOLI, matrix_of(errors.apply(naive)))) < 0.995
    assert overlap(TOFFOLI, matrix_of(errors.apply(compensated))) == pytest.approx(1)


def test_crosstalk_turns_the_neighbour():
    circuit = holding(CXGate()).copy_empty_like()
    circuit.rz(1.0, 1)
    actual = SystematicErrors(crosstalk=[[1, 0.1], [0, 1]]).apply(circuit)
    circuit.rz(0.1, 0)
    assert Operator(actual) == Operator(circuit)


def test_any_executor_gives_the_same_circuit(capsys):
    matrix = random_unitary(4, 3)
    expected = synth_unitary(matrix, seed=5, progress=True)
    assert "fidelity" in capsys.readouterr().err
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawn)):
        with executor:
            assert synth_unitary(matrix, seed=5, executor=executor) == expected


@pytest.mark.parametrize("limit", [{"max_gates": 1}, {"time_limit": 0}])
def test_failure_gives_the_best_fidelity(limit):
    with pytest.raises(
        SynthesisError, match=rf"best fidelity was 0\..*{next(iter(limit))}"
    ) as caught:
        synth_unitary(TOFFOLI, **limit)
    assert 0 < caught.value.fidelity < 0.9


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.eye(64), {}, "at most 5"),
        (np.eye(3), {}, "rows"),
        (np.ones((2, 2)), {}, "unitary"),
        (np.eye(4), {"tolerance": 0}, "tolerance"),
        (np.eye(4), {"inputs": [0, 1, 2, 2]}, "inputs"),
        (np.eye(4), {"subspaces": [[0, 1]]}, "subspaces"),
        (np.eye(4), {"target": target_for("targeted", 1)}, "at least as wide"),
        (np.eye(4), {"errors": SystematicErrors(crosstalk=np.eye(3))}, "2 by 2"),
    ],
)
def test_bad_requests_are_refused_at_once(matrix, options, message):
    with pytest.raises(ValueError, match=message):
        synth_unitary(matrix, **options)
