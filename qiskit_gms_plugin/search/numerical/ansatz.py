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

from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import X, Z, z_signs
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Pair, Program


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
    """Free local gates around one global gate for each list of pairs in ``layers``."""

    def __init__(
        self, trap: Trap, layers: Sequence[Sequence[Pair]], distortion: Distortion | None
    ) -> None:
        self.trap = trap
        size = trap.num_qubits
        crosstalk, scale = distortion or (np.eye(size), np.ones((size, size)))
        signs = z_signs(size)
        local, none = crosstalk.T @ signs, np.zeros(1 << size)
        self.blocks = [Block(X, (), local, none), Block(Z, (), local, none)]
        for pairs in layers:
            terms = np.array([scale[i, j] * signs[i] * signs[j] for i, j in pairs])
            basis, offset = trap.free_angles(len(pairs))
            generators = np.vstack([local, basis @ terms])
            self.blocks.append(Block(X, pairs, generators, offset * terms.sum(axis=0)))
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
        """The couplings that a block's own angles give."""
        if not block.pairs:
            return {}
        basis, offset = self.trap.free_angles(len(block.pairs))
        values = offset + angles[self.trap.num_qubits :] @ basis
        return dict(zip(block.pairs, values.tolist(), strict=True))

    def program(self, angles: Reals, phase: float) -> Program:
        size = self.trap.num_qubits
        builder = Builder(size, phase)
        for block, own in self.split(angles):
            for qubit, angle in enumerate(own[:size].tolist()):
                builder.rotate(qubit, block.axis, angle)
            builder.couple(self.couplings(block, own), dict.fromkeys(range(size), X))
        return builder.build()


def random_layers(
    trap: Trap, count: int, attempt: int, rng: np.random.Generator
) -> list[list[Pair]]:
    """The pairs of each gate: all of them, but on odd attempts what else the trap allows."""
    pairs = list(itertools.combinations(range(trap.num_qubits), 2))
    return [trap.random_pairs(rng) if attempt % 2 else pairs for _ in range(count)]


def gates_for_any_unitary(trap: Trap) -> int:
    """Where the ansatz has as many angles as a unitary has degrees of freedom."""
    size = trap.num_qubits
    free = len(trap.free_angles(math.comb(size, 2)).basis)
    return math.ceil(((1 << 2 * size) - 1 - 3 * size) / (2 * size + free))
