"""The cyclic blocks of a GF(2) matrix, as in its rational canonical form."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli_array import masks_to_words, words_to_masks
from qiskit_gms_plugin.kernels import krylov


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
    transposed = gf2.transpose(matrix, size)
    rng = random.Random(size)
    vector_space, functional_space = gf2.identity(size), gf2.identity(size)
    blocks = []
    remaining = size
    while remaining:
        vectors = orbit(gf2.combine(rng.getrandbits(size), vector_space), matrix)
        functionals = orbit(gf2.combine(rng.getrandbits(size), functional_space), transposed)
        if not vectors or len(vectors) != len(functionals):
            continue
        hankel = _pairing(vectors, functionals, size)
        if gf2.rank(hankel) < len(vectors):
            continue
        block = CyclicBlock(vectors, functionals, gf2.inverse(hankel))
        blocks.append(block)
        remaining -= len(vectors)
        if remaining:
            vector_space = _project(vector_space, vectors, functionals, block.hankel_inverse)
            functional_space = _project(
                functional_space, functionals, vectors, block.hankel_inverse
            )
    return blocks


def orbit(vector: int, matrix: Sequence[int]) -> gf2.Matrix:
    """``v, vA, vA^2, ...``, for as long as they are independent."""
    words = masks_to_words([vector, *matrix], len(matrix))
    return words_to_masks(krylov.orbit(words[0].data, words[1:].data))


def _pairing(vectors: gf2.Matrix, functionals: gf2.Matrix, size: int) -> gf2.Matrix:
    return gf2.multiply(vectors, gf2.transpose(functionals, size))


def _project(
    space: gf2.Matrix, onto: gf2.Matrix, duals: gf2.Matrix, hankel_inverse: gf2.Matrix
) -> gf2.Matrix:
    """Remove from each vector of ``space`` its part inside one block."""
    coordinates = gf2.multiply(_pairing(space, duals, len(space)), hankel_inverse)
    return gf2.add(space, gf2.multiply(coordinates, onto))
