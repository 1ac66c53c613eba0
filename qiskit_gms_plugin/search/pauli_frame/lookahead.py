"""What the greedy searches see: the next Paulis, how urgent each is, and the price of weight."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli import Letters
from qiskit_gms_plugin.clifford.axis_search import all_images
from qiskit_gms_plugin.clifford.pivots import Indices, Pivots, weight_changes
from qiskit_gms_plugin.search.pauli_frame.rotation_dag import Window
from qiskit_gms_plugin.search.pauli_frame.weights import SearchWeights

_WIDEST_TABLEAU = 48
_MOST_OPTIONS = 96


@cache
def _logarithms(size: int) -> NDArray[np.float64]:
    return np.log(np.maximum(np.arange(size + 4) - 2.0, 1.0))


class Lookahead:
    """The first ``rotations`` columns are the window's; any others are the final Clifford's."""

    def __init__(
        self, window: Window, tableau: Letters, tuning: SearchWeights, rng: np.random.Generator
    ) -> None:
        size = len(tableau)
        self.rng = rng
        self.rotations = len(window.columns)
        self.front = int(np.count_nonzero(window.depths == 0))
        self.letters = window.letters.copy()
        spare = window.heights.max() - window.heights - window.depths
        urgency = tuning.depth_discount**window.depths * tuning.slack ** np.clip(spare, 0, 12)
        if tuning.tableau_weight and size <= _WIDEST_TABLEAU:
            nearness = tuning.depth_discount ** window.depths[-1] if window.reaches_end else 0.0
            self.letters = np.hstack([self.letters, all_images(tableau)])
            urgency = np.append(
                urgency, np.full(3 * size, tuning.tableau_weight * (0.05 + nearness))
            )
        self._true_urgency = urgency
        self.urgency = urgency * np.exp(rng.normal(0.0, tuning.noise, len(urgency)))
        self.weights = np.count_nonzero(self.letters, axis=0)
        self.price = 1.0 + tuning.growth * _logarithms(size)
        self.price[:3] = 0.0, 0.0, tuning.pair_price

    def total_price(self) -> float:
        """Without the noise. A rotation that has run has no urgency left."""
        return float(self.price[self.weights] @ (self._true_urgency * (self.urgency > 0)))

    def most_pressing(self, among: NDArray[np.bool_], count: int) -> Indices:
        """The most urgent of some rotations, lighter ones first."""
        columns = np.flatnonzero(among)
        if len(columns) > count:
            pressure = self.urgency[columns] / (4.0 + self.price[self.weights[columns]])
            columns = columns[np.argsort(-pressure, kind="stable")[:count]]
        return columns

    def gains(self, pivots: Pivots, star: bool) -> tuple[Pivots, NDArray[np.float64]]:
        """The options, thinned if there are many, and what each takes off the total price."""
        if len(pivots.qubit) > _MOST_OPTIONS:
            pivots = pivots.subset(self.rng.permutation(len(pivots.qubit))[:_MOST_OPTIONS])
        after = self.price.take(self.weights + weight_changes(self.letters, pivots, star))
        return pivots, (self.price[self.weights] - after) @ self.urgency
