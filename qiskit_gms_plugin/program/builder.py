"""Writes programs gate by gate, merging single-qubit gates and keeping the phase exact."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import LETTERS, X, Y, Z, conjugated, letters_of, other_letter
from qiskit_gms_plugin.algebra.permutations import sorting_swaps
from qiskit_gms_plugin.kernels.layers import reduced_sum
from qiskit_gms_plugin.kernels.op_stream import OpStream
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import (
    Angles,
    Cliques,
    Coupling,
    Graph,
    Local,
    Program,
    UnboundZ,
    as_dict,
    coupled_qubits,
    new_op,
    pair,
    relabelled,
)

_CLIFFORD_ROTATIONS = {
    letter: [su2.rotation(su2.UNIT[letter], turns * HALF_PI) for turns in range(8)]
    for letter in LETTERS
}
_TURNS_TO_Z = {letter: su2.TO_Z[letter] for letter in (X, Y)}


class Builder(OpStream):
    """A program under construction. ``phase`` and ``error`` become the program's."""

    def __init__(self, num_qubits: int, phase: Angle = 0.0, error: float = 0.0) -> None:
        super().__init__(Local)
        self.num_qubits = num_qubits
        self.phase = phase
        self.error = error

    @classmethod
    def replacing(cls, program: Program) -> Builder:
        """An empty builder with a program's width, phase and rounding error."""
        return cls(program.num_qubits, program.phase, program.error)

    def build(self, permutation: Sequence[int] | None = None) -> Program:
        if permutation is not None and all(q == wire for q, wire in enumerate(permutation)):
            permutation = None
        return Program(self.num_qubits, self.finished_ops(), self.phase, permutation, self.error)

    def extend(self, program: Program, wires: Sequence[int] | None = None) -> None:
        """Append a program's ops, phase and error. Its permutation is the caller's to follow."""
        self.phase += program.phase
        self.error += program.error
        if wires is None:
            self.append_all(program.ops)
            return
        for op in program.ops:
            if type(op) is Local:
                self.local(wires[op.qubit], op.gate)
            else:
                self.append(relabelled(op, wires))

    def rotate(self, qubit: int, letter: int, angle: Angle) -> None:
        if isinstance(angle, float):
            self.local(qubit, su2.rotation(su2.UNIT[letter], angle))
            return
        self.local(qubit, su2.TO_Z[letter])
        self.append(UnboundZ(qubit, angle))
        self.local(qubit, su2.FROM_Z[letter])

    def rotate_clifford(self, qubit: int, letter: int, turns: int) -> None:
        """Rotate one qubit by ``turns`` times pi/2."""
        self.local(qubit, _CLIFFORD_ROTATIONS[letter][turns & 7])

    def h(self, qubit: int) -> None:
        self.local(qubit, su2.HADAMARD)
        self.phase += HALF_PI

    def x(self, qubit: int) -> None:
        self.local(qubit, su2.FLIP)
        self.phase += HALF_PI

    def p(self, qubit: int, angle: Angle) -> None:
        self.rotate(qubit, Z, angle)
        self.phase += angle / 2

    def couple(self, angles: Angles, axes: Mapping[int, int] | None = None) -> None:
        """One layer of couplings, about Z or about the given letter of each qubit."""
        if not angles:
            return
        coupling = new_op(Coupling, (angles, coupled_qubits(angles)))
        if axes:
            self.append_about(coupling, axes, _TURNS_TO_Z)
        else:
            self.append(coupling)

    def half_turn_pairs(self, counts: Mapping[int, Angle]) -> None:
        """Couplings by multiples of pi, which are local. ``counts`` sums them at each qubit."""
        for qubit, count in counts.items():
            self.rotate(qubit, Z, count * math.pi)
            self.phase += count * (math.pi / 4)

    def couple_reduced(self, *parts: Angles) -> None:
        """``couple`` by a sum, each angle brought into (-pi/2, pi/2] and the zeros left out."""
        if len(parts) == 1 and type(parts[0]) in (Cliques, Graph):
            self.couple(parts[0])
            return
        angles, counts = reduced_sum(map(as_dict, parts))
        self.couple(angles)
        self.half_turn_pairs(counts)

    def controlled_phases(self, angles: Angles) -> None:
        self.couple({key: -angle / 2 for key, angle in angles.items()})
        for (first, second), angle in angles.items():
            self.rotate(first, Z, angle / 2)
            self.rotate(second, Z, angle / 2)
            self.phase += angle / 4

    def cz(self, first: int, second: int) -> None:
        self.controlled_phases({pair(first, second): -math.pi})

    def cx_layer(self, gates: Sequence[tuple[int, int]]) -> None:
        """CX gates in one layer, so no control may be a target."""
        targets = sorted({target for _, target in gates})
        for target in targets:
            self.local(target, su2.TO_Z[X])
        self.controlled_phases({pair(*gate): -math.pi for gate in gates})
        for target in targets:
            self.local(target, su2.FROM_Z[X])

    def cx(self, control: int, target: int) -> None:
        self.cx_layer([(control, target)])

    def swap(self, first: int, second: int) -> None:
        for control, target in ((first, second), (second, first), (first, second)):
            self.cx(control, target)

    def unpermute(self, wires: Sequence[int]) -> None:
        """Swap each qubit ``q`` from ``wires[q]`` back to its own wire."""
        for first, second in sorting_swaps(wires):
            self.swap(first, second)

    def rotate_pauli(self, x: int, z: int, angle: Angle) -> None:
        """``exp(-i/2 * angle * P)``, in two layers if ``P`` acts on three qubits or more."""
        axes = letters_of(x, z)
        qubits = list(axes)
        if len(qubits) == 1:
            self.rotate(qubits[0], axes[qubits[0]], angle)
        elif len(qubits) == 2:
            key = qubits[0], qubits[1]
            self.append_about(new_op(Coupling, ({key: angle}, key)), axes, _TURNS_TO_Z)
        elif not qubits:
            self.phase -= angle / 2
        else:
            pivot = qubits.pop()
            axes[pivot] = other_letter(axes[pivot])
            image = (x, z, 0)
            for qubit in qubits:
                edge_x = (axes[pivot] & 1) << pivot | x & 1 << qubit
                edge_z = (axes[pivot] >> 1) << pivot | z & 1 << qubit
                image = conjugated(image, (edge_x, edge_z), 1)
            self.couple({(qubit, pivot): HALF_PI for qubit in qubits}, axes)
            self.rotate_pauli(image[0], image[1], -angle if image[2] else angle)
            self.couple({(qubit, pivot): -HALF_PI for qubit in qubits}, axes)
