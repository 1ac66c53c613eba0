"""Toffoli-n in two global gates, by measuring the ancillas instead of uncomputing them.

Measured in the X basis, an ancilla leaves only a known phase on the qubits that it copied,
which a conditional Z rotation removes (Bravyi, Maslov and Nam).
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from qiskit.circuit import Clbit, IfElseOp, Measure, QuantumCircuit, Qubit, Reset

from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.controlled.constructions import (
    exact_star,
    parity_phases,
    parity_subsets,
    weight_bits,
    weight_step,
)
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Fence


def adaptive_ancillas(size: int) -> int:
    """The ancillas for a phase on ``size`` qubits."""
    return (1 << weight_bits(size)) - 1


def write_adaptive(
    builder: Builder,
    data: Sequence[int],
    ancillas: Sequence[int],
    angle: Angle,
    clbits: dict[int, Clbit],
) -> None:
    """The phase on the all-ones state. ``clbits`` gains a bit for each ancilla that it lacks."""
    count = weight_bits(len(data))
    bits = ancillas[:count]
    builder.extend(weight_step(builder.num_qubits, data, bits, exact_star))
    held = dict(zip(parity_subsets(bits, 2), ancillas[count:], strict=True))
    builder.cx_layer([(qubit, ancilla) for subset, ancilla in held.items() for qubit in subset])
    parity_phases(builder, bits, held, angle)
    for subset, ancilla in held.items():
        _measure_out(builder, ancilla, dict.fromkeys(subset, math.pi), clbits)
    for power, bit in enumerate(bits):
        # The step left exp(-i/2 * turn * X) on the bit; outcome 0 is X = 1, and 1 is X = -1.
        turn = math.pi / 2 ** (power + 1)
        for qubit in data:
            builder.rotate(qubit, Z, -turn)
        _measure_out(builder, bit, dict.fromkeys(data, 2 * turn), clbits)


def _measure_out(
    builder: Builder, ancilla: int, corrections: Mapping[int, float], clbits: dict[int, Clbit]
) -> None:
    outcome = [clbits.setdefault(ancilla, Clbit())]
    body = QuantumCircuit([Qubit() for _ in corrections], outcome)
    for index, angle in enumerate(corrections.values()):
        body.rz(angle, index)
    builder.h(ancilla)
    builder.append(Fence("measure", [ancilla], outcome, Measure(), outcome))
    builder.append(Fence("reset", [ancilla], [], Reset()))
    correct = IfElseOp((outcome[0], True), body)
    builder.append(Fence("if_else", list(corrections), outcome, correct, outcome))
