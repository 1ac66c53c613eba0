"""Chooses the next programmable gate: stars and couplings that share one axis on each qubit."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import LETTERS, Letters, anticommutes, letters_to_paulis
from qiskit_gms_plugin.clifford.localise import localise
from qiskit_gms_plugin.clifford.moves import CZLayer
from qiskit_gms_plugin.clifford.pivots import Indices, pivots_of
from qiskit_gms_plugin.search.pauli_frame.lookahead import Lookahead

_SOURCES = 4
_MOST_REFUSALS = 2
_MOST_POLISHED_QUBITS = 24
_COMMITTED = 1e4
_AXES = np.array(LETTERS, np.uint8)


class CZLayerChoice:
    """One gate that lets at least one unblocked rotation run, and helps as many as it can.

    ``coupled`` are the columns of weight two that the gate runs as couplings of their own.
    """

    def __init__(self, lookahead: Lookahead, any_angle: bool) -> None:
        self._outlook = lookahead
        self._any_angle = any_angle
        self._axes = np.zeros(len(lookahead.letters), np.uint8)
        self._rows: dict[int, int] = defaultdict(int)
        self.coupled: list[int] = []
        self.evaluations = 0
        self._add_stars()
        self._polish()

    def layer(self) -> CZLayer:
        return CZLayer(dict(enumerate(self._axes.tolist())), self._rows)

    def price(self) -> float:
        return self._outlook.total_price()

    def completed(self) -> int:
        lookahead = self._outlook
        return len(self.coupled) + int(
            np.count_nonzero(lookahead.weights[: lookahead.rotations] == 1)
        )

    def _clash_counts(self) -> Indices:
        fixed = np.flatnonzero(self._axes)
        rotations = self._outlook.letters[fixed, : self._outlook.rotations]
        return np.count_nonzero(anticommutes(rotations, self._axes[fixed, None]), axis=0)

    def _add_stars(self) -> None:
        lookahead = self._outlook
        untried = np.ones(lookahead.rotations, bool)
        is_front = np.arange(lookahead.rotations) < lookahead.front
        lead = True
        refusals = 0
        while refusals < _MOST_REFUSALS:
            clash_counts = self._clash_counts()
            weights = lookahead.weights[: lookahead.rotations]
            fitting = untried & (weights > 1) & (clash_counts <= 1)
            columns = lookahead.most_pressing(fitting & is_front if lead else fitting, _SOURCES)
            if not len(columns):
                return
            self.evaluations += 1
            pivots, gains = lookahead.gains(pivots_of(lookahead.letters, columns, self._axes), True)
            best_gain = gains.max(initial=-np.inf)
            pairs = columns[
                is_front[columns] & (weights[columns] == 2) & (clash_counts[columns] == 0)
            ]
            if self._any_angle and len(pairs):
                column = int(pairs[lookahead.urgency[pairs].argmax()])
                if lookahead.urgency[column] * lookahead.price[2] >= best_gain - 1e-9:
                    self._couple(column)
                    untried[column] = lead = False
                    continue
            if not lead and best_gain <= 1e-9:
                untried[columns] = False
                refusals += 1
                continue
            best = int(gains.argmax())
            column, pivot = pivots.column(best), int(pivots.qubit[best])
            leaves = np.flatnonzero(lookahead.letters[:, column])
            leaves = leaves[leaves != pivot]
            self._connect(pivot, int(pivots.axis[best]), leaves, lookahead.letters[leaves, column])
            if lead:
                # Whatever else joins the gate must not undo this, or the search could stall.
                lookahead.urgency[column] = _COMMITTED * lookahead.urgency.sum()
            untried[column] = lead = False

    def _couple(self, column: int) -> None:
        self._axes |= self._outlook.letters[:, column]
        self._outlook.urgency[column] = 0.0
        self.coupled.append(column)

    def _connect(self, pivot: int, axis: int, leaves: Indices, leaf_axes: Letters) -> None:
        letters = self._outlook.letters
        self._axes[pivot], self._axes[leaves] = axis, leaf_axes
        kicked = np.bitwise_xor.reduce(anticommutes(letters[leaves], leaf_axes[:, None]), axis=0)
        letters[leaves] ^= leaf_axes[:, None] * anticommutes(letters[pivot], axis)
        letters[pivot] ^= kicked * np.uint8(axis)
        self._outlook.weights = np.count_nonzero(letters, axis=0)
        for leaf in leaves.tolist():
            self._rows[pivot] ^= 1 << leaf
            self._rows[leaf] ^= 1 << pivot

    def _polish(self) -> None:
        """Toggle single edges while that lowers the total price."""
        lookahead = self._outlook
        load = (lookahead.letters != 0) @ (
            np.minimum(lookahead.urgency, 4.0) * (lookahead.weights > 1)
        )
        qubits = np.argsort(-load, kind="stable")[
            : min(_MOST_POLISHED_QUBITS, np.count_nonzero(load))
        ]
        for _ in range(2 * len(qubits)):
            self.evaluations += 1
            fixed = self._axes[qubits, None]
            rows, choices = np.nonzero((fixed == 0) | (fixed == _AXES))
            ends, axes = qubits[rows], _AXES[choices, None]
            letters, weights, price = lookahead.letters[ends], lookahead.weights, lookahead.price
            saved = lookahead.urgency * (price[weights] - price[weights - 1])
            spent = lookahead.urgency * (price[weights + 1] - price[weights])
            absent, equal = letters == 0, letters == axes
            gains = ~(absent | equal) @ (equal * saved - absent * spent).T
            gains = (gains + gains.T) * (ends[:, None] != ends)
            first, second = divmod(int(gains.argmax()), len(ends))
            if gains[first, second] <= 1e-7:
                return
            self._connect(int(ends[first]), int(axes[first, 0]), ends[[second]], axes[second])


def batch_layers(front: Letters, fewest: float) -> list[CZLayer] | None:
    """Three layers that localise all independent unblocked rotations, if ``fewest`` are."""
    if min(front.shape) < fewest:
        return None
    span = gf2.Span()
    vectors = [x | z << len(front) for x, z in letters_to_paulis(front)]
    independent = [column for column, vector in enumerate(vectors) if span.insert(vector)[0]]
    return localise(front[:, independent])[0] if len(independent) >= fewest else None
