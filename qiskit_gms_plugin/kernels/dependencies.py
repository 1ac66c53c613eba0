"""The order among Pauli rotations: one must wait for each earlier one that it anticommutes with."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import bit_of, count_ones, lowest_one

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Words = cython.typedef(cython.ulonglong[::1])
Rows = cython.typedef(cython.ulonglong[:, ::1])
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])
Integers = cython.typedef(cython.int[::1])


def blockers_of(paulis: Paulis) -> Any:
    """Row ``i`` has a bit for each earlier Pauli that anticommutes with Pauli ``i``."""
    count: Index = paulis.shape[0]
    result = np.zeros((count, (count + 63) // 64), np.uint64)
    blockers: Rows = result.data
    later: Index
    earlier: Index
    word: Index
    for later in range(count):
        for earlier in range(later):
            odd: Word = 0
            for word in range(paulis.shape[2]):
                odd ^= paulis[later, 0, word] & paulis[earlier, 1, word]
                odd ^= paulis[later, 1, word] & paulis[earlier, 0, word]
            if count_ones(odd) & 1:
                blockers[later, earlier >> 6] |= bit_of(earlier)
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


def front_of(paulis: Paulis, blockers: Rows, waiting: Integers, deepest: Index) -> Any:
    """The depth of each waiting rotation: the rounds of others that must run before it.

    It is -1 for a rotation that can run now, because it is local and so are its blockers, and
    ``deepest + 1`` for any that is deeper than ``deepest``. ``waiting`` is in increasing order.
    """
    words: Index = blockers.shape[1]
    result = np.empty(waiting.shape[0], np.intc)
    depths: Integers = result.data
    # A row for the rotations of each depth.
    levels: Rows = np.zeros((deepest + 2, words), np.uint64).data
    place: Index
    word: Index
    for place in range(waiting.shape[0]):
        rotation: Index = waiting[place]
        depth: Index = deepest + 2
        while depth and not _meets(blockers, rotation, levels, depth - 1, waiting[0] >> 6):
            depth -= 1
        weight: Index = 0
        for word in range(0 if depth else paulis.shape[2]):
            weight += count_ones(paulis[rotation, 0, word] | paulis[rotation, 1, word])
        if weight == 1:
            depths[place] = -1
        else:
            depths[place] = min(depth, deepest + 1)
            levels[depths[place], rotation >> 6] |= bit_of(rotation)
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
