"""The 24 single-qubit Cliffords, each as at most two turns about Pauli axes."""

from __future__ import annotations

import itertools
import math
from functools import cache

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import LETTERS, SignedPauli, X, Z, conjugated, single

Turns = tuple[tuple[int, int], ...]
"""A letter and a number of quarter turns for each rotation, in order."""


class NotCliffordError(ValueError):
    """A gate is not a Clifford one, to the tolerance given."""


def images_to_turns(x_image: SignedPauli, z_image: SignedPauli) -> Turns:
    """The Clifford ``L`` with these values of ``L^dagger X L`` and ``L^dagger Z L`` on qubit 0."""
    return _table()[x_image, z_image]


def gate_to_turns(gate: su2.Gate, tolerance: float = 1e-9) -> tuple[Turns, bool]:
    """A Clifford gate's turns, and whether their product is minus the gate."""
    images = []
    for letter in (X, Z):
        axis = su2.rotated(su2.inverse(gate), su2.UNIT[letter])
        parts = sorted((abs(su2.dot(axis, unit)), own) for own, unit in su2.UNIT.items())
        if parts[1][0] > tolerance:
            raise NotCliffordError
        images.append((*single(0, parts[2][1]), int(sum(axis) < 0)))
    turns = images_to_turns(*images)
    rest = su2.inverse(gate)
    for letter, count in turns:
        rest = su2.multiply(su2.rotation(su2.UNIT[letter], count * math.pi / 2), rest)
    return turns, rest[0].real < 0


@cache
def _table() -> dict[tuple[SignedPauli, SignedPauli], Turns]:
    table: dict[tuple[SignedPauli, SignedPauli], Turns] = {}
    for length in range(3):
        for turns in itertools.product(itertools.product(LETTERS, (1, 2, 3)), repeat=length):
            x_image, z_image = (1, 0, 0), (0, 1, 0)
            for letter, count in reversed(turns):
                x_image = conjugated(x_image, single(0, letter), -count)
                z_image = conjugated(z_image, single(0, letter), -count)
            table.setdefault((x_image, z_image), turns)
    return table
