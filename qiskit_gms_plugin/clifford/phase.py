"""The global phase of Clifford programs, and their local gates as quarter turns."""

from __future__ import annotations

import math

from qiskit_gms_plugin.algebra.ch_form import CHForm
from qiskit_gms_plugin.algebra.local_clifford import gate_to_turns
from qiskit_gms_plugin.algebra.pauli import single
from qiskit_gms_plugin.program.angles import Rounding
from qiskit_gms_plugin.program.ops import Program, inverted
from qiskit_gms_plugin.program.rotations import program_to_rotations


def phase_between(wanted: Program, made: Program) -> float:
    """The phase that ``made`` lacks, for Clifford programs that agree on the zero state."""
    there_and_back = Program(
        made.num_qubits, [*wanted.ops, *inverted(made).ops], wanted.phase - made.phase
    )
    sequence = program_to_rotations(there_and_back, Rounding())
    state, phase = CHForm(made.num_qubits), float(sequence.phase)
    for x, z, _, turns in sequence.rotations:
        if turns is None:
            raise ValueError("The programs must be Clifford.")
        state.turn(x, z, turns)
    for qubit, gate in enumerate(sequence.last_gates):
        steps, negated = gate_to_turns(gate)
        phase += math.pi * negated
        for letter, count in steps:
            state.turn(*single(qubit, letter), count)
    return phase + state.phase_of_zero_state()
