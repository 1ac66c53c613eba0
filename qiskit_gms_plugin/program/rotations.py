"""A program as Pauli rotations of weight one and two, which shows its Clifford structure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import letters_of
from qiskit_gms_plugin.kernels.clocks import AxisClocks
from qiskit_gms_plugin.kernels.wire import Wire
from qiskit_gms_plugin.program.angles import (
    HALF_PI,
    Angle,
    Rounding,
    Tolerance,
    quarter_turns,
)
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Coupling, Local, Program, UnboundZ, as_dict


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
    clocks = AxisClocks(sequence.num_qubits)
    return any(clocks.place(letters_of(x, z)) > layers for x, z, _, _ in sequence.rotations)


def program_to_rotations(program: Program, tolerance: Tolerance) -> RotationSequence:
    """Push local Cliffords to the end. The result ignores how local gates were spelled."""
    rounding = Rounding(tolerance, program.error)
    rotations: list[Rotation] = []
    wires = [Wire(qubit, rotations, Rotation, rounding) for qubit in range(program.num_qubits)]
    phase = program.phase
    for op in program.ops:
        if type(op) is Local:
            wires[op.qubit].apply(op.gate)
        elif type(op) is UnboundZ:
            wires[op.qubit].rotate_about_z(op.angle)
        elif type(op) is Coupling:
            for (first, second), angle in as_dict(op.angles).items():
                if type(angle) is float and angle == HALF_PI:
                    wires[first].couple(wires[second], angle, 1)
                else:
                    phase += _couple(wires[first], wires[second], rounding.snap(angle))
        else:
            raise ValueError("A program with fences is not a sequence of rotations.")
    last_gates = [wire.finish() for wire in wires]
    return RotationSequence(program.num_qubits, rotations, last_gates, phase, rounding.error)


def _couple(first: Wire, second: Wire, angle: Angle) -> float:
    """Record one coupling, and return the phase that this sets free."""
    turns = quarter_turns(angle)
    local_turns = 0
    if turns is not None:
        local_turns, turns = turns >> 1, turns & 1
        angle = turns * HALF_PI
    if turns != 0:
        first.couple(second, angle, turns)
    if local_turns:
        first.apply(su2.rz(local_turns * math.pi))
        second.apply(su2.rz(local_turns * math.pi))
    return local_turns * HALF_PI
