"""A circuit with free angles, as blocks that are diagonal in the X and Z bases by turns.

A global gate commutes with X rotations, so one Z block between two of them completes a
general local gate: the blocks run X, Z, (X with a gate), Z, ..., Z, X.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli import X, Z, z_signs
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Cliques, Pair, Program

Reals = NDArray[np.float64]


class Distortion(NamedTuple):
    """A pulse on ``j`` turns ``i`` by ``crosstalk[i, j]`` of its angle; pairs get ``scale``."""

    crosstalk: Reals
    scale: Reals


class Block(NamedTuple):
    """``exp(-i/2 * (angles @ generators + offset))``. The first angles are the local ones."""

    axis: int
    pairs: Sequence[Pair]
    generators: Reals
    offset: Reals


class Ansatz:
    def __init__(
        self, hardware: Hardware, layers: Sequence[Sequence[Pair]], distortion: Distortion | None
    ) -> None:
        self.hardware = hardware
        size = hardware.num_qubits
        crosstalk, scale = distortion or (np.eye(size), np.ones((size, size)))
        signs = z_signs(size)
        local, none = crosstalk.T @ signs, np.zeros(1 << size)
        self.blocks = [Block(X, (), local, none), Block(Z, (), local, none)]
        for pairs in layers:
            terms = np.array([scale[i, j] * signs[i] * signs[j] for i, j in pairs])
            if hardware.fixed_angle:
                self.blocks.append(Block(X, pairs, local, HALF_PI * terms.sum(axis=0)))
            else:
                free = terms.sum(axis=0) if hardware.uniform else terms
                self.blocks.append(Block(X, pairs, np.vstack([local, free]), none))
            self.blocks.append(self.blocks[1])
        self.blocks.append(self.blocks[0])
        self.is_coupling = np.concatenate(
            [np.arange(len(b.generators)) >= size for b in self.blocks]
        )

    def split(self, angles: Reals) -> Iterator[tuple[Block, Reals]]:
        start = 0
        for block in self.blocks:
            yield block, angles[start : (start := start + len(block.generators))]

    def couplings(self, block: Block, angles: Reals) -> dict[Pair, float]:
        free = angles[self.hardware.num_qubits :].tolist() or [HALF_PI]
        return dict(zip(block.pairs, itertools.cycle(free), strict=False))

    def program(self, angles: Reals, phase: float) -> Program:
        size = self.hardware.num_qubits
        builder = Builder(size, phase)
        for block, own in self.split(angles):
            for qubit, angle in enumerate(own[:size].tolist()):
                builder.rotate(qubit, block.axis, angle)
            if block.pairs:
                axes = dict.fromkeys(range(size), X)
                couplings = self.couplings(block, own)
                if self.hardware.uniform:
                    members = {qubit for key in block.pairs for qubit in key}
                    builder.couple(Cliques([members], couplings[block.pairs[0]]), axes)
                else:
                    builder.couple(couplings, axes)
        return builder.build()


def random_layers(
    hardware: Hardware, count: int, attempt: int, rng: np.random.Generator
) -> list[list[Pair]]:
    """The pairs of each gate: all of them, but on odd attempts what else the device allows."""
    size = hardware.num_qubits
    pairs = list(itertools.combinations(range(size), 2))
    layers = []
    for _ in range(count):
        chosen = pairs
        if attempt % 2 and hardware.addressing == "targeted":
            members = set(rng.permutation(size)[: rng.integers(2, size + 1)].tolist())
            chosen = [key for key in pairs if members.issuperset(key)]
        elif attempt % 2 and hardware.fixed_angle:
            chosen = [key for key in pairs if rng.random() < 0.6] or pairs
        layers.append(chosen)
    return layers


def gates_for_any_unitary(hardware: Hardware) -> int:
    """Where the ansatz has as many angles as a unitary has degrees of freedom."""
    size = hardware.num_qubits
    free = 0 if hardware.fixed_angle else 1 if hardware.uniform else math.comb(size, 2)
    return math.ceil(((1 << 2 * size) - 1 - 3 * size) / (2 * size + free))
