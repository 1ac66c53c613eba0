"""Permutations of wires."""

from __future__ import annotations

from collections.abc import Sequence


def sorting_swaps(wires: Sequence[int]) -> list[tuple[int, int]]:
    """The swaps that bring what is on ``wires[k]`` to wire ``k``."""
    where, swaps = list(wires), []
    for qubit in range(len(where)):
        if (here := where[qubit]) != qubit:
            swaps.append((qubit, here))
            where[where.index(qubit)], where[qubit] = here, qubit
    return swaps
