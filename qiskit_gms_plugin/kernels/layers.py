"""Puts couplings into layers, each as early as the axes of its qubits allow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import cython
from cython.cimports.libc.math import ceil, fabs

Index = cython.typedef(cython.Py_ssize_t)
Real = cython.typedef(cython.double)
Complex = cython.typedef(cython.doublecomplex)
Gate = tuple[complex, complex]
Pair = tuple[int, int]

PI = cython.declare(cython.double, 3.141592653589793)
# What floating point leaves of a zero: in a gate after many products, and in an angle.
NOISE = cython.declare(cython.double, 1e-11)
ANGLE_NOISE = cython.declare(cython.double, 1e-10)

_new = tuple.__new__


@cython.final
@cython.cclass
class _Qubit:
    """It owes the gate ``(a, b)``, has its axis from layer ``opens``, and is idle from ``free``."""

    a: Complex
    b: Complex
    opens: Index
    free: Index

    def __init__(self) -> None:
        self.a, self.b, self.opens, self.free = 1 + 0j, 0j, 0, 0


@cython.final
@cython.cclass
class Layers:
    """``gaps[k]`` are the local gates before layer ``k``, as ``local_type(qubit, gate)``."""

    gaps = cython.declare(object, visibility="readonly")
    local_type: Any
    qubits: list[_Qubit]

    def __init__(self, num_qubits: Index, local_type: Any) -> None:
        self.gaps, self.local_type = defaultdict(list), local_type
        self.qubits = [_Qubit() for _ in range(num_qubits)]

    def apply(self, qubit: Index, gate: Gate) -> None:
        """Owe a local gate."""
        own: _Qubit = self.qubits[qubit]
        a: Complex = gate[0]
        b: Complex = gate[1]
        own.a, own.b = a * own.a - b.conjugate() * own.b, b * own.a + a.conjugate() * own.b

    def place(self, qubits: Sequence[int]) -> tuple[int, list[int]]:
        """The first layer for rotations about Z on some qubits, and those whose Z points down.

        Those on one qubit alone take no layer, and belong in the gap before it.
        """
        layer: Index = 0
        down = []
        own: _Qubit
        for qubit in qubits:
            own = self.qubits[qubit]
            if _is_noise(own.a):
                down.append(qubit)
            elif not _is_noise(own.b):
                self.pay_at(qubit, own.free)
            layer = max(layer, own.opens)
        for qubit in qubits if len(qubits) > 1 else ():
            own = self.qubits[qubit]
            own.free = max(own.free, layer + 1)
        return layer, down

    def pay(self, qubits: Sequence[int], earliest: Index) -> int:
        """Pay what some qubits owe, in the first gap from which they are all idle. Returns that."""
        own: _Qubit
        for qubit in qubits:
            own = self.qubits[qubit]
            earliest = max(earliest, own.free)
        for qubit in qubits:
            self.pay_at(qubit, earliest)
        return earliest

    @cython.cfunc
    def pay_at(self, qubit: Any, gap: Index) -> cython.void:
        own: _Qubit = self.qubits[qubit]
        if own.a != 1 or own.b != 0:
            self.gaps[gap].append(_new(self.local_type, (qubit, (own.a, own.b))))
        own.a, own.b, own.opens, own.free = 1 + 0j, 0j, gap, gap


@cython.cfunc
@cython.exceptval(check=False)
def _is_noise(value: Complex) -> cython.bint:
    return value.real * value.real + value.imag * value.imag < NOISE * NOISE


def reduced_sum(parts: Iterable[Any]) -> tuple[dict[Pair, Any], dict[int, int]]:
    """The sum of some couplings, each known angle brought into (-pi/2, pi/2], zeros left out.

    Also returns how many times pi that took off the couplings of each qubit.
    """
    total: dict[Pair, Any] = {}
    for part in parts:
        for key, angle in part.items():
            earlier = total.get(key)
            total[key] = angle if earlier is None else earlier + angle
    counts: dict[int, int] = {}
    changed = []
    for key, angle in total.items():
        if isinstance(angle, float):
            value: Real = angle
            turns: Index = int(ceil(value / PI - 0.5 - ANGLE_NOISE))
            if turns:
                for qubit in key:
                    counts[qubit] = counts.get(qubit, 0) + turns
            if turns or fabs(value) < NOISE:
                changed.append((key, value - turns * PI))
    for key, value in changed:
        if fabs(value) < NOISE:
            del total[key]
        else:
            total[key] = value
    return total, counts
