import cmath
import math
from collections import defaultdict

import numpy as np
import pytest
from circuits import holding
from oracle import checked_gates, target_for, unfolded
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, MCXGate
from qiskit.quantum_info import random_statevector

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_to_program
from qiskit_gms_plugin.controlled.few_ancillas import Recording
from qiskit_gms_plugin.controlled.recipes import Toolkit, recipes
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.lemmas import without_lemmas
from qiskit_gms_plugin.program.ops import Local


@pytest.mark.parametrize("device", ["programmable", "targeted", "untargeted"])
@pytest.mark.parametrize(
    ("group", "seeds", "bits", "kind"),
    [(3, 1, (2,), "clean"), (3, 2, (2, 2), "clean"), (3, 1, (3,), "dirty")],
)
def test_a_recording_is_the_phase(device, group, seeds, bits, kind):
    size, toolkit = 9, trap_of(target_for(device, 11), 11).toolkit
    recording = Recording(group, seeds, bits, None, toolkit.star, toolkit.echo_star)
    angle, builder = 0.7 if kind == "clean" else math.pi, Builder(11)
    getattr(recording, f"with_{kind}")(builder, range(size), [9, 10], angle)
    state = random_statevector(2**11, seed=1)
    if kind == "clean":
        state = type(state)(np.where(np.arange(2**11) < 2**size, state.data, 0))
    circuit = unfolded(
        native_to_circuit(trap_of(None, 11).to_native(without_lemmas(builder.build())))
    )
    expected = state.data * np.exp(1j * angle * (np.arange(2**11) % 2**size == 2**size - 1))
    np.testing.assert_allclose(state.evolve(circuit).data, expected, atol=1e-9)


@pytest.mark.parametrize("controls", [4, 5, 9])
def test_no_ancilla_takes_four_gates_for_each_control(controls):
    for gate in (MCXGate(controls, ctrl_state=5), MCPhaseGate(0.9, controls)):
        assert checked_gates(holding(gate)) <= 4 * controls - 6


def evolved(program, bits):
    """A classical input after a program, as its few amplitudes that are not zero."""
    state = {bits: cmath.exp(1j * program.phase)}
    for op in program.ops:
        after = defaultdict(complex)
        for key, amplitude in state.items():
            if isinstance(op, Local):
                column = su2.gate_to_matrix(op.gate)[:, key >> op.qubit & 1]
                after[key & ~(1 << op.qubit)] += column[0] * amplitude
                after[key | 1 << op.qubit] += column[1] * amplitude
            else:
                total = sum(
                    a * (-1) ** ((key >> i ^ key >> j) & 1) for (i, j), a in op.angles.items()
                )
                after[key] = amplitude * cmath.exp(-0.5j * total)
        state = {key: amplitude for key, amplitude in after.items() if abs(amplitude) > 1e-9}
    return state


@pytest.mark.parametrize(("dirty", "most"), [(False, 26), (True, 48)])
def test_one_ancilla_serves_138_controls(dirty, most):
    circuit = QuantumCircuit(139 + dirty)
    circuit.mcx(list(range(138)), 138)
    program = compile_to_program(circuit, trap_of(None, 140), Options(optimization_level=1)).program
    assert program.num_gates() <= most
    for zeros in (0, 3 << 100):
        bits = (2**138 - 1 ^ zeros) | dirty << 139
        assert evolved(program, bits) == pytest.approx({bits ^ (not zeros) << 138: 1})


@pytest.mark.parametrize("size", [5, 13, 40, 139, 1001])
def test_more_ancillas_never_cost_more_gates(size):
    counts = [recipes(size, spare, Toolkit())[0].gates for spare in range(20)]
    assert counts == sorted(counts, reverse=True)
    assert counts[1] <= (26 if size <= 139 else 44)
