"""Chooses the ion of each qubit, on a trap whose pairs couple at different rates."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.hardware.gate_size import strength
from qiskit_gms_plugin.program.ops import Program, as_dict

# A layer lasts about as long as this norm of its pairs' times.
_NORM = 3
# Stands for the slowness of a pair that cannot couple at all, over that of the slowest that can.
_UNCOUPLED = 1e4


def placement(program: Program, slowness: Reals, seed: int) -> list[int]:
    """The ion for each wire that seems to make a program's layers shortest, by swaps of two."""
    size, layers = len(slowness), [as_dict(op.angles) for op in program.couplings]
    keys = sorted({key for layer in layers for key in layer})
    finite = np.isfinite(slowness)
    if not keys or not (slowest := slowness[finite].max(initial=0.0)):
        return list(range(size))
    column = {key: index for index, key in enumerate(keys)}
    weights = np.zeros((len(keys), len(layers)))
    for place, layer in enumerate(layers):
        weights[[column[key] for key in layer], place] = [
            strength(a) ** _NORM for a in layer.values()
        ]
    powers = np.where(finite, slowness / slowest, _UNCOUPLED) ** _NORM
    firsts, seconds = np.array(keys).T
    busy = {*firsts.tolist(), *seconds.tolist()}
    swaps = np.array([each for each in itertools.combinations(range(size), 2) if busy & {*each}])

    def costs(orders: NDArray[np.intp]) -> Reals:
        return ((powers[orders[:, firsts], orders[:, seconds]] @ weights) ** (1 / _NORM)).sum(
            axis=1
        )

    rng, work = np.random.default_rng(seed), 0.0
    best, least = np.arange(size), np.inf
    most = max(int(tuning.PLACEMENT_WORK / 200 / (weights.size + 20 * len(keys))), 16)
    for start in range(tuning.PLACEMENT_STARTS):
        order = rng.permutation(size) if start else np.arange(size)
        cost = costs(order[None])[0]
        while work < tuning.PLACEMENT_WORK:
            tried = swaps if len(swaps) <= most else rng.choice(swaps, most, replace=False)
            orders = np.tile(order, (len(tried), 1))
            np.put_along_axis(orders, tried, order[tried[:, ::-1]], axis=1)
            found = costs(orders)
            work += len(tried) * (weights.size + 20 * len(keys))
            if found.min() < cost * (1 - 1e-9):
                order, cost = orders[found.argmin()], found.min()
            elif tried is swaps:
                break
        if cost < least * (1 - 1e-9):
            best, least = order, cost
    return list(best.tolist())
