"""The cyclic blocks of a GF(2) matrix, as in its rational canonical form."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli_array import Words, masks_to_words, words_to_masks
from qiskit_gms_plugin.kernels import matrices


class CyclicBlock(NamedTuple):
    """Row vectors ``v, vA, vA^2, ...`` and the functionals ``f, Af, ...`` that see only them."""

    vectors: gf2.Matrix
    functionals: gf2.Matrix
    hankel_inverse: gf2.Matrix


def cyclic_blocks(matrix: Sequence[int]) -> list[CyclicBlock]:
    """Split the space into subspaces on which ``v -> vA`` is a companion matrix, in O(n^3).

    A vector and a functional with equally long orbits and an invertible Hankel pairing split
    off one block. A random pair does so with a probability that falls only as 1 / log n.
    """
    size = len(matrix)
    words, transposed = (masks_to_words(m, size) for m in (matrix, gf2.transpose(matrix, size)))
    rng = random.Random(size)
    blocks = []
    # Each vector so far with the functional that tells its share of another, and the reverse.
    vector_duals: list[tuple[int, int]] = []
    functional_duals: list[tuple[int, int]] = []
    while len(vector_duals) < size:
        vectors = _orbit(_outside(rng.getrandbits(size), vector_duals), words)
        functionals = _orbit(_outside(rng.getrandbits(size), functional_duals), transposed)
        if not vectors or len(vectors) != len(functionals):
            continue
        hankel = gf2.multiply(vectors, gf2.transpose(functionals, size))
        if gf2.rank(hankel) < len(vectors):
            continue
        blocks.append(CyclicBlock(vectors, functionals, inverse := gf2.inverse(hankel)))
        vector_duals += zip(vectors, gf2.multiply(inverse, functionals), strict=True)
        functional_duals += zip(functionals, gf2.multiply(inverse, vectors), strict=True)
    return blocks


def orbit(vector: int, matrix: Sequence[int]) -> gf2.Matrix:
    """``v, vA, vA^2, ...``, for as long as they are independent."""
    return _orbit(vector, masks_to_words(matrix, len(matrix)))


def _orbit(vector: int, matrix: Words) -> gf2.Matrix:
    return words_to_masks(matrices.orbit(masks_to_words([vector], len(matrix)).data, matrix.data))


def _outside(vector: int, duals: Sequence[tuple[int, int]]) -> int:
    """A vector without its part inside the blocks so far."""
    for member, functional in duals:
        if gf2.dot(vector, functional):
            vector ^= member
    return vector
