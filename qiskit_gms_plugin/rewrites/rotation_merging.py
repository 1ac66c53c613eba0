"""Pushes Cliffords past rotations, and merges the rotations that then meet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Reversible
from dataclasses import replace
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli import LETTERS, Pauli, SignedPauli, anticommute
from qiskit_gms_plugin.kernels.masks import factors
from qiskit_gms_plugin.kernels.tableau import InverseTableau
from qiskit_gms_plugin.program.angles import Rounding, Tolerance, quarter_turns
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence

# Paulis up to this weight are also listed by qubit and letter.
_LIGHT = 4


class PauliForm(NamedTuple):
    """A sequence as its other rotations, about ``paulis``, followed by all its Cliffords."""

    sequence: RotationSequence
    rotations: list[Rotation]
    paulis: list[SignedPauli]
    tableau: InverseTableau


def pauli_form(sequence: RotationSequence, tolerance: Tolerance) -> PauliForm:
    """A sequence's Pauli form. Each merged angle stays where its last part was."""
    rounding = Rounding(tolerance, sequence.error)
    tableau = InverseTableau(sequence.num_qubits)
    kept: dict[int, Rotation] = {}
    live = _LiveRotations()
    for index, rotation in enumerate(sequence.rotations):
        if rotation.turns is None:
            pauli = tableau.pull_back(rotation.x, rotation.z)
            if (earlier := live.partner(pauli)) is not None:
                angle, same_sign = kept.pop(earlier).angle, live.paulis.pop(earlier) == pauli
                angle = rounding.snap(rotation.angle + (angle if same_sign else -angle))
                rotation = Rotation(rotation.x, rotation.z, angle, quarter_turns(angle))
            if rotation.turns is None:
                live.add(index, pauli)
        if rotation.turns:
            tableau.rotate(rotation.x, rotation.z, rotation.turns)
        if rotation.turns != 0:
            kept[index] = rotation
    merged = replace(sequence, rotations=list(kept.values()), error=rounding.error)
    return PauliForm(merged, [kept[i] for i in live.paulis], list(live.paulis.values()), tableau)


class _LiveRotations:
    """The rotations so far, the light ones also by qubit so that wide circuits stay linear."""

    def __init__(self) -> None:
        self.paulis: dict[int, SignedPauli] = {}
        self._latest: dict[Pauli, int] = {}
        self._light: dict[int, list[int]] = defaultdict(list)
        self._heavy: list[int] = []

    def add(self, index: int, pauli: SignedPauli) -> None:
        self.paulis[index], self._latest[pauli[:2]] = pauli, index
        if (pauli[0] | pauli[1]).bit_count() > _LIGHT:
            self._heavy.append(index)
            return
        for factor in factors(pauli[0], pauli[1]):
            self._light[factor].append(index)

    def partner(self, pauli: SignedPauli) -> int | None:
        """The last rotation about the same Pauli, if all since commute with it."""
        x, z, _ = pauli
        if (earlier := self._latest.get((x, z), -1)) not in self.paulis:
            return None
        lists: list[Reversible[int]] = [self.paulis]
        if (x | z).bit_count() <= _LIGHT:
            # Only another letter on a shared qubit can anticommute.
            keys = [own ^ k for own in factors(x, z) for k in LETTERS if k != own & 3]
            lists = [*(self._light[key] for key in keys if key in self._light), self._heavy]
        for indices in lists:
            for distance, index in enumerate(reversed(indices)):
                if index <= earlier:
                    break
                other_x, other_z, _ = self.paulis.get(index, pauli)
                if distance > tuning.LONGEST_MERGE or anticommute(x, z, other_x, other_z):
                    return None
        return earlier
