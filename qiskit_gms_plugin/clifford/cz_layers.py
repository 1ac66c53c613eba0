"""Any Clifford in at most four layers without ancillas, and in fewer where a search finds how.

A tableau here has the images of ``X_0, Z_0, X_1, ...`` as its columns. The layers returned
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
from qiskit_gms_plugin.algebra.pauli import Letters, anticommutes
from qiskit_gms_plugin.clifford.axis_search import (
    AxisChoice,
    all_images,
    axis_choices,
    linear_axis_choices,
)
from qiskit_gms_plugin.clifford.localise import localise, localise_in_two
from qiskit_gms_plugin.clifford.moves import CZLayer

MOST_CZ_LAYERS = 4

# Past these widths a search over every choice finds nothing in any reasonable time.
_WIDEST_SEARCH = 96
_WIDEST_PERMUTING_SEARCH = 12


def clifford_to_cz_layers(
    tableau: Letters, permute: bool, limit: int = MOST_CZ_LAYERS, steps: int = 200
) -> list[CZLayer] | None:
    """Shears of which at most ``limit`` entangle, or None if none are found."""
    if (only := _single_layer(tableau, permute)) is not None:
        return [only] if only.entangles <= limit else None
    if limit < 2:
        return None
    slots: list[tuple[dict[int, int], dict[int, int]]] = [({}, {}) for _ in range(MOST_CZ_LAYERS)]
    for qubits, wires in _components(tableau, permute):
        block = tableau[wires][:, np.stack([2 * qubits, 2 * qubits + 1], axis=1).ravel()]
        if (layers := _connected(block, permute, limit, steps)) is None:
            return None
        places = wires.tolist()
        spread = [1 << wire for wire in places]
        for (axes, rows), layer in zip(reversed(slots), reversed(layers), strict=False):
            moved = gf2.multiply(list(layer.rows.values()), spread)
            for wire, row in zip(layer.rows, moved, strict=True):
                axes[places[wire]], rows[places[wire]] = layer.axes[wire], row
    return [CZLayer(axes, rows) for axes, rows in slots if rows]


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


def _connected(tableau: Letters, permute: bool, limit: int, steps: int) -> list[CZLayer] | None:
    if (only := _single_layer(tableau, permute)) is not None:
        return [only]
    for paulis, axes, wires in _candidates(tableau, permute, limit, steps):
        if (layers := localise_in_two(paulis, axes, wires)) is not None:
            layers = _completed(tableau, layers, permute)
            if sum(layer.entangles for layer in layers) <= limit:
                return layers
    if limit < MOST_CZ_LAYERS:
        return None
    return _completed(tableau, localise(tableau[:, 1::2])[0], permute)


def _candidates(tableau: Letters, permute: bool, limit: int, steps: int) -> Iterator[AxisChoice]:
    size = len(tableau)
    orders = [False] * (size <= _WIDEST_SEARCH)
    if permute and size <= _WIDEST_PERMUTING_SEARCH:
        orders.append(True)
    for free in orders:
        yield from axis_choices(tableau, True, free, steps // 2 + size)
    if limit >= 3:
        yield from itertools.islice(linear_axis_choices(tableau, permute), 1)
        for free in orders:
            yield from axis_choices(tableau, False, free, steps + size)


def _completed(tableau: Letters, layers: list[CZLayer], permute: bool) -> list[CZLayer]:
    """Add the layer that is left once one image of each qubit is local."""
    moved = tableau.copy()
    for layer in layers:
        layer.move(moved)
    if (last := _single_layer(moved, permute)) is None:
        raise ArithmeticError("The layers left a qubit without a local Pauli.")
    return [*layers, last]


def _single_layer(tableau: Letters, permute: bool) -> CZLayer | None:
    """One layer does it exactly if every qubit has an image of weight one."""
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
    rows = gf2.pack(((partners != 0) & ~anticommutes(partners, axes[:, None])).T)
    return CZLayer(dict(enumerate(axes.tolist())), dict(zip(wires.tolist(), rows, strict=True)))
