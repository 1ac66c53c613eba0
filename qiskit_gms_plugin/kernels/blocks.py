"""Finds runs of rotations that stay on two or three qubits, in a sequence of weight one and two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import check_signals

Index = cython.typedef(cython.Py_ssize_t)
Integers = cython.typedef(cython.int[::1])
Table = cython.typedef(cython.int[:, ::1])


@cython.final
@cython.cclass
class Blocks:
    """Follows each qubit from one rotation to the next. No rotation is in two blocks.

    Args:
        rotations: Each is its X bits, its Z bits, an angle, and its whole quarter turns or None.
        num_qubits: Their width.
        most_couplings: In one block.
    """

    rotations: Any
    count: Index
    most_couplings: Index
    # For each rotation's lower and higher qubit: its index, its letter, and the place of its next
    # rotation and next coupling. A local rotation has the same twice. ``count`` is past the end.
    qubits: Table
    letters: Table
    following: Table
    couplings: Table
    taken: Integers
    # For each qubit of the block at hand: its index, its next rotation (-1 once it has left the
    # block), and the first of the local rotations before that.
    members: Integers
    heads: Integers
    skipped: Integers

    def __init__(self, rotations: Sequence[Any], num_qubits: Index, most_couplings: Index) -> None:
        self.rotations, self.count, self.most_couplings = rotations, len(rotations), most_couplings
        self.qubits, self.letters, self.following, self.couplings = [
            np.zeros((self.count + 1, 2), np.intc).data for _ in range(4)
        ]
        self.members, self.heads, self.skipped = [np.zeros(3, np.intc).data for _ in range(3)]
        self.taken = np.zeros(self.count + 1, np.intc).data
        self.taken[self.count] = True
        upcoming: Table = np.full((num_qubits, 2), self.count, np.intc).data
        index: Index
        side: Index
        for index in range(self.count - 1, -1, -1):
            check_signals()
            x, z = rotations[index][0], rotations[index][1]
            low = (x | z) & -(x | z)
            for side, bit in enumerate((low, (x | z) ^ low or low)):
                qubit: Index = bit.bit_length() - 1
                self.qubits[index, side] = qubit
                self.letters[index, side] = (1 if x & bit else 0) + (2 if z & bit else 0)
                self.following[index, side] = upcoming[qubit, 0]
                self.couplings[index, side] = upcoming[qubit, 1]
            for side in range(2):
                upcoming[self.qubits[index, side], 0] = index
                if not self.is_local(index):
                    upcoming[self.qubits[index, side], 1] = index

    def first_from(self, start: Index) -> tuple[list[int], list[int]] | None:
        """The next block that opens with a Clifford coupling, and couples that pair again.

        Returns its qubits and the places of its rotations. It ends in a coupling.
        """
        index: Index
        for index in range(start, self.count):
            if self.taken[index] or self.is_local(index) or self.rotations[index][3] is None:
                continue
            if self.recurs(index) and (found := self.block_from(index)) is not None:
                return found
        return None

    def shape(self, qubits: list[int], block: list[int]) -> tuple[tuple[int, int, Any], ...]:
        """The X bits, Z bits and quarter turns of a block's rotations, on its own qubits."""
        first: Index = qubits[0]
        second: Index = qubits[1]
        index: Index
        side: Index
        shape = []
        for index in block:
            x: Index = 0
            z: Index = 0
            for side in range(2):
                qubit: Index = self.qubits[index, side]
                place: Index = 0 if qubit == first else 1 if qubit == second else 2
                x |= (self.letters[index, side] & 1) << place
                z |= (self.letters[index, side] >> 1) << place
            shape.append((x, z, self.rotations[index][3]))
        return tuple(shape)

    def take(self, qubits: list[int], block: list[int]) -> tuple[int, list[int]]:
        """Claim a block. Returns where it can run, and the local rotations that must wait for it.

        Its third qubit is ready only from its first coupling on, so the block runs there.
        """
        place: Index = block[0]
        index: Index
        for index in block:
            if len(qubits) == 3 and self.acts_on(index, qubits[2]):
                place = index
                break
        trailing = []
        for qubit in qubits[:2]:
            index = self.after(block, qubit)
            while index < place:
                trailing.append(index)
                index = self.following[index, self.side_of(index, qubit)]
        for index in block + trailing:
            self.taken[index] = True
        return place, trailing

    def letters_after(self, qubits: list[int], block: list[int]) -> dict[int, int]:
        """The axis of each qubit's next coupling. 0 if it has to turn first, or has none."""
        letters = dict.fromkeys(qubits, 0)
        qubit: Index
        for qubit in qubits:
            index: Index = self.after(block, qubit)
            letter: Index = self.letters[index, self.side_of(index, qubit)]
            while index < self.count and self.letters[index, self.side_of(index, qubit)] == letter:
                if not self.is_local(index):
                    letters[qubit] = letter
                    break
                index = self.following[index, 0]
        return letters

    def untaken(self) -> list[int]:
        """The places of the rotations that are in no block."""
        return np.flatnonzero(np.asarray(self.taken) == 0).tolist()

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_local(self, index: Index) -> cython.bint:
        return self.qubits[index, 0] == self.qubits[index, 1]

    @cython.cfunc
    @cython.exceptval(check=False)
    def acts_on(self, index: Index, qubit: Index) -> cython.bint:
        return self.qubits[index, 0] == qubit or self.qubits[index, 1] == qubit

    @cython.cfunc
    @cython.exceptval(check=False)
    def side_of(self, index: Index, qubit: Index) -> Index:
        return self.qubits[index, 0] != qubit

    @cython.cfunc
    def after(self, block: list[int], qubit: Index) -> Index:
        index: Index
        for index in reversed(block):
            if self.acts_on(index, qubit):
                return self.following[index, self.side_of(index, qubit)]
        return self.count

    @cython.cfunc
    @cython.exceptval(check=False)
    def recurs(self, start: Index) -> cython.bint:
        """Whether a coupling's pair is coupled again before either meets a fourth qubit."""
        third: Index = -1
        self.heads[0], self.heads[1] = self.couplings[start, 0], self.couplings[start, 1]
        while self.heads[0] != self.heads[1]:
            member: Index = self.heads[1] < self.heads[0]
            index: Index = self.heads[member]
            side: Index = self.side_of(index, self.qubits[start, member])
            if third >= 0 and third != self.qubits[index, 1 - side]:
                return False
            third, self.heads[member] = self.qubits[index, 1 - side], self.couplings[index, side]
        return self.heads[0] < self.count

    @cython.cfunc
    def block_from(self, start: Index) -> Any:
        block: list[int] = [start]
        member: Index
        side: Index
        for member in range(2):
            self.members[member] = self.qubits[start, member]
            self.heads[member] = self.skipped[member] = self.following[start, member]
        self.members[2] = self.heads[2] = -1
        present: Index = 2
        couplings: Index = 1
        has_recurred: cython.bint = False
        while present > 1 and couplings < self.most_couplings:
            member = self.earliest()
            index: Index = self.heads[member]
            if not self.taken[index] and self.is_local(index):
                self.heads[member] = self.following[index, 0]
                continue
            other: Index = self.qubits[index, 1 - self.side_of(index, self.members[member])]
            if not self.taken[index] and self.members[2] < 0 and self.member_of(other) < 0:
                self.members[2], self.heads[2], self.skipped[2] = other, index, index
                present += 1
            partner: Index = self.member_of(other)
            if self.taken[index] or partner < 0 or self.heads[partner] < 0:
                self.heads[member] = -1
                present -= 1
                continue
            has_recurred |= member + partner == 1
            for side in range(2):
                member = self.member_of(self.qubits[index, side])
                while self.skipped[member] != index:
                    block.append(self.skipped[member])
                    self.skipped[member] = self.following[self.skipped[member], 0]
                self.heads[member] = self.skipped[member] = self.following[index, side]
            block.append(index)
            couplings += 1
        qubits = [self.members[member] for member in range(3) if self.members[member] >= 0]
        return (qubits, block) if has_recurred else None

    @cython.cfunc
    @cython.exceptval(check=False)
    def earliest(self) -> Index:
        best: Index = -1
        member: Index
        for member in range(3):
            if self.heads[member] >= 0 and (best < 0 or self.heads[member] < self.heads[best]):
                best = member
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def member_of(self, qubit: Index) -> Index:
        member: Index
        for member in range(3):
            if self.members[member] == qubit:
                return member
        return -1
