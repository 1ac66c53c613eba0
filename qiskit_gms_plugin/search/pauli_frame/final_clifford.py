"""The end of a plan: moves that make the Clifford which is left local."""

from __future__ import annotations

import math

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import MOST_CZ_LAYERS
from qiskit_gms_plugin.clifford.sparse_layers import sparse_layers
from qiskit_gms_plugin.hardware.gate_size import GateSize
from qiskit_gms_plugin.search.pauli_frame.plans import Plan, is_too_dense, move_price
from qiskit_gms_plugin.search.settings import Settings


class FinalClifford:
    """Plans for tableaux. ``work`` counts what they took, the same on every machine."""

    def __init__(self, settings: Settings) -> None:
        self.work = 0
        self._settings, self._cost = settings, settings.cost

    def plan(self, tableau: PauliArray, limit: float, rng: np.random.Generator) -> Plan | None:
        """The cheapest plan found, if its price is below ``limit``."""
        sparse = self._sparse(tableau, limit, rng)
        return self._in_fewest_gates(tableau, sparse.price if sparse else limit) or sparse

    def _sparse(self, tableau: PauliArray, limit: float, rng: np.random.Generator) -> Plan | None:
        """Single edges as far as they go and then the rest, for less than ``limit``."""
        if not self._settings.weighs_edges or tableau.num_qubits > tuning.WIDEST_DESCENT:
            return None
        price, layers = 0.0, []
        for layer in sparse_layers(tableau, rng):
            self.work += 4
            if (price := price + move_price(layer, self._cost)) >= limit:
                return None
            layers.append(layer)
            tableau = layer.conjugate(tableau)
        rest = self._in_fewest_gates(tableau, limit - price)
        return None if rest is None else Plan(price + rest.price, [*layers, *rest.steps])

    def _dense_price(self, tableau: PauliArray) -> float:
        """A low guess at the price of a Clifford in the fewest gates."""
        excess = tableau.weights() - 1
        width, edges = int(np.count_nonzero(excess)) // 2, int(excess.sum()) // 4
        return (
            self._cost.gate(GateSize(width, edges, edges, math.sqrt(edges) + width / 2))
            if edges
            else 0.0
        )

    def _in_fewest_gates(self, tableau: PauliArray, limit: float) -> Plan | None:
        """The cheapest of the trap's syntheses, for less than ``limit``."""
        permute = self._settings.permute and not self._settings.spectators
        is_guessed = self._settings.weighs_edges and not self._settings.trap.ions_differ
        if is_guessed and self._dense_price(tableau) > limit:
            return None
        if tableau.num_qubits > tuning.VERY_WIDE and is_too_dense(
            tableau.weights().sum() / 2, self._settings, tuning.MOST_VERY_WIDE_PAIRS
        ):
            return None
        best, size = None, tableau.num_qubits
        for place, synthesise in enumerate(self._settings.trap.clifford_syntheses()):
            most = self._cost.most_gates(limit)
            if place and most <= 1:
                break
            self.work += 3 * size if place else 4 * int(min(most, MOST_CZ_LAYERS)) ** 2
            if (moves := synthesise(tableau, permute, most)) is None:
                continue
            if (price := sum(move_price(move, self._cost) for move in moves)) < limit:
                best, limit = Plan(price, moves), price
        return best
