"""Pushes Cliffords past rotations, and merges the rotations that then meet."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from qiskit_gms_plugin.algebra.frame import Frame
from qiskit_gms_plugin.algebra.pauli import Pauli, SignedPauli
from qiskit_gms_plugin.program.angles import Rounding, quarter_turns
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence

# Rotations further apart than this almost never commute with all that lies between them.
_LONGEST_REACH = 2000


class PauliForm(NamedTuple):
    """A sequence as its other rotations, about ``paulis``, followed by all its Cliffords."""

    sequence: RotationSequence
    rotations: list[Rotation]
    paulis: list[SignedPauli]
    frame: Frame


def pauli_form(sequence: RotationSequence, rounding: Rounding) -> PauliForm:
    """Each merged angle stays where its last part was, so the sequence keeps its shape."""
    frame = Frame(sequence.num_qubits)
    merged: list[Rotation | None] = list(sequence.rotations)
    live: dict[int, SignedPauli] = {}
    latest: dict[Pauli, int] = {}
    for index, rotation in enumerate(sequence.rotations):
        if rotation.turns is None:
            x, z, sign = frame.pull_back(rotation.x, rotation.z)
            earlier = latest.get((x, z), -1)
            if earlier in live and _commutes_back_to(earlier, live, x, z):
                angle = merged[earlier].angle  # type: ignore[union-attr]
                angle = rotation.angle + (angle if live.pop(earlier)[2] == sign else -angle)
                angle = rounding.snap(angle)
                rotation = Rotation(rotation.x, rotation.z, angle, quarter_turns(angle))
                merged[earlier], merged[index] = None, rotation
            if rotation.turns is None:
                live[index], latest[x, z] = (x, z, sign), index
        if rotation.turns:
            frame.turn(rotation.x, rotation.z, rotation.turns)
    kept = [rotation for rotation in merged if rotation is not None and rotation.turns != 0]
    others = [rotation for rotation in kept if rotation.turns is None]
    return PauliForm(replace(sequence, rotations=kept), others, list(live.values()), frame)


def _commutes_back_to(earlier: int, live: dict[int, SignedPauli], x: int, z: int) -> bool:
    for distance, (index, (other_x, other_z, _)) in enumerate(reversed(live.items())):
        if index == earlier:
            return True
        if distance > _LONGEST_REACH or ((x & other_z) ^ (z & other_x)).bit_count() & 1:
            break
    return False
