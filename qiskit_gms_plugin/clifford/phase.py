"""The global phase between two Clifford programs, by simulating one and undoing the other."""

from __future__ import annotations

import math

from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.algebra.local_clifford import gate_to_turns
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.ops import Program, inverted
from qiskit_gms_plugin.program.rotations import program_to_rotations


def phase_between(wanted: Program, made: Program) -> float:
    """The phase that ``made`` lacks, for Clifford programs that agree on the zero state."""
    there_and_back = Program(
        made.num_qubits, [*wanted.ops, *inverted(made).ops], wanted.phase - made.phase
    )
    sequence = program_to_rotations(there_and_back, Tolerance())
    circuit, phase = CliffordCircuit(made.num_qubits), float(sequence.phase)
    for x, z, _, turns in sequence.rotations:
        if turns is None:
            raise ValueError("The programs must be Clifford.")
        circuit.rotate(x, z, turns)
    for qubit, gate in enumerate(sequence.last_gates):
        steps, negated = gate_to_turns(gate)
        phase += math.pi * negated
        for letter, count in steps:
            circuit.rotate_qubit(qubit, letter, count)
    return phase + circuit.zero_state_phase()
