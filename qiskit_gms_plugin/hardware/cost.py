"""The one cost model. Searches, recipes and lowering go by its prices, and ranking by its score.

A *score* is exact: it is made of the ``Resources`` of the circuit that would be emitted. A *price*
is a sum over global gates that estimates the score before local pulses and their timing are known.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware import resources
from qiskit_gms_plugin.hardware.gate_size import IMPOSSIBLE, GateSize, size_of
from qiskit_gms_plugin.hardware.layer_forms import Form
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.ops import Angles, Cliques, Fence, Program

OBJECTIVES = ("count", "error", "duration")

Score = tuple[float, float]
"""The objective, and then what breaks a tie. Less is better."""

# So small that no circuit's couplings add up to a gate, and large enough to survive the sum.
_TIE_BREAK = 2.0**-30
# Layers up to this many couplings recur often enough to remember.
_LARGEST_REMEMBERED = 12


@dataclass(frozen=True)
class CostModel:
    """What programs cost on a trap under an objective.

    Attributes:
        trap: The trap.
        objective: ``"count"`` is the global gates, and then their total coupling. ``"error"`` is
            minus the logarithm of the estimated success. ``"duration"`` is the time, and then that.
        num_qubits: The qubits of the whole circuit, which all dephase while a part of it runs.
    """

    trap: Trap
    objective: str = "count"
    num_qubits: int = 0
    _forms: dict[object, tuple[float, Form]] = field(
        default_factory=dict, init=False, compare=False
    )

    @property
    def counts_gates(self) -> bool:
        """Whether a price is a number of gates, so that the documented bounds on those apply."""
        return self.objective == "count"

    def gate(self, size: GateSize) -> float:
        """The price of one legal global gate, with the local pulses to be expected before it."""
        if self.counts_gates:
            return size.pulses + _TIE_BREAK * size.coupling
        errors = self.trap.errors
        duration = size.duration(errors) + errors.local_duration
        duration += (size.pulses - 1) * errors.flip_duration
        pulses = tuning.PULSES_PER_QUBIT * size.width * math.log1p(-errors.local_error)
        failure = self.num_qubits * duration / (2 * errors.t2) - pulses - size.log_success(errors)
        return failure if self.objective == "error" else duration + _TIE_BREAK * failure

    @property
    def weighs_drive(self) -> bool:
        """Whether a price depends on ``GateSize.drive``, which takes time to find."""
        errors = self.trap.errors
        return not self.counts_gates and bool(errors.drive_error or errors.gms_duration_per_drive)

    @cached_property
    def edge_share(self) -> float:
        """From 0 to 1: the price of one more pair in a gate, over that of a gate for that pair."""
        if self.trap.ions_differ:
            return tuning.TIMED_EDGE_SHARE
        one = self.gate(GateSize(2, 1, 1.0, 1.0))
        return min(self.gate(GateSize(4, 2, 2.0, 2.0)) / one - 1, 1.0) if one else 0.0

    @cached_property
    def least_gate(self) -> float:
        """A lower bound on the price of any gate."""
        return self.gate(GateSize(2, 1, 0.0, time=0.0 if self.trap.ions_differ else None))

    def most_gates(self, price: float) -> float:
        """An upper bound on the gates that a price pays for."""
        return price // self.least_gate if self.least_gate and price < math.inf else math.inf

    def cutoff(self, best: float) -> float:
        """The highest price at which a program may still outscore one of the price ``best``."""
        is_exact = self.counts_gates and not self.trap.ions_differ
        return self.most_gates(best) + 0.99 if is_exact else tuning.ESTIMATE_MARGIN * best

    def cheapest_form(self, angles: Angles) -> tuple[float, Form]:
        """The price of a layer of couplings, and the trap's way to make it at that price."""
        if not angles:
            return 0.0, ()
        if type(angles) is Cliques:
            is_small, key = True, (*map(tuple, angles.groups), angles.angle)
            is_bound = type(angles.angle) is float
        else:
            is_small = len(angles) <= _LARGEST_REMEMBERED
            is_bound = is_small and set(map(type, angles.values())) == {float}
            key = tuple(angles.items()) if is_bound else ()
        if not (is_small and is_bound):
            return self._choose(angles)
        if key not in self._forms:
            self._forms[key] = self._choose(angles)
        return self._forms[key]

    def _choose(self, angles: Angles) -> tuple[float, Form]:
        priced = (
            (self._sum(size for part in form for size in part.sizes()), form)
            for form in self.trap.layer_forms(angles)
        )
        return min(priced, key=lambda each: each[0])

    def _sum(self, sizes: Iterable[GateSize]) -> float:
        return sum(map(self.gate, sizes))

    def price(self, program: Program) -> float:
        """The price of a legal program. For any other, that with each layer taken for one gate."""
        return self._sum(self.trap.size_of(op.angles, len(op.qubits)) for op in program.couplings)

    def floor(self, legal: Program) -> float:
        """A lower bound on a legal program's objective: what its global gates alone cost.

        With a coupling matrix it is only likely: a sure one would spare few linear programs.
        """
        if self.trap.ions_differ:
            return tuning.TIMED_FLOOR * self.price(legal)
        if self.counts_gates:
            return legal.num_gates()
        errors = self.trap.errors
        sizes = [size_of(op.angles, len(op.qubits)) for op in legal.couplings]
        if self.trap.angle_range[0] >= 0:
            # Moving an angle into range may shrink it.
            sizes = [GateSize(size.width, size.pairs, 0.0) for size in sizes]
        duration = sum(size.duration(errors) for size in sizes)
        if self.objective == "duration":
            return duration
        dephasing = self._width(legal) * math.log1p(-errors.dephasing(duration))
        return -dephasing - sum(size.log_success(errors) for size in sizes)

    def score(self, legal: Program) -> Score:
        """A legal program's exact cost, unless that takes a large linear program for each layer."""
        errors = self.trap.errors
        if self.trap.ions_differ:
            sizes = [self.trap.size_of(op.angles) for op in legal.couplings]
            is_possible = all(size.pulses < IMPOSSIBLE / 2 for size in sizes)
            if not is_possible or self.trap.num_qubits > tuning.WIDEST_EXACT_LAYER:
                return self._sum(sizes), legal.num_gates()
            if self.counts_gates:
                usages = resources.usages_of(self.trap.to_native(legal), errors)
                gates = [usage.gate for usage in resources.flattened(usages) if usage.gate]
                return len(gates), round(math.fsum(size.coupling for size in gates), 9)
        if self.counts_gates:
            # Local pulses change neither figure, so they need not be made.
            shifted = self.trap.in_angle_range(legal)
            sizes = [size_of(op.angles, len(op.qubits)) for op in shifted.couplings]
            for body in (body for op in legal.ops if type(op) is Fence for body in op.bodies):
                sizes += [
                    u.gate for u in resources.flattened(resources.usages_of(body, errors)) if u.gate
                ]
            return len(sizes), round(math.fsum(size.coupling for size in sizes), 9)
        usages = resources.usages_of(self.trap.to_native(legal), errors)
        duration = resources.total_duration(usages, errors)
        failure = resources.log_failure(usages, self._width(legal), duration, errors)
        if self.objective == "duration":
            return round(duration, 12), round(failure, 12)
        return round(failure, 12), legal.num_gates()

    def _width(self, program: Program) -> int:
        return max(self.num_qubits, program.num_qubits)
