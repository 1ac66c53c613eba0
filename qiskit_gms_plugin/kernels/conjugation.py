"""Conjugates many Paulis by Cliffords, by row operations on their bits."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import (
    bit_of,
    check_signals,
    count_ones,
    lowest_one,
)

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Words = cython.typedef(cython.ulonglong[::1])
Rows = cython.typedef(cython.ulonglong[:, ::1])
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])
Integers = cython.typedef(cython.int[::1])

# The instructions of a Clifford circuit's code. Each is its kind, a value, a count, and that many
# operands. A factor of a Pauli is 4 * qubit + letter.
ROTATE = cython.declare(cython.int, 0)  # quarter turns; factors
CZ = cython.declare(cython.int, 1)  # a qubit; its partners
OBSERVE = cython.declare(cython.int, 2)  # nothing; factors


def after_cz_layer(paulis: Paulis, axes: Rows, rows: Rows) -> Any:
    """Unsigned Paulis after a CZ layer with the symmetric matrix ``rows``, about ``axes``.

    A Pauli that anticommutes with the axes on the qubits ``c`` gains the axes on ``rows @ c``.
    """
    result = np.array(paulis)
    out: Paulis = result.data
    index: Index
    word: Index
    other: Index
    for index in range(paulis.shape[0]):
        check_signals()
        for word in range(paulis.shape[2]):
            left: Word = (paulis[index, 0, word] & axes[1, word]) ^ (
                paulis[index, 1, word] & axes[0, word]
            )
            while left:
                qubit: Index = 64 * word + lowest_one(left)
                left &= left - 1
                for other in range(paulis.shape[2]):
                    out[index, 0, other] ^= rows[qubit, other] & axes[0, other]
                    out[index, 1, other] ^= rows[qubit, other] & axes[1, other]
    return result


def after_transvections(paulis: Paulis, axes: Paulis) -> Any:
    """Unsigned Paulis after a quarter turn about each of ``axes`` in order."""
    result = np.array(paulis)
    out: Paulis = result.data
    axis: Index
    index: Index
    word: Index
    for axis in range(axes.shape[0]):
        check_signals()
        for index in range(out.shape[0]):
            odd: Word = 0
            for word in range(out.shape[2]):
                odd ^= out[index, 0, word] & axes[axis, 1, word]
                odd ^= out[index, 1, word] & axes[axis, 0, word]
            if count_ones(odd) & 1:
                for word in range(out.shape[2]):
                    out[index, 0, word] ^= axes[axis, 0, word]
                    out[index, 1, word] ^= axes[axis, 1, word]
    return result


def after_tableau(paulis: Paulis, images: Paulis) -> Any:
    """Unsigned Paulis after the Clifford that takes ``X_0, Z_0, X_1, ...`` to ``images``."""
    result = np.zeros_like(paulis)
    out: Paulis = result.data
    index: Index
    half: Index
    word: Index
    other: Index
    for index in range(paulis.shape[0]):
        check_signals()
        for half in range(2):
            for word in range(paulis.shape[2]):
                left: Word = paulis[index, half, word]
                while left:
                    image: Index = 2 * (64 * word + lowest_one(left)) + half
                    left &= left - 1
                    for other in range(paulis.shape[2]):
                        out[index, 0, other] ^= images[image, 0, other]
                        out[index, 1, other] ^= images[image, 1, other]
    return result


def pulled_back(code: Integers, num_qubits: Index, count: Index) -> tuple[Any, Any]:
    """``C^dagger P C`` for each of the ``count`` Paulis ``P`` that a circuit's code observes.

    ``C`` is the circuit up to that point. Returns the Paulis, and 1 for each that is negated.
    """
    size: Index = 2 * num_qubits
    words: Index = (num_qubits + 63) // 64
    # The inverse tableau, a row for products, and the results. Each row is i^power X^x Z^z.
    table = np.zeros((size + 1 + count, 2, words), np.uint64)
    phases = np.zeros(size + 1 + count, np.intc)
    rows: Paulis = table.data
    powers: Integers = phases.data
    row: Index
    place: Index
    for row in range(size):
        rows[row, row & 1, row >> 7] = bit_of(row >> 1)
    observed: Index = size + 1
    start: Index = 0
    while start < code.shape[0]:
        check_signals()
        kind: cython.int = code[start]
        value: cython.int = code[start + 1]
        end: Index = start + 3 + code[start + 2]
        if kind == CZ:
            for place in range(start + 3, end):
                _multiply(rows, powers, 2 * value, 2 * code[place] + 1)
                _multiply(rows, powers, 2 * code[place], 2 * value + 1)
        elif kind == OBSERVE:
            _product(rows, powers, observed, code, start + 3, end)
            for place in range(words):
                powers[observed] -= count_ones(rows[observed, 0, place] & rows[observed, 1, place])
            observed += 1
        elif kind == ROTATE and value & 3:
            # A row Q that anticommutes with the axis P becomes Q (-iP)^turns.
            _product(rows, powers, size, code, start + 3, end)
            for place in range(2 * (start + 3), 2 * end):
                if code[place >> 1] & 2 >> (place & 1):
                    row = 2 * (code[place >> 1] >> 2) + (place & 1)
                    powers[row] = (powers[row] - value) & 3
                    if value & 1:
                        _multiply(rows, powers, row, size)
        start = end
    return table[size + 1 :], phases[size + 1 :] >> 1 & 1


@cython.cfunc
def _multiply(rows: Paulis, powers: Integers, row: Index, factor: Index) -> cython.void:
    """Multiply one row by another from the right."""
    crossings: Word = 0
    word: Index
    for word in range(rows.shape[2]):
        crossings ^= rows[row, 1, word] & rows[factor, 0, word]
        rows[row, 0, word] ^= rows[factor, 0, word]
        rows[row, 1, word] ^= rows[factor, 1, word]
    powers[row] = (powers[row] + powers[factor] + 2 * count_ones(crossings)) & 3


@cython.cfunc
def _product(
    rows: Paulis, powers: Integers, row: Index, code: Integers, start: Index, end: Index
) -> cython.void:
    """Set a row to the image of the Pauli whose factors are ``code[start:end]``."""
    place: Index
    powers[row] = 0
    for place in range(rows.shape[2]):
        rows[row, 0, place] = rows[row, 1, place] = 0
    for place in range(start, end):
        if code[place] & 1:
            _multiply(rows, powers, row, 2 * (code[place] >> 2))
        if code[place] & 2:
            _multiply(rows, powers, row, 2 * (code[place] >> 2) + 1)
        if code[place] & 3 == 3:
            powers[row] += 1
