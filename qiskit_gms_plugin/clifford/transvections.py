"""Any Clifford in at most 2n + 1 transvections, each one targeted gate.

Tableaux are as in ``clifford_to_cz_layers``.
"""

from __future__ import annotations

import random

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, letters_to_paulis
from qiskit_gms_plugin.clifford.axis_search import all_images
from qiskit_gms_plugin.clifford.moves import Transvections
from qiskit_gms_plugin.clifford.pivots import Pivots, pivots_of, weight_changes

_MOST_SOURCES = 16
_MOST_CELLS = 1 << 14


def clifford_to_transvections(
    tableau: Letters, permute: bool, limit: float
) -> list[Transvections] | None:
    """Transvections of which at most ``limit`` entangle, or None if none are found."""
    if (moves := _qubit_by_qubit(tableau, permute, limit)) is not None or permute:
        return moves
    moves = _by_fixed_space(tableau)
    return moves if sum(move.entangles for move in moves) <= limit else None


def _qubit_by_qubit(tableau: Letters, permute: bool, limit: float) -> list[Transvections] | None:
    """Make one image of a qubit local, then the other, keeping all the rest light."""
    size = len(tableau)
    images = all_images(tableau)
    own_wire = np.arange(3 * size) // 3
    weights = np.count_nonzero(images, axis=0)
    price = np.sqrt(np.arange(size + 1))
    moves: list[Transvections] = []
    while True:
        usable = np.ones(3 * size, bool) if permute else images[own_wire, np.arange(3 * size)] != 0
        local = (usable & (weights == 1)).reshape(size, 3)
        if (finished := local.all(axis=1)).all():
            return moves
        usable &= ~finished[own_wire]
        if len(moves) >= limit or not usable.any():
            return None
        if (halfway := np.flatnonzero(local.any(axis=1) & ~finished)).size:
            columns = 3 * halfway + local[halfway].argmax(axis=1)
            pivots = _finishing(images, columns, weights)
        else:
            lightest = np.flatnonzero(usable)[
                np.argsort(weights[usable], kind="stable")[:_MOST_SOURCES]
            ]
            pivots = pivots_of(images, lightest)
            if not permute:
                pivots = pivots.subset(np.flatnonzero(pivots.qubit == lightest[pivots.source] // 3))
            options = len(pivots.qubit)
            pivots = pivots.subset(np.arange(0, options, 1 + options * size // _MOST_CELLS))
        affected = np.flatnonzero(images[images[:, pivots.columns].any(axis=1)].any(axis=0))
        narrowed = pivots._replace(columns=np.searchsorted(affected, pivots.columns))
        after = weights[affected] + weight_changes(images[:, affected], narrowed, star=False)
        best = int(price[after].sum(axis=1).argmin())
        moves.append(Transvections([pivots.transvection(images, best)]))
        moves[-1].move(images)
        weights[affected] = after[best]


def _finishing(images: Letters, local_columns: np.ndarray, weights: np.ndarray) -> Pivots:
    """For qubits with one local image, the option that keeps it and localises the other."""
    partners = local_columns - local_columns % 3 + (local_columns + 1) % 3
    order = np.argsort(weights[partners], kind="stable")
    if len(order) > 8:
        order = np.concatenate([order[:7], order[-1:]])
    local = images[:, local_columns[order]]
    return Pivots(partners[order], np.arange(len(order)), local.argmax(axis=0), local.max(axis=0))


def _by_fixed_space(tableau: Letters) -> list[Transvections]:
    """Each step along ``x + Mx``, for an ``x`` that anticommutes with ``Mx``, fixes one more vector."""
    size = len(tableau)
    low = (1 << size) - 1
    paulis = letters_to_paulis(tableau)
    images = [x | z << size for x, z in paulis[0::2] + paulis[1::2]]
    units = gf2.identity(2 * size)
    rng = random.Random(size)

    def dual(vector: int) -> int:
        return vector >> size | (vector & low) << size

    def moved(step: int) -> list[int]:
        partner = dual(step)
        return [image ^ step if gf2.dot(image, partner) else image for image in images]

    def steps_from(matrix: list[int], count: int) -> list[int]:
        found = []
        for _ in range(40):
            vector = rng.getrandbits(2 * size)
            if gf2.dot(image := gf2.combine(vector, matrix), dual(vector)):
                found.append(vector ^ image)
                if len(found) == count:
                    break
        return found

    moves = []
    while images != units:
        # With no such x, M is an involution, and any step inside its image opens the way.
        steps = steps_from(images, 4) or [max(gf2.add(images, units))]
        step = next((step for step in steps if steps_from(moved(step), 1)), steps[0])
        images = moved(step)
        moves.append(Transvections([(step & low, step >> size)]))
    return moves
