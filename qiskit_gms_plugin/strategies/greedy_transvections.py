"""Chooses the next uniform gate: one transvection that makes an unblocked rotation local."""

from __future__ import annotations

import numpy as np

from qiskit_gms_plugin.algebra.pauli import LETTERS, Pauli, letters_to_paulis
from qiskit_gms_plugin.constructions.moves import Transvections
from qiskit_gms_plugin.constructions.pivots import pivots_of
from qiskit_gms_plugin.strategies.outlook import Outlook

_SOURCES = 8


def choose_targeted(outlook: Outlook, any_angle: bool) -> Transvections | int:
    """A move, or the column of a rotation of weight two that is better run as it is."""
    columns = outlook.most_pressing(np.ones(outlook.front, bool), _SOURCES)
    pivots, gains = outlook.gains(pivots_of(outlook.letters, columns), star=False)
    pairs = columns[outlook.weights[columns] == 2]
    if any_angle and len(pairs):
        column = int(pairs[outlook.urgency[pairs].argmax()])
        if outlook.urgency[column] * outlook.price[2] >= gains.max() - 1e-9:
            return column
    return Transvections([pivots.transvection(outlook.letters, int(gains.argmax()))])


def choose_untargeted(outlook: Outlook) -> Transvections:
    """Two pulses also rotate the spectators about some Pauli; one does if there are none."""
    columns = outlook.most_pressing(np.ones(outlook.front, bool), _SOURCES)
    pivots, gains = outlook.gains(pivots_of(outlook.letters, columns), star=False)
    spans_all = outlook.weights[columns[pivots.source]] == len(outlook.letters)
    best = int((gains + spans_all * np.abs(gains)).argmax())
    wanted = pivots.transvection(outlook.letters, best)
    return Transvections([wanted, _least_harm(outlook, pivots.column(best))])


def _least_harm(outlook: Outlook, column: int) -> Pauli:
    """On each spectator, the letter that the waiting Paulis mostly have there."""
    votes = np.stack([(outlook.letters == letter) @ outlook.urgency for letter in LETTERS])
    letters = (votes.argmax(axis=0) + 1) * (outlook.letters[:, column] == 0)
    return letters_to_paulis(letters.astype(np.uint8)[:, None])[0]
