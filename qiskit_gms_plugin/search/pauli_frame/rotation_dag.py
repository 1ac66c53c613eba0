"""The rotations still to run, in the frame that the gates so far have made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, SignedPauli, paulis_to_letters
from qiskit_gms_plugin.algebra.tableau import InverseTableau
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.clifford.pivots import Indices
from qiskit_gms_plugin.rewrites.replay import Run, Step

# Dependencies are exact inside a chunk, and chunks run in order: so time stays linear.
_CHUNK = 1024


class Chunk(NamedTuple):
    """Rotations in an order that respects ``blockers``, the earlier ones that each anticommutes with."""

    indices: list[int]
    letters: Letters
    blockers: list[int]
    heights: NDArray[np.int64]


def chunks_of(paulis: Sequence[SignedPauli], indices: Sequence[int], size: int) -> list[Chunk]:
    chunks = []
    for start in range(0, len(indices), _CHUNK):
        own = np.array(indices[start : start + _CHUNK])
        letters = paulis_to_letters([paulis[index] for index in own], size)
        products = (letters & 1).T.astype(np.float32) @ (letters >> 1).astype(np.float32)
        blocked = np.tril((products + products.T).astype(np.int32) & 1).astype(bool)
        heights = _longest_paths(blocked.T[::-1, ::-1])[::-1]
        order = np.lexsort((-heights, _longest_paths(blocked)))
        blockers = gf2.pack(blocked[order][:, order])
        chunks.append(Chunk(own[order].tolist(), letters[:, order], blockers, heights[order]))
    return chunks


def _longest_paths(blocked: NDArray[np.bool_]) -> NDArray[np.int64]:
    lengths = np.zeros(len(blocked), np.int64)
    for index, row in enumerate(np.ascontiguousarray(blocked)):
        lengths[index] = lengths.max(where=row, initial=0) + 1
    return lengths


class Window(NamedTuple):
    """The next rotations. ``depths`` counts the rounds of others that each must wait for."""

    columns: Indices
    letters: Letters
    depths: Indices
    heights: NDArray[np.int64]
    reaches_end: bool


class RotationDAG:
    def __init__(self, chunks: Sequence[Chunk], tableau: Letters) -> None:
        self.steps: list[Step] = []
        self.num_run = 0
        self._chunks = list(reversed(chunks))
        self._size = size = len(tableau)
        # The tableau, then the images of the input's Paulis to carry later chunks over.
        basis = paulis_to_letters(InverseTableau(size).rows, size)
        self._carried = 4 * size if len(chunks) > 1 else 2 * size
        self._letters = np.hstack([tableau, basis])[:, : self._carried]
        self._waiting: list[int] = []
        self._pending = 0
        self._chunk: Chunk | None = None

    @property
    def tableau(self) -> Letters:
        return self._letters[:, : 2 * self._size]

    def apply(self, move: Move) -> None:
        move.move(self._letters)
        self.steps.append(move)

    def run(self, columns: Sequence[int]) -> None:
        if columns and self._chunk:
            letters = self._letters[:, [self._carried + column for column in columns]]
            self.steps.append(Run([self._chunk.indices[column] for column in columns], letters))
            self._pending &= ~gf2.mask(columns)
            self.num_run += len(columns)

    def next_window(self, most: int, deepest: int) -> Window | None:
        """Run every rotation that is local and unblocked. None means that all have run."""
        while True:
            if self._chunk and (window := self._scan(self._chunk, most, deepest)):
                return window
            if not self._chunks:
                return None
            self._load(self._chunks.pop())

    def _load(self, chunk: Chunk) -> None:
        letters, size = chunk.letters, self._size
        if self._chunk is not None:
            basis = self._letters[:, 2 * size : 4 * size]
            factors = np.stack([letters & 1, letters >> 1], axis=1).reshape(2 * size, -1)
            planes = np.stack([basis & 1, basis >> 1]).astype(np.float32)
            xs, zs = (planes @ factors.astype(np.float32)).astype(np.int32) & 1
            letters = (xs | zs << 1).astype(np.uint8)
        self._letters = np.hstack([self._letters[:, : self._carried], letters])
        self._chunk = chunk
        self._waiting = list(range(len(chunk.indices)))
        self._pending = (1 << len(chunk.indices)) - 1

    def _scan(self, chunk: Chunk, most: int, deepest: int) -> Window | None:
        rotations = self._letters[:, self._carried :]
        is_local = (np.count_nonzero(rotations, axis=0) == 1).tolist()
        pending, blockers = self._pending, chunk.blockers
        self._waiting = [column for column in self._waiting if pending >> column & 1]
        levels: list[list[int]] = [[] for _ in range(deepest + 1)]
        masks = [0] * (deepest + 1)
        out_of_sight = pending
        ready = []
        for column in self._waiting:
            blocking = blockers[column]
            if blocking & out_of_sight:
                continue
            depth = deepest + 1 if blocking & pending else 0
            while depth and not blocking & masks[depth - 1]:
                depth -= 1
            if not depth and is_local[column]:
                ready.append(column)
                pending ^= 1 << column
            elif depth <= deepest:
                levels[depth].append(column)
                masks[depth] |= 1 << column
            else:
                continue
            out_of_sight ^= 1 << column
        self.run(ready)
        if not pending:
            return None
        columns = np.array([column for level in levels for column in level][:most])
        depths = np.repeat(np.arange(deepest + 1), [len(level) for level in levels])[:most]
        reaches_end = not self._chunks and len(columns) == pending.bit_count()
        return Window(columns, rotations[:, columns], depths, chunk.heights[columns], reaches_end)
