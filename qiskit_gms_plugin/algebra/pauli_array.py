"""Many unsigned Pauli strings in one array of 64-bit words, as the kernels take them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli import Pauli

Words = NDArray[np.uint64]

Letters = NDArray[np.uint8]
"""Paulis unpacked for NumPy: a letter for each qubit (row) of each string (column)."""


class PauliArray:
    """``words[p, 0]`` is string ``p``'s X mask and ``words[p, 1]`` its Z mask, low word first."""

    __slots__ = ("num_qubits", "words")

    def __init__(self, words: Words, num_qubits: int) -> None:
        self.words = words
        self.num_qubits = num_qubits

    @classmethod
    def from_paulis(cls, paulis: Sequence[Sequence[int]], num_qubits: int) -> PauliArray:
        """From X and Z masks. A sign after them is ignored."""
        masks = masks_to_words([mask for pauli in paulis for mask in pauli[:2]], num_qubits)
        return cls(masks.reshape(len(paulis), 2, masks.shape[1]), num_qubits)

    @classmethod
    def from_letters(cls, letters: Letters) -> PauliArray:
        """The inverse of ``letters``."""
        return cls(bits_to_words(np.stack([letters.T & 1, letters.T >> 1], axis=1)), len(letters))

    @classmethod
    def identity_tableau(cls, num_qubits: int) -> PauliArray:
        """``X_0, Z_0, X_1, ...``."""
        paulis = [pauli for q in range(num_qubits) for pauli in ((1 << q, 0), (0, 1 << q))]
        return cls.from_paulis(paulis, num_qubits)

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, index: Any) -> PauliArray:
        """The strings that a slice or an array of indices selects."""
        return PauliArray(np.ascontiguousarray(self.words[index]), self.num_qubits)

    def take(self, indices: NDArray[np.integer]) -> PauliArray:
        """The same for an array of indices, in less time."""
        return PauliArray(self.words.take(indices, 0), self.num_qubits)

    def followed_by(self, other: PauliArray) -> PauliArray:
        """Both arrays' strings, in order."""
        return PauliArray(np.concatenate([self.words, other.words]), self.num_qubits)

    def paulis(self) -> list[Pauli]:
        """Each string's X and Z masks."""
        if self.num_qubits <= 64:
            return list(map(tuple, self.words[:, :, 0].tolist()))
        masks = words_to_masks(self.words.reshape(-1, self.words.shape[2]))
        return list(zip(masks[0::2], masks[1::2], strict=True))

    def letters(self) -> Letters:
        """The strings unpacked."""
        bits = words_to_bits(self.words, self.num_qubits)
        return (bits[:, 0] + bits[:, 1] + bits[:, 1]).T

    def weights(self) -> NDArray[np.intp]:
        """How many qubits each string acts on."""
        return np.bitwise_count(self.words[:, 0] | self.words[:, 1]).sum(axis=1, dtype=np.intp)

    def with_y_images(self) -> PauliArray:
        """For a tableau, the images of ``X_0, Z_0, Y_0, X_1, ...``."""
        images = np.empty((len(self) // 2 * 3, *self.words.shape[1:]), np.uint64)
        images[0::3], images[1::3] = self.words[0::2], self.words[1::2]
        images[2::3] = images[0::3] ^ images[1::3]
        return PauliArray(images, self.num_qubits)


def masks_to_words(masks: Sequence[int], width: int) -> Words:
    """A row of words for each mask of ``width`` bits."""
    count = (width + 63) // 64
    if count == 1:
        return np.array(masks, np.uint64).reshape(-1, 1)
    data = b"".join([mask.to_bytes(8 * count, "little") for mask in masks])
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(len(masks), count)


def words_to_masks(words: Words) -> list[int]:
    """The inverse of ``masks_to_words``."""
    if words.shape[1] == 1:
        return list(words[:, 0].tolist())
    data, size = words.astype("<u8").tobytes(), 8 * words.shape[1]
    return [int.from_bytes(data[i : i + size], "little") for i in range(0, len(data), size)]


def bits_to_words(bits: NDArray[np.uint8]) -> Words:
    """The last axis packed into words."""
    packed = np.zeros((*bits.shape[:-1], (bits.shape[-1] + 63) // 64 * 8), np.uint8)
    packed[..., : (bits.shape[-1] + 7) // 8] = np.packbits(bits, axis=-1, bitorder="little")
    return packed.view("<u8").astype(np.uint64)


def words_to_bits(words: Words, width: int) -> NDArray[np.uint8]:
    """The inverse of ``bits_to_words``."""
    data = words.astype("<u8").view(np.uint8)
    return np.unpackbits(data, axis=-1, count=width, bitorder="little")


def anticommutes(letters: Letters, axes: Letters | int) -> NDArray[np.bool_]:
    """Where letters anticommute with the axes, none of which may be the identity."""
    return (letters != 0) & (letters != axes)
