"""The matrix of some gates on two qubits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import cos, sin

Index = cython.typedef(cython.Py_ssize_t)
Real = cython.typedef(cython.double)
Complex = cython.typedef(cython.doublecomplex)
Table = cython.typedef(cython.double[:, ::1])
Gate = tuple[complex, complex]


def matrix_of(steps: Sequence[tuple[int, Gate] | float], low: Index) -> Any:
    """The product of local gates, each with its qubit, and ZZ rotations, each by its angle.

    The qubit ``low`` is the low bit of the index.
    """
    # Each entry is its real part and then its imaginary part.
    result = np.zeros((4, 8))
    parts: Table = result.data
    row: Index
    for row in range(4):
        parts[row, 2 * row] = 1.0
    for step in steps:
        if isinstance(step, float):
            half: Real = step / 2
            _mix(parts, 0, 1, complex(cos(half), -sin(half)), 0j)
            _mix(parts, 3, 2, complex(cos(half), -sin(half)), 0j)
        else:
            qubit, (a, b) = step
            bit: Index = 1 if qubit == low else 2
            _mix(parts, 0, bit, a, b)
            _mix(parts, 3 - bit, 3, a, b)
    return result.view(complex)


@cython.cfunc
def _mix(parts: Table, first: Index, second: Index, a: Complex, b: Complex) -> cython.void:
    """Apply ``[[a, -b*], [b, a*]]`` to two rows."""
    column: Index
    for column in range(0, 8, 2):
        u: Complex = complex(parts[first, column], parts[first, column + 1])
        v: Complex = complex(parts[second, column], parts[second, column + 1])
        u, v = a * u - b.conjugate() * v, b * u + a.conjugate() * v
        parts[first, column], parts[first, column + 1] = u.real, u.imag
        parts[second, column], parts[second, column + 1] = v.real, v.imag
