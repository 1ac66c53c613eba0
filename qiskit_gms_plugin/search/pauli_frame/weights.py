"""The weights of the greedy search, measured on public and generated circuits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin.hardware.trap import Hardware


class SearchWeights(NamedTuple):
    """One temperament of the search. Restarts vary it, since none is best on every circuit.

    Attributes:
        depth_discount: The urgency of a rotation against one that runs a round earlier.
        slack: The same against one with a longer chain of rotations behind it, per link.
        pair_price: The price of weight two, where weight one is 0 and weight three is 1.
        growth: How fast the price grows with the logarithm of the weight.
        tableau_weight: The urgency of keeping the final Clifford light.
        noise: The spread of the random factor on each urgency.
        candidates: How many programmable gates to draft at each step, to keep the best.
    """

    depth_discount: float
    slack: float
    pair_price: float
    growth: float
    tableau_weight: float
    noise: float
    candidates: int = 1


def weights_for(hardware: Hardware) -> SearchWeights:
    """Weight two is nearly as bad as any other where it cannot simply join the next gate."""
    usual = SearchWeights(
        depth_discount=0.45, slack=0.9, pair_price=0.6, growth=0.5, tableau_weight=0.1, noise=0.02
    )
    if hardware.uniform:
        return usual._replace(depth_discount=0.7, pair_price=0.88, growth=0.05)
    if hardware.fixed_angle:
        return usual._replace(depth_discount=0.4, pair_price=0.9, growth=0.3)
    return usual


def varied(usual: SearchWeights, rng: np.random.Generator) -> SearchWeights:
    return SearchWeights(
        depth_discount=usual.depth_discount + rng.uniform(-0.2, 0.2),
        slack=rng.uniform(0.7, 0.95),
        pair_price=min(usual.pair_price + rng.uniform(-0.2, 0.15), 0.97),
        growth=usual.growth * rng.uniform(0.4, 1.8),
        tableau_weight=float(rng.choice([0.03, 0.1, 0.2, 0.3])),
        noise=rng.uniform(0.05, 0.3),
        candidates=int(rng.integers(usual.candidates)) + 1,
    )
