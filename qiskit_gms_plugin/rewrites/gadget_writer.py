"""Writes recognised gadgets in their cheap form."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import SignedPauli, conjugated, letters_of, single
from qiskit_gms_plugin.kernels.clocks import AxisClocks
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Pair, Program, pair


class Gadget(NamedTuple):
    """The first ``length`` rotations of a block, as ``paulis`` and then local Cliffords.

    It counts as a Toffoli if any of those acts on three qubits.
    """

    length: int
    paulis: tuple[SignedPauli, ...]
    is_toffoli: bool
    remainder: Program


class GadgetWriter:
    """Writes rotations, and keeps the layers they will land in to pick each Toffoli's target."""

    def __init__(self, num_qubits: int, cliques: bool, toffolis: int) -> None:
        self.builder = Builder(num_qubits)
        self._cliques, self._toffolis_left = cliques, toffolis
        self._clocks = AxisClocks(num_qubits)

    def rotate(self, x: int, z: int, angle: Angle) -> None:
        self.builder.rotate_pauli(x, z, angle)
        if self._toffolis_left:
            self._clocks.place(letters_of(x, z))

    def gadget(
        self, qubits: list[int], gadget: Gadget, angles: list[Angle], upcoming: dict[int, int]
    ) -> None:
        if gadget.is_toffoli:
            self._toffolis_left -= 1
            self._toffoli(qubits, gadget.paulis, angles, upcoming)
        else:
            spread = [1 << qubit for qubit in qubits]
            for (x, z, sign), angle in zip(gadget.paulis, angles, strict=True):
                self.rotate(
                    gf2.combine(x, spread), gf2.combine(z, spread), -angle if sign else angle
                )
        self.builder.extend(gadget.remainder, qubits)

    def _toffoli(
        self,
        qubits: list[int],
        paulis: tuple[SignedPauli, ...],
        angles: list[Angle],
        upcoming: dict[int, int],
    ) -> None:
        builder = self.builder
        full = next(pauli for pauli in paulis if pauli[0] | pauli[1] == 7)
        axes = dict(zip(qubits, letters_of(*full[:2]).values(), strict=True))
        fan = self._clocks.place_toffoli(axes, upcoming)
        ends, terms = _fanned_in(paulis, full, tuple(fan.values()), self._cliques)
        edges = sorted([pair(qubits[first], qubits[second]) for first, second in ends])
        inner: dict[Pair, Angle] = {}
        local = []
        for (is_moved, places, letter, sign), angle in zip(terms, angles, strict=True):
            angle = -angle if sign else angle
            if len(places) == 2:
                key = pair(qubits[places[0]], qubits[places[1]])
                inner[key] = inner.get(key, 0.0) + angle
            elif is_moved:
                local.append((qubits[places[0]], letter, angle))
            else:
                builder.rotate(qubits[places[0]], letter, angle)
        builder.couple(dict.fromkeys(edges, HALF_PI), fan)
        for rotation in local:
            builder.rotate(*rotation)
        builder.couple(inner, axes)
        builder.couple(dict.fromkeys(edges, -HALF_PI), fan)


class _Term(NamedTuple):
    """A rotation of a Toffoli as it runs: after the fan-in if it ``is_moved``, or else before."""

    is_moved: bool
    places: list[int]
    letter: int
    sign: int


@lru_cache(maxsize=8192)
def _fanned_in(
    paulis: Sequence[SignedPauli], full: SignedPauli, fan: Sequence[int], cliques: bool
) -> tuple[list[Pair], list[_Term]]:
    """The edges of a fan-in on three qubits, and what it makes of some Paulis within ``full``."""
    axes = letters_of(*full[:2])
    edges = [
        edge
        for edge in itertools.combinations(range(3), 2)
        if cliques or any(fan[place] != axes[place] for place in edge)
    ]
    terms = []
    for image in paulis:
        is_moved = (image[0] | image[1]).bit_count() > 1
        for first, second in edges if is_moved else ():
            (x1, z1), (x2, z2) = single(first, fan[first]), single(second, fan[second])
            image = conjugated(image, (x1 | x2, z1 | z2), 1)
        letters = letters_of(*image[:2])
        terms.append(_Term(is_moved, list(letters), max(letters.values()), image[2]))
    return edges, terms
