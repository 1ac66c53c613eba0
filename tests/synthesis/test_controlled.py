import math

import numpy as np
import pytest
from amplitudes import by_clusters, by_paths
from circuits import holding
from oracle import (
    DEVICES,
    assert_same_with_ancillas,
    compile_for,
    gates,
    target_for,
    unfolded,
)
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib

from qiskit_gms_plugin import GMSTarget, verify
from qiskit_gms_plugin.synthesis import synth_mcphase, synth_mcx


def mcx(size, **options):
    return holding(lib.MCXGate(size - 1, **options))


def weight_bits(size):
    return math.ceil(math.log2(size + 1))


BOUNDS = [
    *[("programmable", n, 2 ** weight_bits(n) - 1, 4) for n in (3, 4, 5, 7, 8, 15, 16, 40)],
    *[("programmable", n, 3, 5) for n in (4, 5, 6, 7)],
    *[("programmable", n, weight_bits(n) + 3, 7) for n in (8, 16, 127)],
    *[(device, n, n - 3, 3) for device in ("targeted", "untargeted") for n in (3, 4)],
    *[
        ("targeted", n, math.ceil((n - 2) / 2), 6 * math.ceil(n / 2) - 9)
        for n in (*range(6, 13), 21)
    ],
    *[("targeted", n, 5, 11) for n in (8, 11, 15)],
]


@pytest.mark.parametrize(("device", "size", "spare", "most"), BOUNDS)
def test_the_advertised_bounds(device, size, spare, most):
    compiled = compile_for(mcx(size), device, spare=spare)
    assert gates(compiled) <= most
    if compiled.num_qubits <= 16:
        assert verify(mcx(size), compiled)
        return
    plain, rng = unfolded(compiled), np.random.default_rng(size)
    clean = [0] * (compiled.num_qubits - size)
    amplitude = by_paths if spare >= size else by_clusters
    for zeros in (0, 1, 2, size // 2):
        controls, target = rng.permutation(size - 1) >= zeros, int(rng.integers(2))
        before, after = (
            [*map(int, controls), bit, *clean] for bit in (target, target ^ (not zeros))
        )
        assert amplitude(plain, before, after) == pytest.approx(1)


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("spare", [0, 1, 2, 6])
def test_every_device_and_number_of_ancillas(device, spare):
    circuit = mcx(5, ctrl_state=5)
    compiled = compile_for(circuit, device, spare=spare)
    assert_same_with_ancillas(circuit, compiled)
    assert gates(compiled) <= gates(compile_for(circuit.decompose(reps=9), device, spare=spare))


@pytest.mark.parametrize(
    "gate",
    [
        lib.MCPhaseGate(0.3, 4, ctrl_state=2),
        lib.ZGate().control(4, annotated=False),
        lib.RYGate(0.7).control(4, annotated=False),
        lib.HGate().control(4, ctrl_state=0, annotated=True),
        lib.UGate(0.1, 0.2, 0.3).control(4, annotated=True),
    ],
    ids=lambda gate: gate.name,
)
def test_any_multiply_controlled_one_qubit_gate(gate):
    compiled = compile_for(holding(gate), spare=7)
    assert gates(compiled) <= 8
    assert_same_with_ancillas(holding(gate), compiled)


def test_an_unbound_phase():
    compiled = synth_mcphase(Parameter("a"), 4, GMSTarget(9))
    assert gates(compiled) == 4
    assert_same_with_ancillas(holding(lib.MCPhaseGate(0.4, 4)), compiled.assign_parameters([0.4]))


def test_ancillas_are_shared_in_parallel_and_reused_in_series():
    parallel, serial = QuantumCircuit(14), QuantumCircuit(7)
    parallel.mcx(list(range(6)), 6)
    parallel.mcx(list(range(7, 13)), 13)
    serial.mcx(list(range(6)), 6)
    serial.mcx(list(range(1, 7)), 0)
    assert gates(compile_for(parallel, spare=20)) <= 4
    compiled = compile_for(serial, spare=20)
    assert compiled.num_qubits == len(compiled.layout.initial_index_layout()) == 11
    assert len(compiled.layout.final_index_layout()) == 7
    assert_same_with_ancillas(serial, compiled)


def test_only_qubits_known_to_be_zero_are_ancillas():
    assert compile_for(mcx(5), spare=7, qubits_initially_zero=False).num_qubits == 5
    idle = holding(lib.MCXGate(4), 9)
    assert_same_with_ancillas(idle, compile_for(idle))
    idle.ry(0.5, range(5))
    idle.mcx([0, 1, 2, 3], 4)
    compiled = compile_for(idle, preserve="state")
    assert gates(compiled) <= 8
    assert verify(idle, compiled, preserve="state")


@pytest.mark.parametrize("size", [3, 5])
@pytest.mark.parametrize("device", ["programmable", "collective"])
def test_adaptive_toffoli_takes_two(size, device):
    target = target_for(device, size + 2 ** weight_bits(size) - 1)
    compiled = synth_mcx(size - 1, target, ctrl_state=1, adaptive=True)
    assert gates(compiled) == 2
    assert verify(mcx(size, ctrl_state=1), compiled)


@pytest.mark.parametrize("device", ["programmable", "targeted"])
@pytest.mark.parametrize("controls", [3, 7, 9])
def test_a_controlled_rotation_or_a_borrowed_qubit_takes_a_power_of_two(device, controls):
    rotation = holding(lib.RYGate(0.7).control(controls, annotated=True))
    toffoli = holding(lib.MCXGate(controls - 1), controls + 1)
    for circuit in (rotation, toffoli):
        compiled = compile_for(circuit, device)
        assert gates(compiled) <= 2 ** weight_bits(controls)
        assert verify(circuit, compiled)
