"""Nothing that the compiler accumulates may drift."""

import math

import numpy as np
import pytest
from circuits import circuits
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, assert_same_operator, checked_gates, compile_for, gates
from qiskit import QuantumCircuit

from qiskit_gms_plugin import tuning

devices = st.sampled_from(sorted(DEVICES))


@pytest.mark.parametrize("level", [1, 2])
def test_blocks_that_fold_to_nothing(level):
    circuit = QuantumCircuit(3)
    circuit.u(0.4, 0.9, 1.3, [0, 1])
    for step in range(400):
        partner = 1 + step % 2
        circuit.cz(0, partner)
        circuit.p(0.2 + step / 70, 0)
        circuit.cz(0, partner)
        circuit.rx(0.3, 0)
    circuit.ryy(0.4, 0, 1)
    circuit.rx(0.5, 1)
    circuit.rzx(0.3, 1, 2)
    compiled = compile_for(circuit, level=level)
    assert gates(compiled) <= 2
    assert_same_operator(circuit, compiled)


def test_one_block_of_thousands_of_gates():
    circuit = QuantumCircuit(2)
    for step in range(4000):
        circuit.u(0.1 + step, 0.2, 0.3, step % 2)
        circuit.cx(0, 1)
    compiled = compile_for(circuit, level=1)
    assert gates(compiled) <= 3
    assert_same_operator(circuit, compiled)


@settings(max_examples=8)
@given(circuits(widest=3, longest=6), devices)
def test_repeated_circuits(period, device):
    circuit = period.copy_empty_like()
    for _ in range(60):
        circuit.compose(period, inplace=True)
    assert_same_operator(circuit, compile_for(circuit, device, level=1))


@settings(max_examples=8)
@given(circuits(widest=3, longest=6), devices)
def test_cancelling_circuits(part, device):
    circuit = part.copy_empty_like()
    for step in range(40):
        circuit.compose(part.compose(part.inverse()), inplace=True)
        circuit.u(0.3, 0.1 * step, 0.7, step % 3)
    assert_same_operator(circuit, compile_for(circuit, device))


def test_a_fourier_transform_whose_angles_underflow_the_rounding():
    circuit = QuantumCircuit(80)
    for target in range(80):
        for control in range(target):
            half = math.ldexp(math.pi, control - target - 1)
            circuit.p(half, [target, control])
            circuit.cx(target, control)
            circuit.p(-half, control)
            circuit.cx(target, control)
        circuit.h(target)
    assert 0 < gates(compile_for(circuit, level=1)) <= 79


def test_a_huge_angle_does_not_swallow_its_neighbours():
    circuit = QuantumCircuit(2)
    circuit.rzz(3e14, 0, 1)
    circuit.rzz(1e-3, 0, 1)
    circuit.p(-7e13, 0)
    circuit.t(1)
    assert_same_operator(circuit, compile_for(circuit))


def test_only_level_3_finishes_a_long_search_that_promises_little(monkeypatch):
    rng, circuit = np.random.default_rng(1), QuantumCircuit(6)
    for _ in range(120):
        control, target = rng.choice(6, 2, replace=False).tolist()
        circuit.cx(control, target)
        circuit.rz(rng.random(), target)
        circuit.h(control)
    finished = checked_gates(circuit)
    monkeypatch.setattr(tuning, "SAMPLED_ROTATIONS", 4)
    monkeypatch.setattr(tuning, "LEAST_LONG_GAIN", 1.0)
    assert checked_gates(circuit, level=3) <= finished < checked_gates(circuit)
