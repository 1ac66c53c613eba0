"""Linear algebra over GF(2). A vector is an int, and a matrix is a list of rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli_array import masks_to_words, words_to_masks
from qiskit_gms_plugin.kernels import masks, matrices

Matrix = list[int]

# From this many rows on, a kernel beats a Python loop.
_FEW_ROWS = 8

bits = masks.ones


def lowest(vector: int) -> int:
    """The position of the lowest one."""
    return (vector & -vector).bit_length() - 1


def mask(positions: Iterable[int]) -> int:
    """The vector with ones at these positions."""
    vector = 0
    for position in positions:
        vector |= 1 << position
    return vector


def dot(left: int, right: int) -> int:
    """The inner product."""
    return (left & right).bit_count() & 1


def identity(size: int) -> Matrix:
    """The identity matrix."""
    return [1 << index for index in range(size)]


def unpack(rows: Sequence[int], width: int) -> NDArray[np.uint8]:
    """Rows as an array of ``width`` bits each."""
    size = (width + 7) // 8
    data = np.frombuffer(b"".join([row.to_bytes(size, "little") for row in rows]), np.uint8)
    return np.unpackbits(data.reshape(len(rows), size), axis=1, count=width, bitorder="little")


def pack(array: NDArray[np.integer] | NDArray[np.bool_]) -> Matrix:
    """An array of bits as rows."""
    packed = np.packbits(np.ascontiguousarray(array), axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    return [
        int.from_bytes(data[row * size : (row + 1) * size], "little") for row in range(len(array))
    ]


def transpose(rows: Sequence[int], width: int) -> Matrix:
    """The transpose of a matrix with ``width`` columns."""
    return pack(unpack(rows, width).T)


def add(left: Sequence[int], right: Sequence[int]) -> Matrix:
    """The sum of two matrices."""
    return [a ^ b for a, b in zip(left, right, strict=True)]


def combine(selection: int, rows: Sequence[int]) -> int:
    """The sum of the selected rows: a row vector times a matrix."""
    total = 0
    for index in bits(selection):
        total ^= rows[index]
    return total


def multiply(left: Sequence[int], right: Sequence[int]) -> Matrix:
    """The product of two matrices."""
    if len(left) < _FEW_ROWS:
        return [combine(row, right) for row in left]
    words = masks_to_words(left, len(right)), masks_to_words(right, max(right).bit_length() or 1)
    return words_to_masks(matrices.product(words[0].data, words[1].data))


def reduced(rows: Sequence[int], tags: Sequence[int], size: int) -> tuple[Matrix, Matrix] | None:
    """The reduced echelon form of rows of ``size`` bits, with tags that add as the rows do.

    Row ``p`` has its pivot at ``p``, or is zero. None if dependent rows have conflicting tags.
    """
    left = masks_to_words(rows, size)
    both = np.hstack([left, masks_to_words(tags, size)])
    if (result := matrices.reduced(both.data, words := left.shape[1])) is None:
        return None
    return words_to_masks(result[:size, :words]), words_to_masks(result[:size, words:])


class Span:
    """A growing subspace. Each vector carries a tag, and tags add as the vectors do."""

    def __init__(self) -> None:
        self._rows: dict[int, tuple[int, int]] = {}
        self.pivots = 0

    def reduce(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """What is left of a vector, and of its tag, outside the subspace."""
        while hit := vector & self.pivots:
            row, row_tag = self._rows[hit & -hit]
            vector ^= row
            tag ^= row_tag
        return vector, tag

    def insert(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """Add a vector. Returns what ``reduce`` would have: zero if it was not new."""
        vector, tag = self.reduce(vector, tag)
        if vector:
            self._rows[vector & -vector] = vector, tag
            self.pivots |= vector & -vector
        return vector, tag

    def echelon(self) -> dict[int, tuple[int, int]]:
        """The tagged rows of the reduced echelon form, by pivot position."""
        reduced: dict[int, tuple[int, int]] = {}
        for pivot in sorted(self._rows, reverse=True):
            row, tag = self._rows[pivot]
            for other in bits((row & self.pivots) ^ pivot):
                row ^= reduced[other][0]
                tag ^= reduced[other][1]
            reduced[lowest(pivot)] = row, tag
        return reduced


def rank(rows: Iterable[int]) -> int:
    """The dimension that some rows span."""
    span = Span()
    return sum(1 for row in rows if span.insert(row)[0])


def inverse(rows: Sequence[int]) -> Matrix:
    """The inverse of a square matrix. A singular one raises ``ValueError``."""
    if (found := reduced(rows, identity(len(rows)), len(rows))) is None:
        raise ValueError("The matrix is singular over GF(2).")
    return found[1]
