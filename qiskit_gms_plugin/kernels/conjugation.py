"""Conjugates many Paulis by Cliffords, by row operations on their bits."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import (
    check_signals,
    count_ones,
    lowest_one,
)

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Rows = cython.typedef(cython.ulonglong[:, ::1])
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])


def after_cz_layer(paulis: Paulis, axes: Rows, rows: Rows) -> Any:
    """Unsigned Paulis after a CZ layer with the symmetric matrix ``rows``, about ``axes``.

    A Pauli that anticommutes with the axes on the qubits ``c`` gains the axes on ``rows @ c``.
    """
    result = np.empty((paulis.shape[0], 2, paulis.shape[2]), np.uint64)
    out: Paulis = result.data
    words: Index = paulis.shape[2]
    # The qubits that have a row, and the sum of some rows.
    scratch: Rows = np.zeros((2, words), np.uint64).data
    index: Index
    word: Index
    other: Index
    for index in range(rows.shape[0]):
        for word in range(words):
            scratch[0, word] |= rows[index, word]
    for index in range(paulis.shape[0]):
        if not index % 256:
            check_signals()
        for word in range(words):
            left: Word = scratch[0, word] & (
                (paulis[index, 0, word] & axes[1, word]) ^ (paulis[index, 1, word] & axes[0, word])
            )
            while left:
                qubit: Index = 64 * word + lowest_one(left)
                left &= left - 1
                for other in range(words):
                    scratch[1, other] ^= rows[qubit, other]
        for word in range(words):
            out[index, 0, word] = paulis[index, 0, word] ^ scratch[1, word] & axes[0, word]
            out[index, 1, word] = paulis[index, 1, word] ^ scratch[1, word] & axes[1, word]
            scratch[1, word] = 0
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
