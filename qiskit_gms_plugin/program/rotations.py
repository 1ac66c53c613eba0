"""A program as Pauli rotations of weight one and two, which shows its Clifford structure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z, letter_at, single
from qiskit_gms_plugin.program.angles import (
    HALF_PI,
    Angle,
    Rounding,
    Tolerance,
    half_turns,
    quarter_turns,
)
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.clocks import AxisClocks
from qiskit_gms_plugin.program.ops import Coupling, Local, Program, UnboundZ, as_dict

_AXES = (X, Y, Z)
_COMPONENT = {X: 0, Y: 1, Z: 2}


class Rotation(NamedTuple):
    """``exp(-i/2 * angle * P)``. ``turns`` is the angle over pi/2 if that is whole."""

    x: int
    z: int
    angle: Angle
    turns: int | None


@dataclass(frozen=True)
class RotationSequence:
    """The rotations in order, then one last local Clifford on each qubit."""

    num_qubits: int
    rotations: Sequence[Rotation]
    last_gates: Sequence[su2.Gate]
    phase: Angle
    error: float = 0.0

    def close(self, builder: Builder, wires: Sequence[int] | None = None) -> Program:
        """Finish a program that holds the rotations, with qubit ``q`` now on ``wires[q]``."""
        builder.phase += self.phase
        builder.error += self.error
        for qubit, gate in enumerate(self.last_gates):
            if gate != su2.IDENTITY:
                builder.local(wires[qubit] if wires else qubit, gate)
        return builder.build(wires)


def rotations_to_program(sequence: RotationSequence) -> Program:
    """A program with the same operator, one op for each rotation."""
    builder = Builder(sequence.num_qubits)
    for x, z, angle, _ in sequence.rotations:
        builder.rotate_pauli(x, z, angle)
    return sequence.close(builder)


def is_deeper_than(sequence: RotationSequence, layers: float) -> bool:
    """Whether its couplings take more than so many layers, in their order."""
    clocks = AxisClocks()
    for x, z, _, _ in sequence.rotations:
        low, high = ((support := x | z) & -support).bit_length() - 1, support.bit_length() - 1
        if clocks.place({q: letter_at(x, z, q) for q in (low, high)}) > layers:
            return True
    return False


def program_to_rotations(program: Program, tolerance: Tolerance) -> RotationSequence:
    """Push local Cliffords to the end. The result ignores how local gates were spelled."""
    rounding = Rounding(tolerance, program.error)
    rotations: list[Rotation] = []
    wires = [_Wire(qubit, rotations, rounding) for qubit in range(program.num_qubits)]
    phase = program.phase
    for op in program.ops:
        if type(op) is Local:
            wires[op.qubit].apply(op.gate)
        elif type(op) is UnboundZ:
            x, z, sign = wires[op.qubit].settle()
            rotations.append(Rotation(x, z, -op.angle if sign < 0 else op.angle, None))
        elif type(op) is Coupling:
            for (first, second), angle in as_dict(op.angles).items():
                if type(angle) is float and angle == HALF_PI:
                    _record(wires[first], wires[second], angle, 1, rotations)
                else:
                    phase += _couple(wires[first], wires[second], rounding.snap(angle), rotations)
        else:
            raise ValueError("A program with fences is not a sequence of rotations.")
    last_gates = [wire.finish() for wire in wires]
    return RotationSequence(program.num_qubits, rotations, last_gates, phase, rounding.error)


def _couple(first: _Wire, second: _Wire, angle: Angle, rotations: list[Rotation]) -> float:
    """Record one coupling, and return the phase that this sets free."""
    turns = quarter_turns(angle)
    local_turns = 0
    if turns is not None:
        local_turns, turns = turns >> 1, turns & 1
        angle = turns * HALF_PI
    if turns != 0:
        _record(first, second, angle, turns, rotations)
    if local_turns:
        first.apply(su2.rz(local_turns * math.pi))
        second.apply(su2.rz(local_turns * math.pi))
    return local_turns * HALF_PI


def _record(
    first: _Wire, second: _Wire, angle: Angle, turns: int | None, rotations: list[Rotation]
) -> None:
    x1, z1, sign1 = first.settle(True)
    x2, z2, sign2 = second.settle(True)
    if sign1 != sign2:
        angle, turns = -angle, turns and -turns
    rotations.append(Rotation(x1 | x2, z1 | z2, angle, turns))


class _Wire:
    """The local gate that one qubit still owes, conjugated into rotations only when it must be."""

    def __init__(self, qubit: int, rotations: list[Rotation], rounding: Rounding) -> None:
        self._qubit = qubit
        self._rotations = rotations
        self._rounding = rounding
        self._owed = su2.IDENTITY
        self._axis = self._coupling_axis = Z
        self._settled: tuple[int, int, int] | None = None

    def apply(self, gate: su2.Gate) -> None:
        self._owed = su2.multiply(gate, self._owed)
        self._settled = None

    def settle(self, coupled: bool = False) -> tuple[int, int, int]:
        """Rotate until a Z after the owed gate is a Pauli before it. Returns that, signed."""
        if self._settled is None:
            x, y, z = su2.pulled_back_z(self._owed)
            if (abs(x) > su2.NOISE) + (abs(y) > su2.NOISE) + (abs(z) > su2.NOISE) > 1:
                x, y, z = self._rotate_onto_axis((x, y, z))
            self._axis = axis = X if abs(x) > 0.5 else Y if abs(y) > 0.5 else Z
            qubit = self._qubit
            self._settled = (axis & 1) << qubit, axis >> 1 << qubit, 1 if x + y + z > 0 else -1
        if coupled:
            self._coupling_axis = self._axis
        return self._settled

    def finish(self) -> su2.Gate:
        """Rotate until the owed gate is Clifford."""
        if self._owed == su2.IDENTITY:
            return self._owed
        self.settle()
        self._rotate(self._axis, self._into_plane(self._axis, self._pulled_back(X)))
        return self._owed

    def _z_axis(self) -> su2.Vector:
        return su2.pulled_back_z(self._owed)

    def _pulled_back(self, letter: int) -> su2.Vector:
        return su2.rotated(su2.inverse(self._owed), su2.UNIT[letter])

    def _rotate_onto_axis(self, vector: su2.Vector) -> su2.Vector:
        vector = self._drop_residue(vector)
        if min(map(abs, vector)) > su2.NOISE:
            self._rotate(*self._first_of_two(vector))
            vector = self._drop_residue(self._z_axis())
        if sorted(map(abs, vector))[1] > su2.NOISE:
            about = min(_AXES, key=lambda letter: abs(vector[_COMPONENT[letter]]))
            self._rotate(about, self._into_plane(about, vector))
        return self._z_axis()

    def _drop_residue(self, vector: su2.Vector) -> su2.Vector:
        if not any(su2.NOISE / 1e4 < abs(part) <= self._rounding.largest for part in vector):
            return vector
        largest = max(map(abs, vector))
        x, y, z = (
            0.0 if abs(part) < largest and self._rounding.drops(math.asin(abs(part))) else part
            for part in vector
        )
        clean = su2.normalised((x, y, z))
        axis = su2.cross(clean, vector)
        if (sine := math.hypot(*axis)) > 1e-15:
            angle = math.atan2(sine, su2.dot(clean, vector))
            self._owed = su2.multiply(self._owed, su2.rotation(su2.normalised(axis), angle))
        return clean

    def _first_of_two(self, vector: su2.Vector) -> tuple[int, float]:
        """Prefer a pair of rotations that leaves a Clifford, then one that merges backwards."""
        for side in (self._pulled_back(X), self._pulled_back(Y)):
            for letter in _AXES:
                if letter != self._axis and abs(side[_COMPONENT[letter]]) < su2.NOISE:
                    return letter, self._into_plane(letter, side)
        return self._axis, self._into_plane(self._axis, vector)

    def _into_plane(self, about: int, vector: su2.Vector) -> float:
        """The rotation towards the last coupling's axis, so that the two can cancel."""
        if about == self._coupling_axis:
            angle = su2.angle_about(su2.UNIT[about], vector, su2.UNIT[X if about != X else Y])
            return angle - round(angle / HALF_PI) * HALF_PI
        angle = su2.angle_about(su2.UNIT[about], vector, su2.UNIT[self._coupling_axis])
        return angle - half_turns(angle) * math.pi

    def _rotate(self, letter: int, angle: float) -> None:
        snapped = self._rounding.snap(angle)
        if quarter_turns(snapped) is None:
            self._rotations.append(Rotation(*single(self._qubit, letter), angle, None))
        else:
            angle -= snapped
        self._owed = su2.multiply(self._owed, su2.rotation(su2.UNIT[letter], -angle))
