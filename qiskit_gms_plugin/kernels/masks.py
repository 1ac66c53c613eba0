"""Unpacks bit masks that are Python integers of any length."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.qiskit_gms_plugin.kernels.bits import check_signals, lowest_one

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)


@cython.ccall
def ones(mask: Any) -> list[int]:
    """The positions of the ones, in increasing order."""
    length: Index = mask.bit_length()
    positions: list[int] = []
    if length <= 64:
        _append_ones(positions, mask, 0)
    elif mask.bit_count() <= 2:
        if rest := mask ^ 1 << mask.bit_length() - 1:
            positions.append(rest.bit_length() - 1)
        positions.append(length - 1)
    else:
        data: bytes = mask.to_bytes((length + 7) // 8, "little")
        place: Index
        for place in range(len(data)):
            _append_ones(positions, data[place], 8 * place)
    return positions


def letters(x: Any, z: Any) -> dict[int, int]:
    """The letter of a Pauli on each qubit that it acts on, in increasing order."""
    found: dict[int, int] = dict.fromkeys(ones(x | z), 2)
    for qubit in ones(x):
        found[qubit] = 1
    if both := x & z:
        for qubit in ones(both):
            found[qubit] = 3
    return found


def edges(rows: dict[int, Any]) -> list[tuple[int, int]]:
    """The edges of a graph, from a mask of neighbours for each vertex that has any."""
    # One object for each vertex, and not for each end of an edge.
    names = {vertex: vertex for vertex in rows}
    found = []
    for vertex, row in rows.items():
        check_signals()
        for other in ones(row >> vertex << vertex):
            found.append((vertex, names[other]))
    return found


@cython.cfunc
@cython.inline
def _append_ones(positions: list[int], word: Word, offset: Index) -> cython.void:
    while word:
        positions.append(offset + lowest_one(word))
        word &= word - 1
