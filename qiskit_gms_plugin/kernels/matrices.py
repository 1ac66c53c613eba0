"""Products, elimination and orbits of GF(2) matrices, whose rows are packed into words."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import check_signals, lowest_one

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Words = cython.typedef(cython.ulonglong[::1])
Rows = cython.typedef(cython.ulonglong[:, ::1])


def product(left: Rows, right: Rows) -> Any:
    """``left @ right``."""
    result = np.zeros((left.shape[0], right.shape[1]), np.uint64)
    out: Rows = result.data
    row: Index
    word: Index
    for row in range(left.shape[0]):
        check_signals()
        for word in range(left.shape[1]):
            rest: Word = left[row, word]
            while rest:
                _add(out, row, right, 64 * word + lowest_one(rest), 0)
                rest &= rest - 1
    return result


def reduced(rows: Rows, words: Index) -> Any:
    """The reduced echelon form on the first ``words`` of each row. Row ``p`` has the pivot ``p``.

    None if some sum of rows is zero there, but not in the words that follow.
    """
    result = np.zeros((64 * words + 1, rows.shape[1]), np.uint64)
    echelon: Rows = result.data
    spare: Index = 64 * words
    row: Index
    word: Index
    for row in range(rows.shape[0]):
        check_signals()
        _add(echelon, spare, rows, row, 0)
        _insert(echelon, words)
        for word in range(rows.shape[1]):
            if echelon[spare, word]:
                return None
    for row in range(spare - 1, -1, -1):
        check_signals()
        for word in range(row >> 6, words):
            rest: Word = echelon[row, word]
            while rest:
                other: Index = 64 * word + lowest_one(rest)
                rest &= rest - 1
                # The later rows are reduced already, so adding one changes no other pivot's bit.
                if other != row and echelon[other, word]:
                    _add(echelon, row, echelon, other, word)
    return result[:spare]


def orbit(vector: Rows, matrix: Rows) -> Any:
    """The row vectors ``v, vA, vA^2, ...``, for as long as they are independent."""
    words: Index = matrix.shape[1]
    result = np.zeros((matrix.shape[0] + 1, words), np.uint64)
    found: Rows = result.data
    echelon: Rows = np.zeros((64 * words + 1, words), np.uint64).data
    _add(found, 0, vector, 0, 0)
    count: Index
    word: Index
    for count in range(matrix.shape[0]):
        check_signals()
        _add(echelon, 64 * words, found, count, 0)
        if not _insert(echelon, words):
            return result[:count]
        for word in range(words):
            rest: Word = found[count, word]
            while rest:
                _add(found, count + 1, matrix, 64 * word + lowest_one(rest), 0)
                rest &= rest - 1
    return result[: matrix.shape[0]]


@cython.cfunc
@cython.exceptval(check=False)
def _insert(echelon: Rows, words: Index) -> cython.bint:
    """Reduce the last row by the others, and if a pivot is left move it to that pivot's row.

    Row ``p`` is zero, or has its lowest one at ``p``.
    """
    spare: Index = 64 * words
    word: Index
    for word in range(words):
        while echelon[spare, word]:
            pivot: Index = 64 * word + lowest_one(echelon[spare, word])
            is_new: cython.bint = not echelon[pivot, word]
            if is_new:
                _add(echelon, pivot, echelon, spare, word)
            _add(echelon, spare, echelon, pivot, word)
            if is_new:
                return True
    return False


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add(target: Rows, row: Index, source: Rows, other: Index, first: Index) -> cython.void:
    word: Index
    for word in range(first, target.shape[1]):
        target[row, word] ^= source[other, word]
