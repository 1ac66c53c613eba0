"""What a run of the greedy search finds, and the cost model's price for its steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.clifford.moves import CZLayer, Move
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.gate_size import GateSize, drive_of, strength
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Pair
from qiskit_gms_plugin.rewrites.replay import Run
from qiskit_gms_plugin.search.settings import Settings


class Plan(NamedTuple):
    """Moves and runs of rotations, and the cost model's price for them."""

    price: float
    steps: Sequence[Move | Run]


def step_price(moves: Sequence[Move], couplings: dict[Pair, Angle], cost: CostModel) -> float:
    """The price of some couplings and then some moves. Where layers merge, the first joins them."""
    if moves and cost.trap.merges_freely and isinstance(moves[0], CZLayer):
        first, moves = _gate_price(moves[0], couplings, cost), moves[1:]
    else:
        first = cost.cheapest_form(couplings)[0]
    return first + sum(move_price(move, cost) for move in moves)


def move_price(move: Move, cost: CostModel) -> float:
    """The price of the gates that make one move."""
    if cost.trap.merges_freely and isinstance(move, CZLayer):
        return _gate_price(move, {}, cost)
    return cost.cheapest_form(move.angles)[0]


def _gate_price(layer: CZLayer, couplings: dict[Pair, Angle], cost: CostModel) -> float:
    """The price of a CZ layer and some more couplings as one gate, without listing pairs."""
    if cost.trap.ions_differ:
        return cost.cheapest_form({**layer.angles, **couplings})[0]
    rows, pairs = layer.graph.rows, layer.edges
    coupling, members = float(pairs), set(rows)
    for (first, second), angle in couplings.items():
        is_edge = rows.get(first, 0) >> second & 1
        coupling += -strength(angle) if is_edge else strength(angle)
        members.update((first, second))
        pairs += not is_edge
    if not members:
        return 0.0
    drive = 0.0
    if cost.weighs_drive:
        matrix = layer.adjacency().astype(float)
        for (first, second), angle in couplings.items():
            matrix[second, first] = abs(matrix[second, first] - strength(angle))
        drive = drive_of(matrix[np.ix_(*[sorted(members)] * 2)])
    return cost.gate(GateSize(len(members), pairs, coupling, drive))


def is_too_dense(pairs: float, settings: Settings, most: float | None = None) -> bool:
    """Whether a plan of so many pairs outgrows the memory, and another search can stand in."""
    return pairs > (most or tuning.MOST_PLANNED_PAIRS) and settings.strategy == "auto"
