"""Any invertible GF(2) matrix of size three or more as a commutator (Thompson, 1960)."""

from __future__ import annotations

import random
from collections.abc import Sequence

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.cyclic import cyclic_blocks, orbit

# Smaller blocks need not be commutators, so they are grouped with their neighbours.
_SMALLEST = 3


def commutator_factors(matrix: Sequence[int]) -> tuple[gf2.Matrix, gf2.Matrix]:
    """``D, B`` with ``matrix = D^-1 B^-1 D B``, found for each cyclic block on its own."""
    if len(matrix) < _SMALLEST:
        raise ValueError("Only matrices of size three or more are all commutators.")
    groups: list[gf2.Matrix] = [[]]
    for block in cyclic_blocks(matrix):
        if len(groups[-1]) >= _SMALLEST:
            groups.append([])
        groups[-1] += block.vectors
    if len(groups[-1]) < _SMALLEST:
        groups[-2:] = [groups[-2] + groups[-1]]
    basis = [vector for group in groups for vector in group]
    back = gf2.inverse(basis)
    blocked = gf2.multiply(gf2.multiply(basis, matrix), back)
    first: gf2.Matrix = []
    second: gf2.Matrix = []
    for group in groups:
        start = len(first)
        d, b = _block_factors([row >> start for row in blocked[start : start + len(group)]])
        first += [row << start for row in d]
        second += [row << start for row in b]
    d, b = (gf2.multiply(gf2.multiply(back, factor), basis) for factor in (first, second))
    return d, b


def _block_factors(matrix: gf2.Matrix) -> tuple[gf2.Matrix, gf2.Matrix]:
    """Find a cyclic ``D`` similar to ``D M``; ``B`` is then the change of basis.

    Both characteristic polynomials are affine in one row of ``D``, so equating them is a
    linear system. For random other rows it has a usable solution with constant probability.
    """
    size = len(matrix)
    rng = random.Random(size)
    while True:
        rest = [rng.getrandbits(size) for _ in range(size)]
        touched = rng.getrandbits(size)

        def with_row(row: int, rest: gf2.Matrix = rest, touched: int = touched) -> gf2.Matrix:
            return [old ^ row if touched >> index & 1 else old for index, old in enumerate(rest)]

        def mismatch(d: gf2.Matrix) -> int:
            return _characteristic(d) ^ _characteristic(gf2.multiply(d, matrix))

        offset, span = mismatch(rest), gf2.Span()
        for unit in gf2.identity(size):
            span.insert(mismatch(with_row(unit)) ^ offset, unit)
        left, row = span.reduce(offset)
        d = with_row(row)
        if left or gf2.rank(d) < size:
            continue
        bases = [_cyclic_basis(each, rng) for each in (d, gf2.multiply(d, matrix))]
        if bases[0] and bases[1]:
            return d, gf2.multiply(gf2.inverse(bases[0]), bases[1])


def _cyclic_basis(matrix: gf2.Matrix, rng: random.Random) -> gf2.Matrix | None:
    orbits = (orbit(rng.getrandbits(len(matrix)), matrix) for _ in range(16))
    return next((found for found in orbits if len(found) == len(matrix)), None)


def _characteristic(matrix: gf2.Matrix) -> int:
    """The characteristic polynomial, with the coefficient of ``x^k`` in bit ``k``."""
    polynomial = 1
    earlier = gf2.Span()
    for vector in gf2.identity(len(matrix)):
        own = gf2.Span()
        chain: gf2.Matrix = []
        # Tags are multiples of the polynomial so far, so a dependency gives the new product.
        while (step := own.insert(earlier.reduce(vector)[0], polynomial << len(chain)))[0]:
            chain.append(vector)
            vector = gf2.combine(vector, matrix)
        polynomial = step[1]
        for link in chain:
            earlier.insert(link)
    return polynomial
