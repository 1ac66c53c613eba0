"""Feeds one circuit and then the inverse of another into a product, where they should cancel."""

from __future__ import annotations

import cmath
import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from qiskit_gms_plugin.verification.proof.diagonal import as_clifford
from qiskit_gms_plugin.verification.proof.product import Mark, Product
from qiskit_gms_plugin.verification.proof.steps import (
    HADAMARD,
    IDENTITY,
    Controlled,
    Couplings,
    Fence,
    Step,
    Swap,
    Turn,
    in_blocks,
    is_phase,
)

_EXACT = 1e-12
# What is left in the end may be rounded up to this. Like all rounding, it counts as error.
_LARGEST_RESIDUE = 1e-5


def cancelled(
    first: Sequence[Step],
    second: Sequence[Step],
    numbers: Mapping[int, int],
    product: Product,
) -> Product:
    """The product of two lists of steps, as short as it can be made.

    Args:
        first: The compiled circuit or its inverse.
        second: The source's inverse, or the source. Its blocks show where to multiply out.
        numbers: By the identity of each marked step, its number: negative in the source.
        product: An empty product to fill.
    """
    feeder = _Feeder(product, numbers)
    for step in first:
        feeder.feed(step)
    feeder.couple_all()
    product.clusters = True
    for block in in_blocks(second):
        for step in block:
            feeder.feed(step)
            feeder.couple_all()
        if (
            len(block) > 1
            and isinstance(last := block[-1], Couplings | Swap)
            and len(last.qubits) == 2
        ):
            product.shorten_on(*last.qubits)
    for qubit in range(len(product.tableau.rows) // 2):
        feeder.settle(qubit)
    return shortened(product)


def shortened(product: Product) -> Product:
    """Rotations that have cancelled may have kept others apart, so those join again."""
    noise = product.noise
    for each in (noise, _LARGEST_RESIDUE):
        product.noise, before = each, math.inf
        while 0 < len(product.rotations) < before:
            before = len(product.rotations)
            product.rejoin(product.rotations)
    product.noise = noise
    if (found := as_clifford(product.rotations, noise)) is not None:
        product.rejoin(found[0])
        product.error += found[1]
    return product


class _Feeder:
    """Holds back what commutes with XX, so that only the sum of many pulses reaches the product.

    The product, then the open couplings and then each qubit's owed matrix are all that was fed.
    """

    def __init__(self, product: Product, numbers: Mapping[int, int]) -> None:
        self._product, self._numbers = product, numbers
        self._owed = [IDENTITY] * (len(product.tableau.rows) // 2)
        self._open: dict[int, dict[int, float]] = {}

    def feed(self, step: Step) -> None:
        if isinstance(step, Turn):
            self._owed[step.qubit] = step.matrix @ self._owed[step.qubit]
        elif isinstance(step, Couplings):
            self._add(step)
        elif isinstance(step, Swap):
            first, second = step.qubits
            self._couple(first)
            self._couple(second)
            self._owed[first], self._owed[second] = self._owed[second], self._owed[first]
            rows = self._product.tableau.rows
            for a, b in ((2 * first, 2 * second), (2 * first + 1, 2 * second + 1)):
                rows[a], rows[b] = rows[b], rows[a]
        else:
            self._mark(step)

    def _add(self, step: Couplings) -> None:
        signs = [self._align(qubit) for qubit in step.qubits]
        rows = [self._open.setdefault(qubit, {}) for qubit in step.qubits]
        for (i, j), angle in step.angles.items():
            total = rows[i].get(step.qubits[j], 0.0) + step.sign * signs[i] * signs[j] * angle
            rows[i][step.qubits[j]] = rows[j][step.qubits[i]] = total

    def _couple(self, qubit: int) -> None:
        for other, angle in self._open.pop(qubit, {}).items():
            del self._open[other][qubit]
            self._product.rotate(1 << qubit | 1 << other, 0, angle)

    def couple_all(self) -> None:
        for qubit in list(self._open):
            self._couple(qubit)

    def _align(self, qubit: int) -> int:
        """Leave a qubit owing only what keeps its axis X, and say whether that reverses it."""
        (a, b), (c, _) = (HADAMARD @ self._owed[qubit] @ HADAMARD).tolist()
        if min(abs(a), abs(c)) < _EXACT:
            self._product.error += 2 * min(abs(a), abs(c))
            return 1 if abs(c) < _EXACT else -1
        self._couple(qubit)
        tilt, first = 2 * math.atan2(abs(c), abs(a)), cmath.phase(1j * b / a)
        self._product.rotate(1 << qubit, 0, first)
        self._product.rotate(0, 1 << qubit, tilt)
        last = cmath.phase(1j * c / a)
        self._owed[qubit] = HADAMARD @ np.diag([1, cmath.exp(1j * last)]) @ HADAMARD
        return 1

    def settle(self, qubit: int) -> None:
        """Feed all that a qubit owes."""
        sign = self._align(qubit)
        self._couple(qubit)
        (a, b), (c, d) = (HADAMARD @ self._owed[qubit] @ HADAMARD).tolist()
        if sign < 0:
            self._product.rotate(0, 1 << qubit, math.pi)
        self._product.rotate(1 << qubit, 0, cmath.phase(d / a if sign > 0 else c / b))
        self._owed[qubit] = IDENTITY

    def _mark(self, step: Controlled | Fence) -> None:
        number = self._numbers[id(step)]
        parts: list[tuple[int, int, Hashable]] = []
        for place, qubit in enumerate(step.qubits):
            self.settle(qubit)
            if isinstance(step, Controlled):
                # Controls may change places, and so may the target of a mere phase.
                is_target = qubit == step.qubits[-1] and not is_phase(step)
                parts.append((0, 1 << qubit, (len(step.qubits), round(step.high, 4), is_target)))
                continue
            parts.append((0, 1 << qubit, (step.name, place, "Z")))
            if step.name != "measure":
                parts.append((1 << qubit, 0, (step.name, place, "X")))
        # One circuit runs backwards. Which does not matter, since only operators are compared.
        for x, z, part in parts[:: 1 if number > 0 else -1]:
            self._product.rotate(x, z, math.copysign(1.0, number), Mark(number, part))
