"""Drops what cannot be seen when the input is all zeros, or only measurements are kept."""

from __future__ import annotations

from dataclasses import replace

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.algebra.pauli import SignedPauli, X, Y, Z, anticommute, letter_at, times
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.localise import graph_form
from qiskit_gms_plugin.kernels.tableau import InverseTableau
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import (
    Coupling,
    Fence,
    Local,
    Op,
    Program,
    UnboundZ,
    as_dict,
    coupled_qubits,
    inverted,
)
from qiskit_gms_plugin.program.rotations import Rotation, program_to_rotations

# The rotation, as a letter and a count of quarter turns, that takes each signed letter to +Z.
_TO_ZERO = {
    (X, 0): (Y, 3),
    (X, 1): (Y, 1),
    (Y, 0): (X, 1),
    (Y, 1): (X, 3),
    (Z, 0): (X, 0),
    (Z, 1): (X, 2),
}


def from_zero_state(program: Program, tolerance: Tolerance) -> Program:
    """A program that makes the same state from ``|0...0>``, its opening Clifford in one layer."""
    size = program.num_qubits
    sequence = program_to_rotations(program, tolerance)
    builder = Builder(size)
    tableau, span = InverseTableau(size), gf2.Span()
    excited: list[SignedPauli] = []
    used = [0] * size
    opening, rest = [], []
    for rotation in sequence.rotations:
        x, z, angle, turns = rotation
        if turns is None:
            pauli = tableau.pull_back(x, z)
            if not pauli[0] and not any(anticommute(0, pauli[1], *p[:2]) for p in excited):
                builder.phase += angle / 2 if pauli[2] else -angle / 2
                continue
            if span.insert(pauli[0])[0]:
                excited.append(pauli)
        else:
            tableau.rotate(x, z, turns)
        letters = {qubit: 1 << letter_at(x, z, qubit) for qubit in gf2.bits(x | z)}
        if turns is not None and not any(used[q] & ~letter for q, letter in letters.items()):
            opening.append(rotation)
        else:
            rest.append(rotation)
            for qubit, letter in letters.items():
                used[qubit] |= letter
    builder.extend(_stabilizer_state(opening, size))
    for x, z, angle, _ in rest:
        builder.rotate_pauli(x, z, angle)
    return sequence.close(builder).then_permuted(program.permutation)


def _stabilizer_state(cliffords: list[Rotation], size: int) -> Program:
    """The state that Clifford rotations make from ``|0...0>``, as a graph state."""
    circuit, undo = CliffordCircuit(size), Builder(size)
    for x, z, _, turns in cliffords:
        circuit.rotate(x, z, turns or 0)
    layer = graph_form(PauliArray.from_paulis(_stabilizers(circuit), size))
    layer.record(circuit)
    layer.write(undo)
    # The state is now a product: find each qubit's own stabilizer among products of the rows.
    stabilizers = _stabilizers(circuit)
    for qubit, selection in enumerate(gf2.inverse([x | z for x, z, _ in stabilizers])):
        own = (0, 0, 0)
        for index in gf2.bits(selection):
            own = times(own, stabilizers[index])
        letter, turns = _TO_ZERO[letter_at(own[0], own[1], qubit), own[2]]
        circuit.rotate_qubit(qubit, letter, turns)
        undo.rotate_clifford(qubit, letter, turns)
    undo.phase -= circuit.zero_state_phase()
    return inverted(undo.build())


def _stabilizers(circuit: CliffordCircuit) -> list[SignedPauli]:
    inverse = CliffordCircuit(circuit.num_qubits)
    inverse.then_undo(circuit)
    for qubit in range(circuit.num_qubits):
        inverse.observe(0, 1 << qubit)
    return inverse.pulled_back()


def without_unobserved(program: Program) -> Program:
    """Drop the gates that change no measurement. Dropped parameters live on in the phase."""
    unseen, only_z, seen = range(3)
    matters = [unseen] * program.num_qubits
    kept: list[Op] = []
    phase = program.phase
    for op in reversed(program.ops):
        if isinstance(op, Local):
            level = matters[op.qubit]
            if level == unseen or (level == only_z and abs(op.gate[1]) < su2.NOISE):
                continue
            if abs(op.gate[0]) > su2.NOISE:
                matters[op.qubit] = seen
        elif isinstance(op, UnboundZ):
            if matters[op.qubit] != seen:
                phase += op.angle
                continue
        elif isinstance(op, Coupling):
            angles = {}
            for key, angle in as_dict(op.angles).items():
                if seen in (matters[key[0]], matters[key[1]]):
                    angles[key] = angle
                elif not isinstance(angle, float):
                    phase += angle
            if not angles:
                continue
            op = op if len(angles) == len(op.angles) else Coupling(angles, coupled_qubits(angles))
            for qubit in op.qubits:
                matters[qubit] = max(matters[qubit], only_z)
        elif isinstance(op, Fence) and op.name not in ("barrier", "delay"):
            for qubit in op.qubits:
                matters[qubit] = {"measure": only_z, "reset": unseen}.get(op.name, seen)
        kept.append(op)
    return replace(program, ops=kept[::-1], phase=phase)
