"""Additions that are spelled in controlled X gates."""

import math

import numpy as np
import pytest
from circuits import holding, load
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, checked_gates, compile_for, gates
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import FullAdderGate, HalfAdderGate, MCPhaseGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import adder_ripple_c04

from qiskit_gms_plugin import GMSBackend, GMSTarget, verify
from qiskit_gms_plugin.compiler.fourier_form import in_fourier_basis


def counter(bits, **options):
    circuit = QuantumCircuit(bits, **options)
    for bit in reversed(range(1, bits)):
        circuit.mcx(list(range(bit)), bit)
    circuit.x(0)
    return circuit


def shift_by_open_controls(circuit, bits):
    for state in (None, 0):
        for bit in reversed(range(bits)):
            circuit.mcx([bits, *range(bit)], bit, ctrl_state=state)


def shift_by_flips(circuit, bits):
    for _ in range(2):
        for bit in reversed(range(bits)):
            circuit.mcx([bits, *range(bit)], bit)
        circuit.x(range(bits + 1))


def shift_by_controlled_gates(circuit, bits):
    step = counter(bits).to_gate()
    circuit.append(step.control(1, annotated=False), [bits, *range(bits)])
    circuit.append(step.inverse().control(1, ctrl_state=0, annotated=False), [bits, *range(bits)])


def walk(bits, steps, shift=shift_by_open_controls):
    step = QuantumCircuit(bits + 1)
    step.u(1.1, 0.2, 0.3, bits)
    shift(step, bits)
    circuit = step.copy_empty_like()
    for _ in range(steps):
        circuit.append(step.to_gate(), circuit.qubits)
    return circuit


@pytest.mark.parametrize(
    "shift", [shift_by_open_controls, shift_by_flips, shift_by_controlled_gates]
)
@pytest.mark.parametrize(("bits", "steps"), [(3, 7), (5, 4)])
def test_a_walk_takes_one_gate_a_step(bits, steps, shift):
    assert checked_gates(walk(bits, steps, shift)) <= 2 * (bits - 1) + steps


@pytest.mark.parametrize("device", sorted(DEVICES))
def test_a_walk_on_every_device(device):
    circuit = walk(3, 4)
    written_out = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    assert checked_gates(circuit, device, 1) < gates(compile_for(written_out, device, 1)) / 2


@pytest.mark.parametrize("bits", [3, 5])
@pytest.mark.parametrize(
    "adder",
    [adder_ripple_c04, lambda n: holding(HalfAdderGate(n)), lambda n: holding(FullAdderGate(n))],
)
def test_ripple_carry_adders(adder, bits):
    assert checked_gates(adder(bits)) <= 2 * bits + 1


@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_a_walk_from_a_file_that_defines_its_own_mcx(exporter):
    assert checked_gates(load(exporter.dumps(walk(5, 3)))) <= 2 * 4 + 3


@pytest.mark.parametrize("angle", [math.pi, math.pi - 1e-4])
def test_a_gate_that_is_nearly_an_mcx_stays_what_it_is(angle):
    spelled = QuantumCircuit(4, global_phase=0.3)
    spelled.h(3)
    spelled.compose(MCPhaseGate(angle, 3).definition.decompose(reps=3), inplace=True)
    spelled.h(3)
    circuit = holding(spelled.to_gate()).compose(counter(3)).compose(walk(3, 2))
    rewritten = in_fourier_basis(circuit)
    np.testing.assert_allclose(Operator(rewritten).data, Operator(circuit).data, atol=1e-9)


def test_a_measured_walk_on_a_wide_backend():
    circuit = walk(4, 5)
    circuit.measure_all()
    compiled = transpile(circuit, GMSBackend(GMSTarget(25)))
    assert gates(compiled) <= 11
    assert verify(circuit, compiled)


def test_measurements_keep_their_place_between_additions():
    circuit = QuantumCircuit(4, 2)
    for clbit, qubit in enumerate((1, 3)):
        circuit.h(3)
        shift_by_open_controls(circuit, 3)
        circuit.measure(qubit, clbit)
    circuit.ry(0.7, 0)
    assert verify(circuit, in_fourier_basis(circuit))


def test_what_reads_classical_bits_is_left_alone():
    circuit = QuantumCircuit(4, 1).compose(walk(3, 1))
    assert in_fourier_basis(circuit) is not None
    stored = circuit.copy()
    stored.store(stored.clbits[0], True)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    assert in_fourier_basis(circuit) is in_fourier_basis(stored) is None


@pytest.mark.parametrize("options", [{"global_phase": 0.4}, {"name": "ccx"}])
def test_a_controlled_gate_means_what_qiskit_makes_of_it(options):
    inner = QuantumCircuit(3)
    inner.append(counter(3, **options).to_gate(), range(3))
    circuit = holding(inner.to_gate().control(1, annotated=False)).compose(walk(3, 2))
    assert Operator(in_fourier_basis(circuit)) == Operator(circuit)


@st.composite
def additions_among_other_gates(draw):
    circuit = QuantumCircuit(5, global_phase=0.3)
    circuit.compose(counter(4), inplace=True)
    circuit.barrier()
    for kind in draw(st.lists(st.integers(0, 6), max_size=8)):
        order = draw(st.just([0, 1, 2, 3, 4]) | st.permutations(range(5)))
        if kind < 2:
            circuit.compose(walk(3 + kind, 1), order[: 4 + kind], inplace=True)
        elif kind == 2:
            step = counter(3).to_gate().control(2, ctrl_state=1, annotated=False)
            circuit.append(step, [*order[3:], *order[:3]])
        else:
            name, size = [("x", 1), ("t", 1), ("cx", 2), ("ccx", 3)][kind - 3]
            getattr(circuit, name)(*order[:size])
    return circuit


@settings(max_examples=60)
@given(additions_among_other_gates())
def test_the_form_is_the_same_operator(circuit):
    assert Operator(in_fourier_basis(circuit)) == Operator(circuit)
