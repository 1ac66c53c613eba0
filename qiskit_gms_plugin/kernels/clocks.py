"""Tells in which layer a rotation would run, from the axes that its qubits have kept."""

from __future__ import annotations

import cython
import numpy as np

Index = cython.typedef(cython.Py_ssize_t)
Table = cython.typedef(cython.int[:, ::1])

# A qubit's axis, the first layer with that axis, and its first idle layer.
AXIS = cython.declare(cython.int, 0)
OPENS = cython.declare(cython.int, 1)
IDLE = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class AxisClocks:
    """The layers that some rotations take, each as early as it can run."""

    clocks: Table

    def __init__(self, num_qubits: Index) -> None:
        # The last three rows are for trials.
        self.clocks = np.zeros((num_qubits + 3, 3), np.intc).data

    def place(self, axes: dict[int, int], is_free_alone: cython.bint = True) -> int:
        """Run a rotation about some axes, and return its layer. A local one may take none."""
        qubit: Index
        layer: Index = 0
        for qubit, letter in axes.items():
            layer = max(layer, self.turn(qubit, letter))
        if len(axes) > is_free_alone:
            for qubit in axes:
                self.clocks[qubit, IDLE] = max(self.clocks[qubit, IDLE], layer + 1)
        return layer

    def place_toffoli(self, axes: dict[int, int], upcoming: dict[int, int]) -> dict[int, int]:
        """Fan in, couple and fan out on three qubits. Returns the fan's axes.

        They differ from ``axes`` on one qubit, so that the qubits are ready for their ``upcoming``
        axes soonest.
        """
        spare: Index = self.clocks.shape[0] - 3
        qubits, letters, wanted = list(axes), list(axes.values()), [upcoming[q] for q in axes]
        least: Index = -1
        target: Index
        letter: Index
        member: Index
        for target in range(3):
            for letter in range(1, 4):
                if letter == letters[target]:
                    continue
                fan = letters.copy()
                fan[target] = letter
                for member in range(9):
                    qubit: Index = qubits[member // 3]
                    self.clocks[spare + member // 3, member % 3] = self.clocks[qubit, member % 3]
                for layer in (fan, letters, fan):
                    self.place_trial(layer)
                delay: Index = 3
                for member in range(3):
                    is_kept: cython.bint = wanted[member] == fan[member]
                    delay += 4 * self.clocks[spare + member, OPENS if is_kept else IDLE] - is_kept
                if least < 0 or delay < least:
                    least, best = delay, fan
        chosen = dict(zip(qubits, best, strict=True))
        for own in (chosen, axes, chosen):
            self.place(own)
        return chosen

    @cython.cfunc
    def place_trial(self, letters: list[int]) -> cython.void:
        spare: Index = self.clocks.shape[0] - 3
        member: Index
        layer: Index = 0
        for member in range(3):
            layer = max(layer, self.turn(spare + member, letters[member]))
        for member in range(spare, spare + 3):
            self.clocks[member, IDLE] = max(self.clocks[member, IDLE], layer + 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def turn(self, qubit: Index, letter: Index) -> Index:
        """Give a qubit an axis, and return the first layer that has it."""
        if self.clocks[qubit, AXIS] != letter:
            self.clocks[qubit, AXIS], self.clocks[qubit, OPENS] = letter, self.clocks[qubit, IDLE]
        return self.clocks[qubit, OPENS]
