"""Follows all basis states at once through a circuit that never entangles any of them.

That holds for the constructions of multiply-controlled gates. Each qubit's two amplitudes are then
functions of the input's bits, which decision diagrams hold in polynomial space.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial, reduce
from operator import mul

import numpy as np

from qiskit_gms_plugin.verification.proof.diagrams import ONE, UNSURE, ZERO, Diagram, Diagrams
from qiskit_gms_plugin.verification.proof.steps import (
    HADAMARD,
    IDENTITY,
    Controlled,
    Couplings,
    Step,
    Turn,
    UnreadableError,
)

Phases = dict[tuple[int, ...], float]
"""The angle on the all-ones state of each of some sets of qubits."""

# An amplitude below this counts as zero, and an angle below the next. Both are charged as error.
_FAINT = 1e-8
_TINY = 1e-13


def turns_and_phases(steps: Sequence[Step]) -> Iterator[Turn | Phases]:
    """The same operator, global phase included, with all that entangles as phases."""
    for step in steps:
        if isinstance(step, Turn):
            yield step
        elif isinstance(step, Controlled):
            yield {tuple(step.qubits): step.high - step.low, tuple(step.qubits[:-1]): step.low}
        elif isinstance(step, Couplings):
            phases: Phases = defaultdict(float)
            for (i, j), angle in step.angles.items():
                first, second = sorted((step.qubits[i], step.qubits[j]))
                parts = ((), -0.5), ((first,), 1), ((second,), 1), ((first, second), -2)
                for qubits, share in parts:
                    phases[qubits] += share * step.sign * angle
            basis = [Turn(qubit, HADAMARD) for qubit in step.qubits]
            yield from basis
            yield phases
            yield from basis
        else:
            raise UnreadableError("a lemma holds something other than gates")


class BasisStates:
    """The state for each input. ``UnreadableError`` is raised if it stops being a product.

    The qubits' amplitudes come first, then the phases that wait, and then the matrices they owe.

    Args:
        diagrams: They hold the functions, and the sum of all errors in norm.
        inputs: The bit that each qubit starts as.
    """

    def __init__(self, diagrams: Diagrams, inputs: Mapping[int, Diagram]) -> None:
        self._diagrams = diagrams
        self._bits = dict(inputs)
        self._amplitudes: dict[int, tuple[Diagram, Diagram]] = {}
        self._owed = dict.fromkeys(inputs, IDENTITY)
        # By the qubits in superposition that a phase acts on: its angle under each condition.
        self._waiting: dict[tuple[int, ...], dict[Diagram, float]] = defaultdict(dict)
        self._factors: list[Diagram] = []

    def apply(self, step: Turn | Phases) -> None:
        """Go past a step."""
        if isinstance(step, Turn):
            self._owed[step.qubit] = step.matrix @ self._owed[step.qubit]
            return
        for qubit in {qubit for qubits in step for qubit in qubits}:
            self._settle(qubit)
        for qubits, angle in step.items():
            self.add_phase(qubits, angle)

    def add_phase(self, qubits: Sequence[int], angle: float) -> None:
        """A phase on the all-ones state of qubits that owe nothing."""
        own = tuple(sorted(qubit for qubit in qubits if qubit not in self._bits))
        tested = [qubit for qubit in qubits if qubit in self._bits]
        if len(own) > 1 and len(qubits) > 2:
            own, tested = (), list(qubits)
        condition = reduce(partial(self._diagrams.combine, _both), map(self._is_one, tested), ONE)
        if not own and len(qubits) > 2 and UNSURE in self._diagrams.values(condition):
            raise UnreadableError("a lemma entangles its qubits")
        terms = self._waiting[own]
        terms[condition] = terms.get(condition, 0.0) + angle

    def bit(self, qubit: int) -> Diagram | None:
        """The bit that a qubit holds, or None if it is in superposition."""
        self._settle(qubit)
        return self._bits.get(qubit)

    def amplitudes(self, qubit: int) -> tuple[Diagram, Diagram]:
        """The amplitudes of a qubit that is not entangled."""
        self._settle(qubit)
        return self._taken(qubit)

    def phase(self) -> Diagram:
        """The factor of the whole state, besides the amplitudes of the qubits."""
        return self._product([*self._factors, *self._phases(())])

    def _is_one(self, qubit: int) -> Diagram:
        if qubit in self._bits:
            return self._bits[qubit]
        worst = 0.0

        def rule(a: complex, b: complex) -> complex:
            nonlocal worst
            if (smaller := min(abs(a), abs(b))) > _FAINT:
                return UNSURE
            worst = max(worst, smaller)
            return abs(a) < abs(b)

        result = self._diagrams.combine(rule, *self._amplitudes[qubit])
        self._diagrams.error += 2 * worst
        return result

    def _settle(self, qubit: int) -> None:
        """Apply the matrix that a qubit owes, and see whether that makes it a bit."""
        if (matrix := self._owed[qubit]) is IDENTITY:
            return
        diagrams, self._owed[qubit] = self._diagrams, IDENTITY
        (a, b), (c, d) = matrix.tolist()
        if abs(b) < _TINY:
            diagrams.error += abs(b)
            self.add_phase((), cmath.phase(a))
            self.add_phase((qubit,), cmath.phase(d / a))
            return
        old = self._taken(qubit)
        self._bits.pop(qubit, None)
        self._amplitudes[qubit] = new = (
            diagrams.combine(lambda zero, one: a * zero + b * one, *old),
            diagrams.combine(lambda zero, one: c * zero + d * one, *old),
        )
        if UNSURE not in diagrams.values(bit := self._is_one(qubit)):
            self._bits[qubit] = bit
            self._factors.append(diagrams.combine(lambda zero, one: max(zero, one, key=abs), *new))

    def _taken(self, qubit: int) -> tuple[Diagram, Diagram]:
        """A qubit's amplitudes, after the phases that wait on it."""
        diagrams = self._diagrams
        if (bit := self._bits.get(qubit)) is not None:
            return diagrams.combine(lambda one, own: one - own, ONE, bit), bit
        for qubits in [key for key in self._waiting if len(key) > 1 and qubit in key]:
            if self._phases(qubits):
                raise UnreadableError("a lemma entangles its qubits")
        zero, one = self._amplitudes[qubit]
        one = diagrams.combine(mul, one, self._product(self._phases((qubit,))))
        self._amplitudes[qubit] = zero, one
        return zero, one

    def _phases(self, qubits: tuple[int, ...]) -> list[Diagram]:
        """Takes the phases that wait on some qubits, as factors."""
        factors = []
        for condition, angle in self._waiting.pop(qubits, {}).items():
            if abs(angle := math.remainder(angle, math.tau)) < _TINY:
                self._diagrams.error += abs(angle)
            elif condition != ZERO:
                rule = partial(_phase_if, np.exp(1j * angle).item())
                factors.append(self._diagrams.combine(rule, condition, ONE))
        return factors

    def _product(self, factors: Sequence[Diagram]) -> Diagram:
        # In this order the old and new bits of a sum come together, and only its carry is left.
        ordered = sorted(factors, key=self._diagrams.support)
        return reduce(partial(self._diagrams.combine, mul), ordered, ONE)


def _both(first: complex, second: complex) -> complex:
    return min(first.real, second.real)


def _phase_if(factor: complex, condition: complex, otherwise: complex) -> complex:
    return factor if condition else otherwise
