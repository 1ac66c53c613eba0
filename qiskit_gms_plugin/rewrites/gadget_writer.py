"""Writes recognised gadgets in their cheap form."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import LETTERS, SignedPauli, conjugated, letter_at, single
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.clocks import AxisClocks
from qiskit_gms_plugin.program.ops import Pair, Program, pair, relabelled


class Gadget(NamedTuple):
    """The first ``length`` rotations of a block, as ``paulis`` and then local Cliffords."""

    length: int
    paulis: Sequence[SignedPauli]
    remainder: Program

    @property
    def is_toffoli(self) -> bool:
        """Whether it has a rotation on three qubits."""
        return any((x | z).bit_count() == 3 for x, z, _ in self.paulis)


class GadgetWriter:
    """Writes rotations, and keeps the layers they will land in to pick each Toffoli's target."""

    def __init__(self, num_qubits: int, cliques: bool, toffolis: int) -> None:
        self.builder = Builder(num_qubits)
        self._cliques, self._toffolis_left = cliques, toffolis
        self._clocks = AxisClocks()

    def rotate(self, x: int, z: int, angle: Angle) -> None:
        self.builder.rotate_pauli(x, z, angle)
        if self._toffolis_left:
            self._clocks.place({qubit: letter_at(x, z, qubit) for qubit in gf2.bits(x | z)})

    def gadget(
        self, qubits: list[int], gadget: Gadget, angles: list[Angle], upcoming: dict[int, int]
    ) -> None:
        spread = [1 << qubit for qubit in qubits]
        rotations = [
            (gf2.combine(x, spread), gf2.combine(z, spread), -angle if sign else angle)
            for (x, z, sign), angle in zip(gadget.paulis, angles, strict=True)
        ]
        if full := [(x, z) for x, z, _ in rotations if (x | z).bit_count() == 3]:
            self._toffolis_left -= 1
            self._toffoli({q: letter_at(*full[0], q) for q in qubits}, rotations, upcoming)
        else:
            for rotation in rotations:
                self.rotate(*rotation)
        self.builder.phase += gadget.remainder.phase
        for op in gadget.remainder.ops:
            self.builder.append(relabelled(op, qubits))

    def _toffoli(
        self,
        axes: dict[int, int],
        rotations: list[tuple[int, int, Angle]],
        upcoming: dict[int, int],
    ) -> None:
        def delay(fan: dict[int, int]) -> tuple[int, int]:
            clocks = self._clocks.of(axes)
            for layer in (fan, axes, fan):
                clocks.place(layer)
            ready = [clocks[q][1 if upcoming[q] == fan[q] else 2] for q in axes]
            return sum(ready), -sum(upcoming[q] == fan[q] for q in axes)

        fans = [axes | {q: letter} for q in axes for letter in LETTERS if letter != axes[q]]
        fan = min(fans, key=delay)
        edges = [
            edge
            for edge in itertools.combinations(sorted(axes), 2)
            if self._cliques or any(fan[qubit] != axes[qubit] for qubit in edge)
        ]
        inner: dict[Pair, Angle] = {}
        local = []
        for x, z, angle in rotations:
            if (x | z).bit_count() == 1:
                self.builder.rotate_pauli(x, z, angle)
                continue
            image = (x, z, 0)
            for first, second in edges:
                (x1, z1), (x2, z2) = single(first, fan[first]), single(second, fan[second])
                image = conjugated(image, (x1 | x2, z1 | z2), 1)
            angle = -angle if image[2] else angle
            if len(support := gf2.bits(image[0] | image[1])) == 1:
                local.append((image[0], image[1], angle))
            else:
                inner[pair(*support)] = inner.get(pair(*support), 0.0) + angle
        self.builder.couple(dict.fromkeys(edges, HALF_PI), fan)
        for rotation in local:
            self.builder.rotate_pauli(*rotation)
        self.builder.couple(inner, axes)
        self.builder.couple(dict.fromkeys(edges, -HALF_PI), fan)
        for layer in (fan, axes, fan):
            self._clocks.place(layer)
