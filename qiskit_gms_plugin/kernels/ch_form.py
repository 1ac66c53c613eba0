"""Stabilizer simulation in the CH form, which keeps the global phase that a tableau forgets.

The state is ``exp(i pi/4 * eighths) C H^v |s>`` with ``C|0> = |0>``, where
``C^dagger Z_q C = Z^g[q]`` and ``C^dagger X_q C = i^k[q] X^f[q] Z^m[q]`` (Bravyi et al., Quantum 3,
181).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.qiskit_gms_plugin.kernels.bits import (
    bit_of,
    check_signals,
    count_ones,
    lowest_one,
)

Index = cython.typedef(cython.Py_ssize_t)
Word = cython.typedef(cython.ulonglong)
Words = cython.typedef(cython.ulonglong[::1])
Rows = cython.typedef(cython.ulonglong[:, ::1])
Integers = cython.typedef(cython.int[::1])

# The kinds of instruction, as in the module tableau.
ROTATE = cython.declare(cython.int, 0)
CZ = cython.declare(cython.int, 1)


def zero_state_phase(code: Integers, num_qubits: Index) -> int:
    """The phase, in units of pi/4, that a circuit gives ``|0...0>``; -1 if it changes the state."""
    state: _State = _State(num_qubits)
    start: Index = 0
    place: Index
    while start < code.shape[0]:
        check_signals()
        end: Index = start + 3 + code[start + 2]
        if code[start] == CZ:
            for place in range(start + 3, end):
                state.cz(code[start + 1], code[place])
        elif code[start] == ROTATE:
            state.rotate(code, start + 3, end, code[start + 1])
        start = end
    for place in range(state.words):
        if state.v[place] or state.s[place]:
            return -1
    return state.eighths & 7


@cython.final
@cython.cclass
class _State:
    size: Index
    words: Index
    eighths: Index
    g: Rows
    f: Rows
    m: Rows
    k: Integers
    v: Words
    s: Words
    # The X and Z parts of the Pauli at hand.
    x: Words
    z: Words
    first: Index
    last: Index

    def __init__(self, size: Index) -> None:
        self.size, self.words, self.eighths = size, (size + 63) // 64, 0
        self.g, self.f, self.m = [np.zeros((size, self.words), np.uint64).data for _ in range(3)]
        self.v, self.s, self.x, self.z = [np.zeros(self.words, np.uint64).data for _ in range(4)]
        self.k = np.zeros(size, np.intc).data
        qubit: Index
        for qubit in range(size):
            self.g[qubit, qubit >> 6] = self.f[qubit, qubit >> 6] = bit_of(qubit)

    @cython.cfunc
    def cz(self, first: Index, second: Index) -> cython.void:
        word: Index
        for word in range(self.words):
            self.m[first, word] ^= self.g[second, word]
            self.m[second, word] ^= self.g[first, word]

    @cython.cfunc
    def rotate(self, code: Integers, start: Index, end: Index, turns: Index) -> cython.void:
        """Rotate by ``turns`` times pi/2 about the Pauli with the factors ``code[start:end]``."""
        place: Index
        word: Index
        is_diagonal: cython.bint = True
        for place in range(start, end):
            if code[place] & 1:
                is_diagonal = False
        if is_diagonal:
            self.eighths = (self.eighths - turns) & 7
            self._pull_back(code, start, end)
            for place in range(start, end):
                self.k[code[place] >> 2] = (self.k[code[place] >> 2] - turns) & 3
                for word in range(self.words * (turns & 1)):
                    self.m[code[place] >> 2, word] ^= self.z[word]
            return
        self.eighths = (self.eighths + (turns & 4)) & 7
        if turns & 2:
            self.eighths += 2 * self._act(code, start, end) - 2
            for word in range(self.words):
                self.s[word] ^= self.x[word]
        if turns & 1:
            self._superpose((self._act(code, start, end) + 3) & 3)

    @cython.cfunc
    def _pull_back(self, code: Integers, start: Index, end: Index) -> Index:
        """Set ``x`` and ``z`` to ``C^dagger P C``, and return its power of i."""
        power: Index = 0
        place: Index
        word: Index
        for word in range(self.words):
            self.x[word] = self.z[word] = 0
        for place in range(start, end):
            qubit: Index = code[place] >> 2
            if code[place] & 1:
                power += self.k[qubit] + (code[place] >> 1 & 1)
                for word in range(self.words):
                    power += 2 * count_ones(self.z[word] & self.f[qubit, word])
                    self.x[word] ^= self.f[qubit, word]
                    self.z[word] ^= self.m[qubit, word]
            if code[place] & 2:
                for word in range(self.words):
                    self.z[word] ^= self.g[qubit, word]
        return power

    @cython.cfunc
    def _act(self, code: Integers, start: Index, end: Index) -> Index:
        """Set ``x`` to the bits of ``s`` that a Pauli flips, and return its power of i."""
        power: Index = self._pull_back(code, start, end)
        word: Index
        for word in range(self.words):
            swapped: Word = (self.x[word] ^ self.z[word]) & self.v[word]
            power += 2 * count_ones(self.x[word] & self.z[word] & self.v[word])
            power += 2 * count_ones((self.z[word] ^ swapped) & self.s[word])
            self.x[word] ^= swapped
        return power & 3

    @cython.cfunc
    def _superpose(self, power: Index) -> cython.void:
        """Replace ``|s>`` by ``(|s> + i^power |s + x>) / sqrt(2)``."""
        plain: Index = -1
        rotated: Index = -1
        word: Index
        for word in range(self.words):
            # From here on, x holds the flips without a Hadamard, and z those with one.
            self.z[word] = self.x[word] & self.v[word]
            self.x[word] ^= self.z[word]
            if plain < 0 and self.x[word]:
                plain = 64 * word + lowest_one(self.x[word])
            if rotated < 0 and self.z[word]:
                rotated = 64 * word + lowest_one(self.z[word])
        pivot: Index = plain if plain >= 0 else rotated
        if pivot < 0:
            self.eighths += 2 - power
            return
        home: Index = pivot >> 6
        bit: Word = bit_of(pivot)
        if self.s[home] & bit:
            for word in range(self.words):
                self.s[word] ^= self.x[word] | self.z[word]
            self.eighths += 2 * power
            power = (4 - power) & 3
        if plain >= 0:
            self.x[home] ^= bit
            self._absorb_fan_out(home, bit)
            self._absorb_phase(home, bit, power)
            self.v[home] |= bit
            return
        self.z[home] ^= bit
        self._absorb_fan_in(home, bit)
        if power & 1:
            self.eighths += 2 - power
            self._absorb_phase(home, bit, 4 - power)
        else:
            self.v[home] ^= bit
            if power:
                self.s[home] |= bit

    @cython.cfunc
    def _find_words(self) -> cython.bint:
        """Set ``first`` and ``last`` around the words of the Pauli at hand, if it has any."""
        word: Index
        self.first, self.last = self.words, 0
        for word in range(self.words):
            if self.x[word] | self.z[word]:
                self.first, self.last = min(self.first, word), word + 1
        return self.last > 0

    @cython.cfunc
    def _absorb_fan_out(self, home: Index, control: Word) -> cython.void:
        """Precede ``C`` by ``X^x Z^z`` under one control."""
        qubit: Index
        word: Index
        if not self._find_words():
            return
        for qubit in range(self.size):
            g_x: Word = 0
            m_x: Word = 0
            f_z: Word = 0
            for word in range(self.first, self.last):
                g_x ^= self.g[qubit, word] & self.x[word]
                m_x ^= self.m[qubit, word] & self.x[word]
                f_z ^= self.f[qubit, word] & self.z[word]
            if count_ones(g_x) & 1:
                self.g[qubit, home] ^= control
            if count_ones(m_x ^ f_z) & 1:
                self.m[qubit, home] ^= control
            if self.f[qubit, home] & control:
                self.k[qubit] = (self.k[qubit] + 2 * count_ones(f_z)) & 3
                for word in range(self.first, self.last):
                    self.f[qubit, word] ^= self.x[word]
                    self.m[qubit, word] ^= self.z[word]

    @cython.cfunc
    def _absorb_fan_in(self, home: Index, target: Word) -> cython.void:
        """Precede ``C`` by an X on one qubit under each control in ``z``."""
        qubit: Index
        word: Index
        if not self._find_words():
            return
        for qubit in range(self.size):
            f_z: Word = 0
            for word in range(self.first, self.last):
                f_z ^= self.f[qubit, word] & self.z[word]
                if self.g[qubit, home] & target:
                    self.g[qubit, word] ^= self.z[word]
                if self.m[qubit, home] & target:
                    self.m[qubit, word] ^= self.z[word]
            if count_ones(f_z) & 1:
                self.f[qubit, home] ^= target

    @cython.cfunc
    def _absorb_phase(self, home: Index, bit: Word, power: Index) -> cython.void:
        """Precede ``C`` by ``S^power`` on one qubit."""
        qubit: Index
        for qubit in range(self.size):
            if self.f[qubit, home] & bit:
                self.k[qubit] = (self.k[qubit] - power) & 3
                if power & 1:
                    self.m[qubit, home] ^= bit
