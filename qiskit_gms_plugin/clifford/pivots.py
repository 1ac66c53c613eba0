"""The ways to make a Pauli local with one gate, and what each does to other Paulis.

Pick a pivot qubit of the Pauli and an axis that anticommutes with it there. The *star* applies the
rest of the Pauli under the control of that axis. The *transvection* rotates about their product.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli import LETTERS, Letters, Pauli, letters_to_paulis

Indices = NDArray[np.intp]

# For a factor f and a letter l, entry 4f + l holds whether they clash in its low half, and what
# multiplying by f adds to the weight in its high half. So one sum gives both for whole strings.
_SHIFT = 16
_EFFECT = np.array(
    [0] * 4
    + [
        1 << _SHIFT if not letter else -1 << _SHIFT if letter == factor else 1
        for factor in LETTERS
        for letter in range(4)
    ],
    np.int32,
)
_ALL_AXES = np.array(LETTERS, np.uint8)[:, None, None]


class Pivots(NamedTuple):
    """Option ``k`` makes column ``columns[source[k]]`` local on ``qubit[k]``."""

    columns: Indices
    source: Indices
    qubit: Indices
    axis: Letters

    def column(self, option: int) -> int:
        return int(self.columns[self.source[option]])

    def subset(self, options: Indices) -> Pivots:
        return Pivots(self.columns, self.source[options], self.qubit[options], self.axis[options])

    def transvection(self, letters: Letters, option: int) -> Pauli:
        column = letters[:, [self.column(option)]]
        column[self.qubit[option]] = self.axis[option]
        return letters_to_paulis(column)[0]


def pivots_of(letters: Letters, columns: Indices, fixed: Letters | None = None) -> Pivots:
    """Every option for the given columns that agrees with the axes already ``fixed``."""
    chosen = letters[:, columns]
    allowed = (chosen != 0) & (chosen != _ALL_AXES)
    if fixed is not None:
        forced = allowed & (fixed[:, None] == _ALL_AXES)
        allowed = forced | (allowed & (fixed == 0)[:, None] & ~forced.any(axis=(0, 1)))
    axis, qubit, source = np.nonzero(allowed)
    return Pivots(columns, source, qubit, (axis + 1).astype(np.uint8))


def weight_changes(letters: Letters, pivots: Pivots, star: bool) -> NDArray[np.int32]:
    """For each option (row), how the weight of each Pauli (column) changes."""
    chosen = letters[:, pivots.columns] << 2
    support = chosen.any(axis=1)
    whole = _EFFECT.take(chosen[support, :, None] + letters[support, None, :]).sum(0, np.int32)
    at_pivot = letters[pivots.qubit]
    rest = whole[pivots.source] - _EFFECT.take(chosen[pivots.qubit, pivots.source, None] + at_pivot)
    own = _EFFECT.take((pivots.axis << 2)[:, None] + at_pivot)
    if star:
        return (own & 1) * (rest >> _SHIFT) + (rest & 1) * (own >> _SHIFT)
    both = rest + own
    return (both & 1) * (both >> _SHIFT)
