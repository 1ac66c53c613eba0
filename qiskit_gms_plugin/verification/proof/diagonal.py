"""Multiplies out commuting rotations, which may be a Clifford together though no two cancel."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import SignedPauli, anticommute, times
from qiskit_gms_plugin.verification.proof.product import Rotation

_EIGHTH = math.pi / 4


def as_clifford(rotations: Sequence[Rotation], noise: float) -> tuple[list[Rotation], float] | None:
    """Clifford rotations that equal commuting multiples of pi/4, and the angles that were rounded.

    In the eigenvalue bits of independent Paulis, a rotation by ``k pi/4`` about their product has
    the phase ``k pi (sum(x)/4 - sum(xx)/2 + sum(xxx))``. A Clifford is even, and has no cubic part.
    """
    counts = [round(each.angle / _EIGHTH) for each in rotations]
    errors = [abs(each.angle - k * _EIGHTH) for each, k in zip(rotations, counts, strict=True)]
    if not rotations or max(errors) > noise or any(each.mark for each in rotations):
        return None
    width = max((each.x | each.z).bit_length() for each in rotations)
    span, selections = gf2.Span(), []
    basis: list[SignedPauli] = []
    for place, (x, z, _, _) in enumerate(rotations):
        is_new, selection = span.insert(x | z << width, 1 << len(basis))
        if is_new:
            if any(anticommute(x, z, *other[:2]) for other in basis):
                return None
            basis.append((x, z, 0))
        selections.append(
            selection := 1 << len(basis) - 1 if is_new else selection ^ 1 << len(basis)
        )
        product: SignedPauli = (0, 0, 0)
        for index in gf2.bits(selection):
            product = times(product, basis[index])
        counts[place] *= -1 if product[2] else 1
    bits, weights = gf2.unpack(selections, len(basis)).astype(float), np.array(counts, float)
    overlaps = bits.T @ (weights[:, None] * bits)
    # With repeated indices, this tests that the linear and quadratic parts are even too.
    odd = bits[weights % 2 == 1]
    if any((odd[own].T @ odd[own] % 2).any() for own in odd.T == 1):
        return None
    found = [Rotation(x, z, _EIGHTH * float(overlaps[i, i])) for i, (x, z, _) in enumerate(basis)]
    for i, j in itertools.combinations(range(len(basis)), 2):
        if overlaps[i, j] % 4:
            x, z, sign = times(basis[i], basis[j])
            found += [Rotation(*basis[k][:2], math.pi / 2) for k in (i, j)]
            found.append(Rotation(x, z, math.pi / 2 if sign else -math.pi / 2))
    return found, sum(errors)
