"""Any Clifford in at most 2n + 1 transvections, each one targeted gate.

Tableaux are as in ``cz_layers``.
"""

from __future__ import annotations

import random

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import LETTERS, Pauli, letter_at
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import single_layer
from qiskit_gms_plugin.clifford.moves import Move, Transvections, with_letter
from qiskit_gms_plugin.kernels import greedy


def clifford_to_transvections(
    tableau: PauliArray, permute: bool, most: float
) -> list[Transvections] | None:
    """Moves that make a tableau local, of which at ``most`` entangle; None if none are found."""
    if (moves := _qubit_by_qubit(tableau, permute, most)) is not None or permute:
        return moves
    moves = _by_fixed_space(tableau)
    return moves if sum(move.entangles for move in moves) <= most else None


def transvections_and_layer(
    tableau: PauliArray, permute: bool, most: float, with_spectators: bool = False
) -> list[Move] | None:
    """One transvection makes an image of each qubit local, and then one CZ layer does the rest.

    Args:
        tableau: As in ``cz_layers``.
        permute: Whether qubits may end on other wires.
        most: The transvections after which to give up.
        with_spectators: Join each by one on all other qubits, as two echoes on a whole trap do.
    """
    size, images = tableau.num_qubits, tableau.with_y_images()
    everyone = np.arange(3 * size)
    own_wire = everyone // 3
    prices = np.sqrt(np.arange(size + 2))
    moves: list[Move] = []
    while True:
        weights = images.weights()
        usable = _on_own_wire(images) | permute
        local = usable & (weights == 1)
        if (is_done := local.reshape(size, 3).any(axis=1)).all():
            last = single_layer(images[everyone % 3 < 2], permute)
            return None if last is None else [*moves, last]
        usable &= ~is_done[own_wire]
        if len(moves) >= most or not usable.any():
            return None
        # Only each qubit's lightest image has to become local.
        is_lightest = weights == weights.reshape(size, 3).min(axis=1)[own_wire]
        urgency = np.where(is_lightest, 1.0, tuning.HEAVIER_IMAGE_WEIGHT)
        order = np.argsort(weights[usable], kind="stable")[: tuning.CLIFFORD_SOURCES]
        sources = everyone[usable][order].astype(np.intc)
        gains = greedy.transvection_gains(
            images.words.data, urgency.data, prices.data, size, sources.data
        )
        kept = images[local].letters().max(axis=1, initial=0)
        gains[:, kept > 0] = -np.inf
        if not permute:
            gains[np.arange(size) != sources[:, None] // 3] = -np.inf
        axes = [best_axis(images, sources, gains)]
        if with_spectators:
            axes.append(on_spectators(images, urgency + 1e6 * local, axes[0]))
        moves.append(Transvections(axes))
        images = moves[-1].conjugate(images)


def best_axis(paulis: PauliArray, sources: NDArray[np.integer], gains: Reals) -> Pauli:
    """The transvection with the greatest of the ``transvection_gains`` for some sources."""
    source, pivot, axis = map(int, np.unravel_index(gains.argmax(), gains.shape))
    return with_letter(paulis[sources[source : source + 1]].paulis()[0], pivot, axis)


def _on_own_wire(images: PauliArray) -> NDArray[np.bool_]:
    """For the images of each qubit's X, Z and Y, whether they act on that qubit's wire."""
    everyone = np.arange(len(images))
    wires = everyone // 3
    bits = np.uint64(1) << (wires & 63).astype(np.uint64)
    return np.asarray((images.words[everyone, :, wires >> 6].T & bits).any(axis=0))


def on_spectators(paulis: PauliArray, urgency: Reals, axis: Pauli) -> Pauli:
    """On each qubit outside an axis, the letter that the Paulis mostly have, and so mind least."""
    letters = paulis.letters()
    votes = np.stack([(letters == letter) @ urgency for letter in LETTERS])
    chosen = (votes.argmax(axis=0) + 1).astype(np.uint8)
    ((x, z),) = PauliArray.from_letters(chosen[:, None]).paulis()
    return x & ~(axis[0] | axis[1]), z & ~(axis[0] | axis[1])


def _qubit_by_qubit(tableau: PauliArray, permute: bool, most: float) -> list[Transvections] | None:
    """Make one image of a qubit local, then the other, keeping all the rest light."""
    size, images = tableau.num_qubits, tableau.with_y_images()
    everyone = np.arange(3 * size)
    own_wire = everyone // 3
    urgency, prices = np.ones(3 * size), np.sqrt(np.arange(size + 2))
    moves: list[Transvections] = []
    while True:
        weights = images.weights()
        usable = _on_own_wire(images) | permute
        local = (usable & (weights == 1)).reshape(size, 3)
        if (finished := local.all(axis=1)).all():
            return moves
        usable &= ~finished[own_wire]
        if len(moves) >= most or not usable.any():
            return None
        allowed = np.zeros((tuning.CLIFFORD_SOURCES, size, 4), bool)
        if (halfway := np.flatnonzero(local.any(axis=1) & ~finished)).size:
            # Only the option about a qubit's local image keeps that, and localises its partner.
            kept = 3 * halfway + local[halfway].argmax(axis=1)
            partners = kept - kept % 3 + (kept + 1) % 3
            order = np.argsort(weights[partners], kind="stable")
            order = np.concatenate([order[:7], order[7:][-1:]])
            sources = partners[order]
            for place, (x, z) in enumerate(images[kept[order]].paulis()):
                wire = gf2.lowest(x | z)
                allowed[place, wire, letter_at(x, z, wire)] = True
        else:
            lightest = np.argsort(weights[usable], kind="stable")[: tuning.CLIFFORD_SOURCES]
            sources = everyone[usable][lightest]
            allowed[np.arange(len(sources)), slice(None) if permute else sources // 3] = True
        gains = greedy.transvection_gains(
            images.words.data, urgency.data, prices.data, size, sources.astype(np.intc).data
        )
        gains[~allowed[: len(sources)]] = -np.inf
        moves.append(Transvections([best_axis(images, sources, gains)]))
        images = moves[-1].conjugate(images)


def _by_fixed_space(tableau: PauliArray) -> list[Transvections]:
    """Each step along ``x + Mx``, where ``x`` and ``Mx`` anticommute, fixes one more vector."""
    size = tableau.num_qubits
    low = (1 << size) - 1
    paulis = tableau.paulis()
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
