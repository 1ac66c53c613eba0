"""The orbit of a vector under a GF(2) matrix, by Gaussian elimination as it grows."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import lowest_one

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Words = cython.typedef(cython.ulonglong[::1])
Rows = cython.typedef(cython.ulonglong[:, ::1])


def orbit(vector: Words, matrix: Rows) -> Any:
    """The row vectors ``v, vA, vA^2, ...``, for as long as they are independent."""
    size: Index = matrix.shape[0]
    words: Index = matrix.shape[1]
    result = np.zeros((size + 1, words), np.uint64)
    result[0] = vector
    found: Rows = result.data
    # Row p is zero, or a sum of the vectors so far whose lowest one is at p.
    echelon: Rows = np.zeros((size, words), np.uint64).data
    rest: Words = np.zeros(words, np.uint64).data
    count: Index
    word: Index
    other: Index
    for count in range(size):
        for word in range(words):
            rest[word] = found[count, word]
        pivot: Index = -1
        for word in range(words):
            while rest[word] and pivot < 0:
                row: Index = 64 * word + lowest_one(rest[word])
                if not echelon[row, word]:
                    pivot = row
                for other in range(word, words):
                    rest[other] ^= echelon[row, other]
        if pivot < 0:
            return result[:count]
        for word in range(words):
            echelon[pivot, word] = rest[word]
            left: Word = found[count, word]
            while left:
                row = 64 * word + lowest_one(left)
                left &= left - 1
                for other in range(words):
                    found[count + 1, other] ^= matrix[row, other]
    return result[:size]
