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
    factor: Index
    found: dict[int, int] = {}
    for factor in factors(x, z):
        found[factor >> 2] = factor & 3
    return found


@cython.ccall
def factors(x: Any, z: Any) -> list[int]:
    """The same, each as ``4 * qubit + letter``."""
    qubits: list[int] = ones(x | z)
    xs: list[int] = ones(x)
    zs: list[int] = ones(z)
    next_x: Index = 0
    next_z: Index = 0
    place: Index
    for place in range(len(qubits)):
        qubit: Index = qubits[place]
        has_x: Index = next_x < len(xs) and cython.cast(Index, xs[next_x]) == qubit
        has_z: Index = next_z < len(zs) and cython.cast(Index, zs[next_z]) == qubit
        qubits[place] = 4 * qubit + has_x + 2 * has_z
        next_x, next_z = next_x + has_x, next_z + has_z
    return qubits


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
