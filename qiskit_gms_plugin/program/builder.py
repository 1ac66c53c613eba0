"""Writes programs gate by gate, merging single-qubit gates and keeping the phase exact."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import LETTERS, X, Z, conjugated, letter_at, other_letter
from qiskit_gms_plugin.program.angles import HALF_PI, Angle, half_turns
from qiskit_gms_plugin.program.ops import (
    Angles,
    Cliques,
    Coupling,
    Local,
    Op,
    Program,
    UnboundZ,
    coupled_qubits,
    pair,
    qubits_of,
    relabelled,
)

_CLIFFORD_ROTATIONS = {
    letter: [su2.rotation(su2.UNIT[letter], turns * HALF_PI) for turns in range(8)]
    for letter in LETTERS
}


class Builder:
    """A program under construction. ``phase`` and ``error`` become the program's."""

    def __init__(self, num_qubits: int, phase: Angle = 0.0, error: float = 0.0) -> None:
        self.num_qubits = num_qubits
        self.phase = phase
        self.error = error
        self._ops: list[Op] = []
        self._pending: dict[int, su2.Gate] = {}

    @classmethod
    def replacing(cls, program: Program) -> Builder:
        """An empty builder with a program's width, phase and rounding error."""
        return cls(program.num_qubits, program.phase, program.error)

    def build(self, permutation: Sequence[int] | None = None) -> Program:
        self._flush(sorted(self._pending))
        if permutation is not None and all(q == wire for q, wire in enumerate(permutation)):
            permutation = None
        return Program(self.num_qubits, self._ops, self.phase, permutation, self.error)

    def _flush(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            if (gate := self._pending.pop(qubit, None)) is not None:
                self._ops.append(Local(qubit, su2.renormalised(gate)))

    def append(self, op: Op) -> None:
        """Append any op."""
        if type(op) is Local:
            self.local(op.qubit, op.gate)
            return
        self._flush(op.qubits if type(op) is Coupling else qubits_of(op))
        self._ops.append(op)

    def extend(self, program: Program, wires: Sequence[int] | None = None) -> None:
        """Append a program's ops, phase and error. Its permutation is the caller's to follow."""
        self.phase += program.phase
        self.error += program.error
        for op in program.ops:
            self.append(op if wires is None else relabelled(op, wires))

    def local(self, qubit: int, gate: su2.Gate) -> None:
        earlier = self._pending.get(qubit)
        self._pending[qubit] = gate if earlier is None else su2.multiply(gate, earlier)

    def waiting(self, qubit: int) -> su2.Gate:
        """The product of a qubit's local gates since its last other op."""
        return su2.renormalised(self._pending.get(qubit, su2.IDENTITY))

    def discard_waiting(self, qubit: int) -> None:
        """Forget those gates. Multiplying by their inverse would square their error in norm."""
        self._pending.pop(qubit, None)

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
        qubits = coupled_qubits(angles)
        turning = [(q, axes[q]) for q in qubits if axes[q] != Z] if axes else []
        for qubit, letter in turning:
            self.local(qubit, su2.TO_Z[letter])
        self._flush(qubits)
        self._ops.append(Coupling(angles, qubits))
        for qubit, letter in turning:
            self._pending[qubit] = su2.FROM_Z[letter]

    def half_turn_pairs(self, counts: Mapping[int, Angle]) -> None:
        """Couplings by multiples of pi, which are local. ``counts`` sums them at each qubit."""
        for qubit, count in counts.items():
            self.rotate(qubit, Z, count * math.pi)
            self.phase += count * (math.pi / 4)

    def couple_reduced(self, angles: Angles) -> None:
        """``couple``, with each angle brought into (-pi/2, pi/2] and the zeros left out."""
        if type(angles) is Cliques or _is_reduced(angles):
            self.couple(angles)
            return
        reduced = {}
        counts: dict[int, int] = {}
        for key, angle in angles.items():
            if isinstance(angle, float):
                if turns := half_turns(angle):
                    angle -= turns * math.pi
                    for qubit in key:
                        counts[qubit] = counts.get(qubit, 0) + turns
                if abs(angle) < su2.NOISE:
                    continue
            reduced[key] = angle
        self.couple(reduced)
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
        where = list(wires)
        for qubit in range(len(where)):
            if (here := where[qubit]) != qubit:
                self.swap(qubit, here)
                where[where.index(qubit)], where[qubit] = here, qubit

    def rotate_pauli(self, x: int, z: int, angle: Angle) -> None:
        """``exp(-i/2 * angle * P)``, in two layers if ``P`` acts on three qubits or more."""
        if (x | z).bit_count() == 1:
            self.rotate((x | z).bit_length() - 1, (x > 0) + 2 * (z > 0), angle)
            return
        qubits = gf2.bits(x | z)
        axes = {qubit: letter_at(x, z, qubit) for qubit in qubits}
        if not qubits:
            self.phase -= angle / 2
        elif len(qubits) == 2:
            self.couple({(qubits[0], qubits[1]): angle}, axes)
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


def _is_reduced(angles: Angles) -> bool:
    """Whether all are the same plain quarter turn, as in a large Clifford layer."""
    values = list(angles.values())
    return bool(values) and type(values[0]) is float and values.count(HALF_PI) == len(values)
