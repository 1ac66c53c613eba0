"""Chooses the next uniform gate: one transvection that makes an unblocked rotation local."""

from __future__ import annotations

import numpy as np

from qiskit_gms_plugin.algebra.pauli import LETTERS, Pauli, letters_to_paulis
from qiskit_gms_plugin.clifford.moves import Transvections
from qiskit_gms_plugin.clifford.pivots import pivots_of
from qiskit_gms_plugin.search.pauli_frame.lookahead import Lookahead

_SOURCES = 8


def choose_targeted(lookahead: Lookahead, any_angle: bool) -> Transvections | int:
    """A move, or the column of a rotation of weight two that is better run as it is."""
    columns = lookahead.most_pressing(np.ones(lookahead.front, bool), _SOURCES)
    pivots, gains = lookahead.gains(pivots_of(lookahead.letters, columns), star=False)
    pairs = columns[lookahead.weights[columns] == 2]
    if any_angle and len(pairs):
        column = int(pairs[lookahead.urgency[pairs].argmax()])
        if lookahead.urgency[column] * lookahead.price[2] >= gains.max() - 1e-9:
            return column
    return Transvections([pivots.transvection(lookahead.letters, int(gains.argmax()))])


def choose_untargeted(lookahead: Lookahead) -> Transvections:
    """Two pulses also rotate the spectators about some Pauli; one does if there are none."""
    columns = lookahead.most_pressing(np.ones(lookahead.front, bool), _SOURCES)
    pivots, gains = lookahead.gains(pivots_of(lookahead.letters, columns), star=False)
    spans_all = lookahead.weights[columns[pivots.source]] == len(lookahead.letters)
    best = int((gains + spans_all * np.abs(gains)).argmax())
    wanted = pivots.transvection(lookahead.letters, best)
    return Transvections([wanted, _least_harm(lookahead, pivots.column(best))])


def _least_harm(lookahead: Lookahead, column: int) -> Pauli:
    """On each spectator, the letter that the waiting Paulis mostly have there."""
    votes = np.stack([(lookahead.letters == letter) @ lookahead.urgency for letter in LETTERS])
    letters = (votes.argmax(axis=0) + 1) * (lookahead.letters[:, column] == 0)
    return letters_to_paulis(letters.astype(np.uint8)[:, None])[0]
