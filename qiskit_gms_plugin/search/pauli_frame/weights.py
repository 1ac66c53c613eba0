"""The weights that steer a run of the greedy search, and the potential that they make."""

from __future__ import annotations

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.kernels import dependencies
from qiskit_gms_plugin.search.pauli_frame.rotation_dag import (
    Window,
)
from qiskit_gms_plugin.search.settings import Settings

# Beyond this many links of slack, a rotation's urgency falls no further.
_MOST_SLACK = 12


def styles(settings: Settings) -> list[tuning.SearchWeights]:
    """The weights of the first runs. Later ones vary the best of them."""
    own, share = settings.trap.search_weights, settings.cost.edge_share
    if not settings.weighs_edges:
        scale = min(tuning.EDGE_PRICE_QUBITS / max(settings.cost.num_qubits, 1), 1.0)
        return [own._replace(edge_price=own.edge_price * scale)]
    sparse = tuning.SPARSE_WEIGHTS
    if settings.trap.merges_freely:
        sparse = sparse._replace(edge_price=sparse.edge_price * share)
    return [sparse, own._replace(edge_price=tuning.STAR_EDGE_PRICE * share)]


def varied(usual: tuning.SearchWeights, rng: np.random.Generator) -> tuning.SearchWeights:
    """Random weights around the usual ones, since none are best on every circuit."""
    return usual._replace(
        depth_discount=usual.depth_discount + rng.uniform(-0.2, 0.2),
        slack_discount=rng.uniform(0.7, 0.95),
        pair_price=min(usual.pair_price + rng.uniform(-0.2, 0.15), 0.97),
        growth=usual.growth * rng.uniform(*((0.7, 1.4) if usual.sparse else (0.4, 1.8))),
        tableau_weight=usual.tableau_weight * float(rng.choice([0.3, 1.0, 2.0, 3.0])),
        noise=rng.uniform(0.05, 0.3),
        candidates=int(rng.integers(usual.candidates)) + 1,
        edge_price=usual.edge_price and usual.edge_price * rng.uniform(0.4, 1.6),
        stars=rng.random() < 0.3,
    )


class Potential:
    """Turns search weights into the urgency of each Pauli and the price of each weight."""

    def __init__(self, weights: tuning.SearchWeights, size: int) -> None:
        self.weighs_tableau = bool(weights.tableau_weight) and size <= tuning.WIDEST_WEIGHED_TABLEAU
        self.prices = 1.0 + weights.growth * np.log(np.maximum(np.arange(size + 4) - 2.0, 1.0))
        if weights.sparse:
            beyond_pair = np.maximum(np.arange(size + 4) - 2.0, 0.0)
            self.prices = weights.pair_price + beyond_pair**weights.growth
        self.prices[:3] = 0.0, 0.0, weights.pair_price
        self._by_depth = (weights.depth_discount ** np.arange(tuning.LOOKAHEAD_DEPTH + 1)).data
        self._by_slack = (weights.slack_discount ** np.arange(_MOST_SLACK + 1)).data
        self._images, self._tableau_weight = 3 * size, weights.tableau_weight

    def urgency(self, window: Window) -> Reals:
        """Of a window's rotations, and then of the tableau's images if those are weighed."""
        images = self._images if self.weighs_tableau else 0
        urgency = dependencies.urgencies(
            window.depths.data, window.heights.data, self._by_depth, self._by_slack, images
        )
        if images:
            nearness = self._by_depth[window.depths[-1]] if window.reaches_end else 0.0
            urgency[-images:] = self._tableau_weight * (0.05 + nearness)
        return urgency
