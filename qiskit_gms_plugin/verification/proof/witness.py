"""Looks for an observable that a product of rotations, which should be the identity, changes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from qiskit_gms_plugin.algebra.pauli import Pauli, anticommute, conjugated, letter_at
from qiskit_gms_plugin.verification.proof.product import Product, Rotation

# More of either finds more differences, more slowly.
_MOST_TERMS = 512
_WORK = 2_000_000


def changed_observable(
    product: Product, observables: Sequence[Pauli], zeros: int, least: float
) -> str | None:
    """One of some Paulis that the product surely changes by more than ``least``, in words.

    The qubits of the mask ``zeros`` start in zero, and the others are maximally mixed.
    """
    work = 0
    for x, z in observables:
        terms, lost, steps = _pulled_back(product, x, z)
        if terms is not None:
            kept = _on_zeros(terms, zeros)
            kept[x, z & ~zeros] -= 1.0
            # Each coefficient is an average of expectation values.
            if max(map(abs, kept.values())) - lost - product.error > least:
                names = [f"{'IXZY'[letter_at(x, z, q)]}{q}" for q in range((x | z).bit_length())]
                return " ".join(name for name in names if name[0] != "I")
        if (work := work + steps) > _WORK:
            break
    return None


def _pulled_back(product: Product, x: int, z: int) -> tuple[dict[Pauli, float] | None, float, int]:
    """An observable before the product, the sum of the terms that were dropped, and the work."""
    x, z, sign = product.tableau.pull_back(x, z)
    terms, lost, work = {(x, z): -1.0 if sign else 1.0}, 0.0, 0
    for rotation in reversed(product.rotations):
        if rotation.mark or len(terms) > _MOST_TERMS:
            return None, lost, work
        work += len(terms)
        if any(anticommute(*pauli, rotation.x, rotation.z) for pauli in terms):
            terms = _before(terms, rotation)
            lost += sum(abs(terms.pop(p)) for p in [p for p in terms if abs(terms[p]) < 1e-12])
    return terms, lost, work


def _before(terms: dict[Pauli, float], rotation: Rotation) -> dict[Pauli, float]:
    result: dict[Pauli, float] = defaultdict(float)
    for pauli, weight in terms.items():
        if anticommute(*pauli, rotation.x, rotation.z):
            x, z, sign = conjugated((*pauli, 0), rotation[:2], -1)
            result[x, z] += weight * math.sin(rotation.angle) * (-1 if sign else 1)
            weight *= math.cos(rotation.angle)
        result[pauli] += weight
    return result


def _on_zeros(terms: dict[Pauli, float], zeros: int) -> dict[Pauli, float]:
    kept: dict[Pauli, float] = defaultdict(float)
    for (x, z), weight in terms.items():
        if not x & zeros:
            kept[x, z & ~zeros] += weight
    return kept
