"""Any Clifford in at most four CZ layers without ancillas, and in fewer where a search finds how.

A tableau is the images of ``X_0, Z_0, X_1, ...``. It is local if each qubit's two images act on its
own wire alone, or with ``permute`` on any one wire. Three layers localise the images of Z, and one
more the rest; ``axis_search`` looks for the choices that spare one or two.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli_array import Letters, PauliArray, anticommutes
from qiskit_gms_plugin.clifford.axis_search import AxisChoice, axis_choices, linear_axis_choices
from qiskit_gms_plugin.clifford.localise import commonest_letters, localise, localise_in_two
from qiskit_gms_plugin.clifford.moves import CZLayer

MOST_CZ_LAYERS = 4


def clifford_to_cz_layers(tableau: PauliArray, permute: bool, most: float) -> list[CZLayer] | None:
    """Layers that make a tableau local, of which at ``most`` entangle; None if none are found."""
    if (only := single_layer(tableau, permute)) is not None:
        return [only] if only.entangles <= most else None
    if most < 2:
        return None
    size, letters = tableau.num_qubits, tableau.letters()
    slots = [([0] * size, [0] * size) for _ in range(MOST_CZ_LAYERS)]
    for qubits, wires in _components(letters, permute):
        if len(wires) == size:
            return _connected(tableau, permute, most)
        block = PauliArray.from_letters(
            letters[wires][:, np.stack([2 * qubits, 2 * qubits + 1], axis=1).ravel()]
        )
        single = single_layer(block, permute)
        if (layers := [single] if single else _connected(block, permute, most)) is None:
            return None
        places = wires.tolist()
        spread = [1 << wire for wire in places]
        for (axes, rows), layer in zip(reversed(slots), reversed(layers), strict=False):
            moved = gf2.multiply(list(layer.rows.values()), spread)
            for wire, row in zip(layer.rows, moved, strict=True):
                axes[places[wire]], rows[places[wire]] = layer.axes[wire], row
    return [CZLayer.from_matrix(axes, rows) for axes, rows in slots if any(rows)]


def _components(
    tableau: Letters, permute: bool
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The qubits and wires of each part that needs a gate. Parts share their gates."""
    touched = (tableau[:, 0::2] | tableau[:, 1::2]) != 0
    if not permute:
        touched |= np.eye(len(tableau), dtype=bool)
    # Each part is a mask of wires, and one of qubits.
    parts: list[tuple[int, int]] = []
    for qubit, wires in enumerate(gf2.pack(touched.T)):
        met = [part for part in parts if part[0] & wires]
        parts = [part for part in parts if not part[0] & wires]
        qubits = 1 << qubit
        for other_wires, other_qubits in met:
            wires, qubits = wires | other_wires, qubits | other_qubits
        parts.append((wires, qubits))
    for wires, qubits in parts:
        if qubits.bit_count() > 1:
            yield np.array(gf2.bits(qubits)), np.array(gf2.bits(wires))


def _connected(tableau: PauliArray, permute: bool, most: float) -> list[CZLayer] | None:
    for choice in _candidates(tableau, permute, most):
        if (layers := localise_in_two(*choice)) is not None:
            layers = _completed(tableau, layers, permute)
            if (count := sum(layer.entangles for layer in layers)) > most:
                continue
            if count < 3 or (dual := localise_in_two(*_dual(tableau, choice))) is None:
                return layers
            options = layers, _completed(tableau, dual, permute)
            return min(options, key=lambda option: sum(layer.edges for layer in option))
    if most < MOST_CZ_LAYERS:
        return None
    return _completed(tableau, localise(tableau[1::2]), permute)


def _dual(tableau: PauliArray, choice: AxisChoice) -> AxisChoice:
    """The choice with X and Z exchanged.

    Where one gives the layers A B A, and the matrix B inverts A, the other gives B A B. For a CX
    ladder one of the two matrices is dense and the other sparse.
    """
    images = tableau.with_y_images()
    conflicts = anticommutes(images.letters(), np.array(choice.axes, np.uint8)[:, None]).sum(axis=0)
    conflicts[(images.words == choice.paulis.words.repeat(3, axis=0)).all(axis=(1, 2))] = len(
        images
    )
    partners = images[np.arange(0, len(images), 3) + conflicts.reshape(-1, 3).argmin(axis=1)]
    return AxisChoice(partners, commonest_letters(choice.paulis, choice.axes), choice.wires)


def _candidates(tableau: PauliArray, permute: bool, most: float) -> Iterator[AxisChoice]:
    size, steps = tableau.num_qubits, tuning.AXIS_SEARCH_STEPS
    orders = [False] * (size <= tuning.WIDEST_AXIS_SEARCH)
    if permute and size <= tuning.WIDEST_PERMUTING_AXIS_SEARCH:
        orders.append(True)
    for free in orders:
        yield from axis_choices(tableau, True, free, steps // 2 + size)
    if most >= 3:
        yield from itertools.islice(linear_axis_choices(tableau, permute), 1)
        for free in orders:
            yield from axis_choices(tableau, False, free, steps + size)


def _completed(tableau: PauliArray, layers: list[CZLayer], permute: bool) -> list[CZLayer]:
    """Add the layer that is left once one image of each qubit is local."""
    for layer in layers:
        tableau = layer.conjugate(tableau)
    if (last := single_layer(tableau, permute)) is None:
        raise ArithmeticError("The layers left a qubit without a local Pauli.")
    return [*layers, last]


def single_layer(tableau: PauliArray, permute: bool) -> CZLayer | None:
    """The layer that makes a tableau local, if every qubit has an image of weight one."""
    size, packed = tableau.num_qubits, tableau.with_y_images()
    is_local = (packed.weights() == 1).reshape(size, 3)
    if not is_local.any(axis=1).all():
        return None
    images = packed.letters()
    qubits = np.arange(size)
    choice = is_local.argmax(axis=1)
    local = images[:, 3 * qubits + choice]
    wires = local.argmax(axis=0)
    if not permute and (wires != qubits).any():
        return None
    axes = local.max(axis=1)
    partners = images[:, 3 * qubits + (choice + 1) % 3]
    rows = gf2.pack(((partners != 0) & ~anticommutes(partners, axes[:, None])).T[np.argsort(wires)])
    return CZLayer.from_matrix(axes.tolist(), rows)
