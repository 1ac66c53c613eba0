"""The rotations still to run, in the frame that the moves so far have made.

A rotation must wait for each earlier one that it anticommutes with. Those dependencies are exact
inside a chunk, and chunks run in order, so that time stays linear.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli_array import PauliArray, Words
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.kernels import conjugation, dependencies
from qiskit_gms_plugin.rewrites.replay import Run

Indices = NDArray[np.intc]


class Chunk(NamedTuple):
    """Rotations in an order that respects their dependencies.

    Attributes:
        indices: Their places in the Pauli form.
        paulis: Their Paulis there.
        blockers: For each, a bit for each one that it waits for.
        heights: For each, the length of the longest chain that starts with it.
    """

    indices: Indices
    paulis: PauliArray
    blockers: Words
    heights: Indices


class Window(NamedTuple):
    """The next rotations, those that can run now first.

    Attributes:
        places: Their places in the chunk.
        indices: Their places in the Pauli form.
        depths: The rounds of others that each must wait for.
        heights: As in ``Chunk``.
        reaches_end: Whether no rotation lies beyond them.
    """

    places: Indices
    indices: Indices
    depths: Indices
    heights: Indices
    reaches_end: bool


class RotationDAG:
    """One run's progress. ``steps`` is its plan so far, in which ``num_run`` rotations have run."""

    def __init__(self, chunks: Sequence[Chunk], tableau: PauliArray) -> None:
        self.steps: list[Move | Run] = []
        self.num_run = 0
        self._chunks = list(reversed(chunks))
        self._size = size = tableau.num_qubits
        # After the chunk's rotations come the tableau's images, and then those of the input's
        # Paulis, which carry later chunks into the frame.
        self._paulis = tableau.with_y_images()
        if len(chunks) > 1:
            self._paulis = self._paulis.followed_by(PauliArray.identity_tableau(size))
        self._images = np.arange(3 * size)
        self._waiting: Indices = np.zeros(0, np.intc)
        self._chunk: Chunk | None = None

    @staticmethod
    def chunks_of(paulis: PauliArray, indices: Sequence[int]) -> list[Chunk]:
        """The rotations with these indices, cut into chunks."""
        chunks = []
        for start in range(0, len(indices), tuning.CHUNK):
            own = np.array(indices[start : start + tuning.CHUNK], np.intc)
            depths, heights = dependencies.longest_chains(
                dependencies.blockers_of(paulis[own].words.data).data
            )
            order = np.lexsort((-heights, depths))
            ordered = paulis[own[order]]
            chunks.append(
                Chunk(
                    own[order],
                    ordered,
                    dependencies.blockers_of(ordered.words.data),
                    heights[order],
                )
            )
        return chunks

    @property
    def tableau(self) -> PauliArray:
        """The images of the final Clifford in the present frame."""
        return self._paulis[self._images.reshape(-1, 3)[:, :2].ravel()]

    @property
    def is_in_last_chunk(self) -> bool:
        """Whether all rotations that are left can be seen."""
        return not self._chunks

    def paulis(self, window: Window, with_tableau: bool) -> PauliArray:
        """A window's Paulis in the present frame, and after them the images of X, Z and Y."""
        return self._paulis.take(
            np.concatenate([window.places, self._images]) if with_tableau else window.places
        )

    def apply(self, move: Move) -> None:
        """Change the frame."""
        self._paulis = move.conjugate(self._paulis)
        self.steps.append(move)

    def run(self, places: Indices) -> None:
        """Run some rotations that wait for none."""
        self._record(places)
        # The next scan drops each identity.
        self._paulis.words[places] = 0

    def next_window(self, most: int) -> Window | None:
        """Run every rotation that is local and waits for none. None means that all have run."""
        while True:
            if self._chunk and len(self._waiting) and (window := self._scan(self._chunk, most)):
                return window
            if not self._chunks:
                return None
            self._load(self._chunks.pop())

    def _record(self, places: Indices) -> None:
        if self._chunk and len(places):
            self.steps.append(
                Run(self._chunk.indices.take(places).tolist(), self._paulis.take(places))
            )
            self.num_run += len(places)

    def _load(self, chunk: Chunk) -> None:
        paulis, carried = chunk.paulis, self._paulis[self._images[0] :]
        if self._chunk is not None:
            images = carried[3 * self._size :].words
            paulis = PauliArray(
                conjugation.after_tableau(paulis.words.data, images.data), self._size
            )
        self._paulis = paulis.followed_by(carried)
        self._images = np.arange(len(paulis), len(paulis) + 3 * self._size)
        self._chunk, self._waiting = chunk, np.arange(len(paulis), dtype=np.intc)

    def _scan(self, chunk: Chunk, most: int) -> Window | None:
        # Before the last chunk, only those that can run now are all looked at.
        ready, self._waiting, places, depths = dependencies.next_rotations(
            self._paulis.words.data,
            chunk.blockers.data,
            self._waiting.data,
            tuning.LOOKAHEAD_DEPTH,
            tuning.EARLY_LOOKAHEAD if self._chunks else most,
            most,
        )
        self._record(ready)
        if not len(self._waiting):
            return None
        reaches_end = not self._chunks and len(places) == len(self._waiting)
        return Window(
            places, chunk.indices.take(places), depths, chunk.heights.take(places), reaches_end
        )


class UnorderedRotations(RotationDAG):
    """Rotations that may run in any order. The lighter one is, the more urgent."""

    @staticmethod
    def chunks_of(paulis: PauliArray, indices: Sequence[int]) -> list[Chunk]:
        """All of them as one chunk, since no dependencies take time to find."""
        own = np.array(indices, np.intc)
        return [Chunk(own, paulis[own], np.zeros((0, 0), np.uint64), np.zeros_like(own))]

    def _scan(self, chunk: Chunk, most: int) -> Window | None:
        weights = self._paulis[self._waiting].weights().astype(np.intc)
        self._record(self._waiting[weights == 1])
        self._waiting, weights = self._waiting[weights > 1], weights[weights > 1]
        seen = weights.argsort(kind="stable")[: max(most, tuning.FREE_ORDER_LOOKAHEAD)]
        if not len(places := self._waiting[seen]):
            return None
        reaches_end = len(seen) == len(weights) and len(seen) <= most
        return Window(
            places, chunk.indices[places], np.zeros_like(places), -weights[seen], reaches_end
        )
