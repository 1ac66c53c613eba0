"""Any Clifford in at most four shears without ancillas, and in fewer where a search finds how.

A tableau here has the images of ``X_0, Z_0, X_1, ...`` as its columns. The shears returned
make it local: each qubit's two images end on its own wire, or with ``permute`` on any one wire.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, clashes
from qiskit_gms_plugin.constructions.localise import localise, localise_in_two
from qiskit_gms_plugin.constructions.moves import Shear
from qiskit_gms_plugin.constructions.polarity import (
    Polarity,
    all_images,
    linear_polarities,
    polarities,
)

MOST_SHEARS = 4

# Past these widths a search over every choice finds nothing in any reasonable time.
_WIDEST_SEARCH = 96
_WIDEST_PERMUTING_SEARCH = 12


def clifford_shears(
    tableau: Letters, permute: bool, limit: int = MOST_SHEARS, steps: int = 200
) -> list[Shear] | None:
    """Shears of which at most ``limit`` entangle, or None if none are found."""
    if (only := _single_shear(tableau, permute)) is not None:
        return [only] if only.entangles <= limit else None
    if limit < 2:
        return None
    slots: list[tuple[dict[int, int], dict[int, int]]] = [({}, {}) for _ in range(MOST_SHEARS)]
    for qubits, wires in _components(tableau, permute):
        block = tableau[wires][:, np.stack([2 * qubits, 2 * qubits + 1], axis=1).ravel()]
        if (shears := _connected(block, permute, limit, steps)) is None:
            return None
        places = wires.tolist()
        spread = [1 << wire for wire in places]
        for (axes, rows), shear in zip(reversed(slots), reversed(shears), strict=False):
            moved = gf2.multiply(list(shear.rows.values()), spread)
            for wire, row in zip(shear.rows, moved, strict=True):
                axes[places[wire]], rows[places[wire]] = shear.axes[wire], row
    return [Shear(axes, rows) for axes, rows in slots if rows]


def _components(
    tableau: Letters, permute: bool
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The qubits and wires of each part that needs a gate. Parts share their gates."""
    size = len(tableau)
    touched = (tableau[:, 0::2] | tableau[:, 1::2]) != 0
    if not permute:
        touched |= np.eye(size, dtype=bool)
    wires, qubits = np.nonzero(touched)
    graph = csr_array((np.ones(len(wires), bool), (wires, qubits + size)), (2 * size, 2 * size))
    _, labels = connected_components(graph, directed=False)
    for label in np.flatnonzero(np.bincount(labels) > 2):
        yield np.flatnonzero(labels[size:] == label), np.flatnonzero(labels[:size] == label)


def _connected(tableau: Letters, permute: bool, limit: int, steps: int) -> list[Shear] | None:
    if (only := _single_shear(tableau, permute)) is not None:
        return [only]
    for paulis, axes, wires in _candidates(tableau, permute, limit, steps):
        if (shears := localise_in_two(paulis, axes, wires)) is not None:
            shears = _completed(tableau, shears, permute)
            if sum(shear.entangles for shear in shears) <= limit:
                return shears
    if limit < MOST_SHEARS:
        return None
    return _completed(tableau, localise(tableau[:, 1::2])[0], permute)


def _candidates(tableau: Letters, permute: bool, limit: int, steps: int) -> Iterator[Polarity]:
    size = len(tableau)
    orders = [False] * (size <= _WIDEST_SEARCH)
    if permute and size <= _WIDEST_PERMUTING_SEARCH:
        orders.append(True)
    for free in orders:
        yield from polarities(tableau, True, free, steps // 2 + size)
    if limit >= 3:
        yield from itertools.islice(linear_polarities(tableau, permute), 1)
        for free in orders:
            yield from polarities(tableau, False, free, steps + size)


def _completed(tableau: Letters, shears: list[Shear], permute: bool) -> list[Shear]:
    """Add the shear that is left once one image of each qubit is local."""
    moved = tableau.copy()
    for shear in shears:
        shear.move(moved)
    if (last := _single_shear(moved, permute)) is None:
        raise ArithmeticError("The shears left a qubit without a local Pauli.")
    return [*shears, last]


def _single_shear(tableau: Letters, permute: bool) -> Shear | None:
    """One shear does it exactly if every qubit has an image of weight one."""
    size = len(tableau)
    images = all_images(tableau)
    is_local = (np.count_nonzero(images, axis=0) == 1).reshape(size, 3)
    if not is_local.any(axis=1).all():
        return None
    qubits = np.arange(size)
    choice = is_local.argmax(axis=1)
    local = images[:, 3 * qubits + choice]
    wires = local.argmax(axis=0)
    if not permute and (wires != qubits).any():
        return None
    axes = local.max(axis=1)
    partners = images[:, 3 * qubits + (choice + 1) % 3]
    rows = gf2.pack(((partners != 0) & ~clashes(partners, axes[:, None])).T)
    return Shear(dict(enumerate(axes.tolist())), dict(zip(wires.tolist(), rows, strict=True)))
