"""Keeps the best of some legal, equivalent programs, by the cost model's score."""

from __future__ import annotations

import math

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.cost import CostModel, Score
from qiskit_gms_plugin.program.angles import quarter_turns
from qiskit_gms_plugin.program.ops import Program


class Ranking:
    """The best program so far. Of equals, the first stays.

    Args:
        cost: The cost model.
        exact: Score every program that could win, and not only those whose prices are close.

    Attributes:
        price: The lowest price so far, which a search must come near to be worth finishing.
    """

    def __init__(self, cost: CostModel, exact: bool = False) -> None:
        self.price = math.inf
        self._cost, self._exact = cost, exact
        self._best: Program | None = None
        self._score: Score | None = None

    @property
    def best(self) -> Program:
        """The program with the lowest score."""
        if self._best is None:
            raise ArithmeticError("No search produced a circuit.")
        return self._best

    def add(self, legal: Program, price: float | None = None) -> float:
        """Rank a program, and return its price. A caller that knows the price passes it."""
        cost = self._cost
        price = cost.price(legal) if price is None else price
        # A score takes time, and is needed only where the prices are close.
        if self._best is None or (self.price > cost.cutoff(price) and not self._exact):
            self._best, self._score = legal, None
        elif legal is not self._best:
            is_close = price <= cost.cutoff(self.price)
            if is_close or self._exact:
                self._score = self._score or cost.score(self._best)
                may_win = is_close or cost.floor(legal) <= self._score[0]
                if may_win and (score := cost.score(legal)) < self._score:
                    self._best, self._score = legal, score
        self.price = min(self.price, price)
        return price


def is_in_few_layers(program: Program, ranking: Ranking) -> bool:
    """Whether a wide program runs in so few layers of its own rotations that no frame helps."""
    if program.num_qubits <= tuning.WIDE or math.isinf(ranking.price):
        return False
    best = ranking.best
    if best.num_gates() * tuning.SHALLOW_PAIRS > program.num_pairs():
        return False
    angles = (angle for op in best.couplings for angle in op.angles.values())
    cliffords = sum(quarter_turns(angle) is not None for angle in angles)
    return cliffords <= tuning.SHALLOW_CLIFFORDS * best.num_pairs()
