"""The order among Pauli rotations: one must wait for each earlier one that it anticommutes with."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import bit_of, count_ones, lowest_one

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Rows = cython.typedef(cython.ulonglong[:, ::1])
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])
Integers = cython.typedef(cython.int[::1])
Table = cython.typedef(cython.int[:, ::1])
Reals = cython.typedef(cython.double[::1])


def blockers_of(paulis: Paulis) -> Any:
    """Row ``i`` has a bit for each earlier Pauli that anticommutes with Pauli ``i``."""
    count: Index = paulis.shape[0]
    result = np.zeros((count, (count + 63) // 64), np.uint64)
    blockers: Rows = result.data
    # For each qubit, a bit for each earlier Pauli with a Z there, and for each with an X.
    columns: Paulis = np.zeros((64 * paulis.shape[2], 2, blockers.shape[1]), np.uint64).data
    later: Index
    half: Index
    word: Index
    other: Index
    left: Word
    for later in range(count):
        for half in range(2):
            for word in range(paulis.shape[2]):
                left = paulis[later, half, word]
                while left:
                    qubit: Index = 64 * word + lowest_one(left)
                    left &= left - 1
                    for other in range((later >> 6) + 1):
                        blockers[later, other] ^= columns[qubit, half, other]
                    columns[qubit, 1 - half, later >> 6] |= bit_of(later)
        blockers[later, later >> 6] &= bit_of(later) - 1
    return result


def longest_chains(blockers: Rows) -> Any:
    """For each rotation, the length of the longest chain that ends with it, and that starts."""
    count: Index = blockers.shape[0]
    result = np.ones((2, count), np.intc)
    ending: Integers = result[0].data
    starting: Integers = result[1].data
    step: Index
    word: Index
    for step in range(2 * count):
        later: Index = step if step < count else 2 * count - 1 - step
        for word in range(blockers.shape[1]):
            left: Word = blockers[later, word]
            while left:
                earlier: Index = 64 * word + lowest_one(left)
                left &= left - 1
                if step < count:
                    ending[later] = max(ending[later], ending[earlier] + 1)
                else:
                    starting[earlier] = max(starting[earlier], starting[later] + 1)
    return result


def next_rotations(
    paulis: Paulis, blockers: Rows, waiting: Integers, deepest: Index, usual: Index, most: Index
) -> tuple[Any, Any, Any, Any]:
    """Sorts waiting rotations by their depth: the rounds of others that must run before each.

    Args:
        paulis: Of all rotations. The identity stands for one that has run.
        blockers: As ``blockers_of`` gives them.
        waiting: The places of some rotations, in increasing order.
        deepest: The greatest depth to select.
        usual: How many to select, unless more have depth 0.
        most: How many to select at most.

    Returns:
        Those that can run now, because they are local and so are their blockers; all others; the
        selection among those, in order of depth; and its depths.
    """
    table = np.empty((5, waiting.shape[0]), np.intc)
    lists: Table = table.data
    # A row for the rotations of each depth.
    levels: Rows = np.zeros((deepest + 2, blockers.shape[1]), np.uint64).data
    ready: Index = 0
    others: Index = 0
    place: Index
    word: Index
    depth: Index
    for place in range(waiting.shape[0]):
        rotation: Index = waiting[place]
        depth = deepest + 2
        while depth and not _meets(blockers, rotation, levels, depth - 1, waiting[0] >> 6):
            depth -= 1
        weight: Index = 0
        for word in range(paulis.shape[2]):
            weight += count_ones(paulis[rotation, 0, word] | paulis[rotation, 1, word])
        if weight == 1 and not depth:
            lists[0, ready] = rotation
            ready += 1
        elif weight:
            depth = min(depth, deepest + 1)
            lists[1, others], lists[4, others] = rotation, depth
            others += 1
            levels[depth, rotation >> 6] |= bit_of(rotation)
    seen: Index = 0
    for depth in range(deepest + 1):
        for place in range(others):
            if lists[4, place] == depth and seen < most and (seen < usual or not depth):
                lists[2, seen], lists[3, seen] = lists[1, place], depth
                seen += 1
    return table[0, :ready], table[1, :others], table[2, :seen], table[3, :seen]


def urgencies(
    depths: Integers, heights: Integers, by_depth: Reals, by_slack: Reals, spare: Index
) -> Any:
    """For each rotation, a factor for its depth times one for its slack. ``spare`` zeros follow.

    The slack is how far the longest chain through it falls short of the longest of all.
    """
    result = np.zeros(depths.shape[0] + spare)
    values: Reals = result.data
    longest: Index = heights[0]
    place: Index
    for place in range(depths.shape[0]):
        longest = max(longest, heights[place])
    for place in range(depths.shape[0]):
        slack: Index = max(longest - heights[place] - depths[place], 0)
        values[place] = by_depth[depths[place]] * by_slack[min(slack, by_slack.shape[0] - 1)]
    return result


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _meets(
    blockers: Rows, rotation: Index, levels: Rows, depth: Index, first: Index
) -> cython.bint:
    word: Index
    for word in range(first, (rotation >> 6) + 1):
        if blockers[rotation, word] & levels[depth, word]:
            return True
    return False
