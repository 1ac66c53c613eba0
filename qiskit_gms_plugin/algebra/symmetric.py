"""Symmetric matrices over GF(2): each is the action of one Clifford global gate."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.cyclic import cyclic_blocks


def symmetric_map(sources: Sequence[int], images: Sequence[int], size: int) -> gf2.Matrix | None:
    """A symmetric matrix that sends each source to its image, or None if there is none."""
    if (found := gf2.reduced(sources, images, size)) is None:
        return None
    reduced, wanted = found
    wanted_transposed = gf2.transpose(wanted, size)
    gram = gf2.multiply(reduced, wanted_transposed)
    if gram != gf2.transpose(gram, size):
        return None
    return gf2.add(gf2.add(wanted, wanted_transposed), gram)


def symmetriser(matrix: Sequence[int]) -> gf2.Matrix:
    """An invertible symmetric ``Q`` such that ``matrix @ Q`` is symmetric too."""
    size = len(matrix)
    functionals, weighted = [], []
    for block in cyclic_blocks(matrix):
        functionals += block.functionals
        weighted += gf2.multiply(block.hankel_inverse, block.functionals)
    return gf2.multiply(gf2.transpose(functionals, size), weighted)


def lempel_factors(graph: Sequence[int]) -> list[int]:
    """Vectors whose outer squares sum to an adjacency matrix: its rank plus one of them."""
    rows = list(graph)
    factors = []
    carried = 0
    for vertex in range(len(rows)):
        if not (first := rows[vertex]):
            continue
        second = rows[gf2.lowest(first)]
        for other in gf2.bits(first):
            rows[other] ^= second
        for other in gf2.bits(second):
            rows[other] ^= first
        # uv' + vu' + cc' = (u+c)(u+c)' + (v+c)(v+c)' + (u+v+c)(u+v+c)'; the last is carried on.
        factors += [first ^ carried, second ^ carried]
        carried ^= first ^ second
    return [*factors, carried] if factors else []
