"""Searches for the axes, and the output order, in which a Clifford takes two or three layers.

Choose a Pauli for each qubit of the Clifford, and give it a wire and an axis. If the matrix that
says which Paulis anticommute with which axes is symmetric, three layers can suffice; if it is
diagonal, two. Both conditions are pairwise, so a backtracking search on bit masks fits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import LETTERS, X, other_letter
from qiskit_gms_plugin.algebra.pauli_array import Letters, PauliArray, anticommutes


class AxisChoice(NamedTuple):
    """A Pauli for each qubit, the wire that each is to end on, and an axis for each wire."""

    paulis: PauliArray
    axes: list[int]
    wires: list[int]


_Option = tuple[int, int, int, int]
"""A qubit, the column of one of its Paulis, the slots that this anticommutes with, and those open.

A slot is ``3 * wire + axis - 1``.
"""


def axis_choices(
    tableau: PauliArray, diagonal: bool, permute: bool, steps: int
) -> Iterator[AxisChoice]:
    """What a search over every choice finds within ``steps`` assignments."""
    size = tableau.num_qubits
    images = tableau.with_y_images().letters()
    anticommuting = _anticommuting_slots(images)
    anywhere = (1 << 3 * size) - 1
    options = [
        (
            column // 3,
            column,
            anticommuting[column],
            anywhere if permute else 7 << column - column % 3,
        )
        for column in range(3 * size)
    ]
    return _search(images, options, diagonal, steps)


def linear_axis_choices(tableau: PauliArray, permute: bool) -> Iterator[AxisChoice]:
    """A search that scales, for Cliffords with a light Pauli per qubit and one letter per wire.

    Those act as CX circuits. They anticommute on their supports, whose sizes guide the matching.
    """
    size = tableau.num_qubits
    images = tableau.with_y_images().letters()
    weights = np.count_nonzero(images, axis=0).reshape(size, 3)
    ranked = np.sort(weights, axis=1)
    letters = np.zeros(size, np.uint8)
    columns = [0] * size
    for qubit in np.lexsort((ranked[:, 0] - ranked[:, 1], ranked[:, 0] > 1)).tolist():
        for choice in np.argsort(weights[qubit], kind="stable").tolist():
            image = images[:, 3 * qubit + choice]
            if not (anticommutes(image, letters) & (letters != 0)).any():
                letters |= image
                columns[qubit] = 3 * qubit + choice
                break
        else:
            return iter(())
    chosen = images[:, columns]
    if (wires := _symmetric_order(chosen != 0, permute)) is None:
        return iter(())
    axes = list(map(other_letter, letters.tolist()))
    return iter([AxisChoice(PauliArray.from_letters(chosen), axes, wires)])


def _symmetric_order(matrix: NDArray[np.bool_], permute: bool) -> list[int] | None:
    """A wire for each qubit that makes ``matrix[wire, qubit]`` symmetric, if one is soon found.

    It goes from each placed qubit to its neighbours, so a sparse matrix takes linear time.
    """
    size = len(matrix)
    if not permute:
        return list(range(size)) if (matrix == matrix.T).all() else None
    wires_of, qubits_on = gf2.pack(matrix.T), gf2.pack(matrix)
    by_degree: dict[int, int] = defaultdict(int)
    for wire, row in enumerate(qubits_on):
        by_degree[row.bit_count()] |= 1 << wire
    allowed = [by_degree[own.bit_count()] for own in wires_of]
    rarest = sorted(range(size), key=lambda qubit: allowed[qubit].bit_count())
    owners: dict[int, int] = {}

    def branches(placed: int, used: int, reached: int) -> Iterator[tuple[int, int, int]]:
        near = reached & ~placed
        qubit = gf2.lowest(near) if near else next(q for q in rarest if not placed >> q & 1)
        partners = [owners[wire] for wire in gf2.bits(wires_of[qubit] & used)]
        free, wanted = (
            allowed[qubit] & ~used & (wires_of[partners[0]] if near else -1),
            gf2.mask(partners),
        )
        for wire in [*gf2.bits(free & wires_of[qubit]), *gf2.bits(free & ~wires_of[qubit])]:
            if qubits_on[wire] & placed == wanted:
                owners[wire] = qubit
                yield placed | 1 << qubit, used | 1 << wire, reached | qubits_on[wire]

    stack = [branches(0, 0, 0)]
    for _ in range(6 * size + 32):
        if (state := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) == size:
            return sorted(owners, key=owners.__getitem__)
        else:
            stack.append(branches(*state))
        if not stack:
            break
    return None


def _anticommuting_slots(paulis: Letters) -> list[int]:
    by_axis = np.stack([anticommutes(paulis, letter) for letter in LETTERS], axis=1)
    return gf2.pack(by_axis.reshape(3 * len(paulis), -1).T)


def _search(
    images: Letters, options: list[_Option], diagonal: bool, steps: int
) -> Iterator[AxisChoice]:
    size = len(images)
    chosen: list[tuple[int, int, int]] = []
    stack = [(options, _branches(options, size))]
    while stack and steps > 0:
        remaining, branches = stack[-1]
        del chosen[len(stack) - 1 :]
        if (branch := next(branches, None)) is None:
            stack.pop()
            continue
        steps -= 1
        qubit, column, anticommuting, slot = branch
        chosen.append((qubit, column, slot))
        if len(chosen) == size:
            steps -= 8
            yield _axis_choice(images, chosen)
            continue
        elsewhere, bit = ~(7 << slot - slot % 3), 1 << slot
        if_clash, if_not = 0 if diagonal else anticommuting & elsewhere, ~anticommuting & elsewhere
        narrowed = [
            (other, index, clash, left)
            for other, index, clash, slots in remaining
            if other != qubit and (left := slots & (if_clash if clash & bit else if_not))
        ]
        stack.append((narrowed, _branches(narrowed, size - len(chosen))))


def _branches(options: Sequence[_Option], unassigned: int) -> Iterator[tuple[int, int, int, int]]:
    """Each way to place the qubit that has the fewest, those on the diagonal first."""
    counts: dict[int, int] = {}
    for qubit, _, _, slots in options:
        counts[qubit] = counts.get(qubit, 0) + slots.bit_count()
    if len(counts) < unassigned:
        return
    tightest = min(counts, key=counts.__getitem__)
    own = [option for option in options if option[0] == tightest]
    for side in (0, -1):
        for qubit, column, anticommuting, slots in own:
            for slot in gf2.bits(slots & (anticommuting ^ side)):
                yield qubit, column, anticommuting, slot


def _axis_choice(images: Letters, chosen: Sequence[tuple[int, int, int]]) -> AxisChoice:
    ordered = sorted(chosen)
    axes = [X] * len(ordered)
    for _, _, slot in ordered:
        axes[slot // 3] = slot % 3 + 1
    columns = [column for _, column, _ in ordered]
    return AxisChoice(
        PauliArray.from_letters(images[:, columns]), axes, [slot // 3 for _, _, slot in ordered]
    )
