"""Chooses the Clifford that one global gate should make, by how it changes Paulis' weights.

Each function lowers the potential ``sum(urgency[p] * prices[weight of p])``. To make a Pauli local,
pick a *pivot* qubit of it and an *axis* that anticommutes with it there. The *star* applies the
rest of the Pauli under the control of that axis; the *transvection* rotates about their product.
"""

from __future__ import annotations

from typing import Any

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
Paulis = cython.typedef(cython.ulonglong[:, :, ::1])
Integers = cython.typedef(cython.int[::1])
Real = cython.typedef(cython.double)
Reals = cython.typedef(cython.double[::1])
Table = cython.typedef(cython.double[:, ::1])

# A gain below this is rounding.
NOTHING = cython.declare(cython.double, 1e-7)
NEVER = cython.declare(cython.double, -1e300)
# Whatever else joins a gate must not undo its first star, or the search could stall.
COMMITTED = cython.declare(cython.double, 1e4)


def transvection_gains(
    paulis: Paulis, urgency: Reals, prices: Reals, num_qubits: Index, sources: Integers
) -> Any:
    """What the transvection for ``[source, pivot, axis]`` takes off the potential.

    It is hugely negative where that is no way to make the source local.
    """
    state: _Potential = _Potential(paulis, urgency, prices, num_qubits)
    result = np.full((sources.shape[0], num_qubits, 4), NEVER)
    place: Index
    for place in range(sources.shape[0]):
        state.pivot_gains(sources[place], False, result[place].data)
    return result


def choose_cz_layer(
    paulis: Paulis,
    urgency: Reals,
    prices: Reals,
    num_qubits: Index,
    rotations: Index,
    coupling_prices: Reals,
    edge_price: Real,
    effort: tuple[int, int, int],
) -> tuple[Any, Any, list[int], Any, int]:
    """Stars, couplings and single edges that share one axis on each qubit.

    Args:
        paulis: The rotations that can run now, then the later ones, then any others to keep light.
        urgency: Of each Pauli.
        prices: Of each weight.
        num_qubits: The width of the Paulis.
        rotations: How many of the Paulis are rotations.
        coupling_prices: For each rotation that can run now, what it costs to run it as a coupling
            of its own at weight two; infinite if the trap cannot. At least one of them will run.
        edge_price: What each edge costs, in the units of the potential.
        effort: The rotations to weigh for each star, the rounds without a gain after which to
            stop, and the qubits among which to toggle single edges.

    Returns:
        The axes as one Pauli, the layer's symmetric matrix, the rotations to run as couplings, the
        weights after the layer, and a count of the work.
    """
    state: _Potential = _Potential(paulis, urgency, prices, num_qubits)
    layer: _Layer = _Layer(state, edge_price, effort[0])
    coupled = layer.add_stars(rotations, coupling_prices, effort[0], effort[1])
    layer.toggle_edges(effort[2])
    return layer.words[:2], layer.words[5:], coupled, state.weight_array, layer.work


def choose_sparse_layer(
    paulis: Paulis,
    urgency: Reals,
    prices: Reals,
    num_qubits: Index,
    front: Index,
    any_angle: cython.bint,
    edge_price: Real,
    most_qubits: Index,
) -> tuple[Any, Any, list[int], Index]:
    """Couplings, and single edges that each gain more than ``edge_price``.

    With ``any_angle``, those of weight two among the first ``front`` Paulis run as couplings. If
    none does, the lightest of them loses weight at any price, so that a search cannot stall.
    Returns the axes, the matrix, the rotations to couple and the work, as ``choose_cz_layer`` does.
    """
    state: _Potential = _Potential(paulis, urgency, prices, num_qubits)
    layer: _Layer = _Layer(state, edge_price, 0)
    coupled: list[int] = []
    lightest: Index = -1
    index: Index
    qubit: Index
    for index in range(front):
        if any_angle and state.weights[index] == 2 and not layer.count_conflicts(index):
            for qubit in range(num_qubits):
                layer.fix_axis(qubit, state.letter(index, qubit))
            state.urgency[index] = 0.0
            coupled.append(index)
        elif lightest < 0 or state.weights[index] < state.weights[lightest]:
            lightest = index
    if lightest >= 0 and not coupled:
        state.committed, state.committed_weight = lightest, state.weights[lightest]
    layer.toggle_edges(most_qubits)
    return layer.words[:2], layer.words[5:], coupled, layer.work


@cython.final
@cython.cclass
class _Potential:
    """A private copy of the Paulis, with their weights."""

    size: Index
    count: Index
    words: Index
    paulis: Paulis
    weights: Integers
    weight_array: Any
    urgency: Reals
    prices: Reals
    # A Pauli that must end lighter than it began, or -1.
    committed: Index
    committed_weight: Index

    def __init__(self, paulis: Paulis, urgency: Reals, prices: Reals, size: Index) -> None:
        self.size, self.count, self.words = size, paulis.shape[0], paulis.shape[2]
        self.paulis = np.empty((self.count, 2, self.words), np.uint64).data
        self.urgency = np.empty(self.count).data
        self.prices, self.committed, self.committed_weight = prices, -1, 0
        self.weight_array = np.empty(self.count, np.intc)
        self.weights = self.weight_array.data
        index: Index
        word: Index
        for index in range(self.count):
            self.urgency[index] = urgency[index]
            for word in range(self.words):
                self.paulis[index, 0, word] = paulis[index, 0, word]
                self.paulis[index, 1, word] = paulis[index, 1, word]
            self.weigh(index)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def support(self, index: Index, word: Index) -> Word:
        return self.paulis[index, 0, word] | self.paulis[index, 1, word]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def letter(self, index: Index, qubit: Index) -> Index:
        x: Word = self.paulis[index, 0, qubit >> 6] >> (qubit & 63) & 1
        return x | (self.paulis[index, 1, qubit >> 6] >> (qubit & 63) & 1) << 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def weigh(self, index: Index) -> cython.void:
        weight: Index = 0
        word: Index
        for word in range(self.words):
            weight += count_ones(self.support(index, word))
        self.weights[index] = weight

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def gain(self, index: Index, change: Index) -> Real:
        """What a change in one Pauli's weight takes off the potential."""
        weight: Index = self.weights[index]
        return self.urgency[index] * (self.prices[weight] - self.prices[weight + change])

    @cython.cfunc
    def pivot_gains(self, source: Index, star: cython.bint, gains: Table) -> cython.void:
        """Fill in ``gains[pivot, axis]`` for the source's stars or transvections."""
        index: Index
        word: Index
        axis: Index
        qubit: Index
        left: Word
        for qubit in range(self.size):
            for axis in range(4 if self.letter(source, qubit) else 0):
                gains[qubit, axis] = NEVER if axis in (0, self.letter(source, qubit)) else 0.0
        # What every option gains if its pivot is outside the Pauli.
        common: Real = 0.0
        for index in range(self.count):
            odd: Index = 0
            growth: Index = 0
            overlap: Word = 0
            for word in range(self.words):
                shared: Word = self.support(source, word) & self.support(index, word)
                differing: Word = (self.paulis[source, 0, word] & self.paulis[index, 1, word]) ^ (
                    self.paulis[source, 1, word] & self.paulis[index, 0, word]
                )
                overlap |= shared
                if shared:
                    odd ^= count_ones(differing) & 1
                    growth -= count_ones(shared) + count_ones(shared ^ differing)
            if not overlap:
                continue
            # The change in weight that multiplying by the whole source would make.
            growth += self.weights[source]
            outside: Real = self.gain(index, odd if star else odd * growth)
            common += outside
            for word in range(self.words):
                left = self.support(source, word) & self.support(index, word)
                while left:
                    qubit = 64 * word + lowest_one(left)
                    left &= left - 1
                    own: Index = self.letter(source, qubit)
                    letter: Index = self.letter(index, qubit)
                    rest_odd: Index = odd ^ (letter != own)
                    rest: Index = growth + (letter == own)
                    for axis in range(1, 4):
                        if axis == own:
                            continue
                        equal: Index = letter == axis
                        change: Index = (1 - equal) * rest - rest_odd * equal
                        if not star:
                            change = (rest_odd ^ equal ^ 1) * (rest - equal)
                        gains[qubit, axis] += self.gain(index, change) - outside
        for qubit in range(self.size):
            for axis in range(1, 4 if self.letter(source, qubit) else 0):
                gains[qubit, axis] += common


@cython.final
@cython.cclass
class _Layer:
    """A CZ layer as it grows. Its potential's Paulis are kept as they are after it."""

    state: _Potential
    edge_price: Real
    work: Index
    integers: Integers
    reals: Reals
    words: Any
    axes: Rows
    rows: Rows
    leaves: Words
    masks: Rows

    def __init__(self, state: _Potential, edge_price: Real, sources: Index) -> None:
        self.state, self.edge_price, self.work = state, edge_price, 0
        self.words = np.zeros((5 + state.size, state.words), np.uint64)
        rows: Rows = self.words.data
        self.axes, self.masks, self.rows = rows[:2], rows[3:5], rows[5:]
        self.leaves = self.words[2].data
        # Enough for add_stars and toggle_edges together.
        self.integers = np.zeros(state.count + 11 * state.size + sources, np.intc).data
        self.reals = np.zeros(state.count + 7 * state.size).data

    @cython.cfunc
    def new_integers(self, count: Index) -> Integers:
        """Zeros, in less time than an allocation takes."""
        taken: Integers = self.integers[:count]
        self.integers = self.integers[count:]
        return taken

    @cython.cfunc
    def new_reals(self, count: Index) -> Reals:
        taken: Reals = self.reals[:count]
        self.reals = self.reals[count:]
        return taken

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def axis(self, qubit: Index) -> Index:
        x: Word = self.axes[0, qubit >> 6] >> (qubit & 63) & 1
        return x | (self.axes[1, qubit >> 6] >> (qubit & 63) & 1) << 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def fix_axis(self, qubit: Index, axis: Index) -> cython.void:
        if axis & 1:
            self.axes[0, qubit >> 6] |= bit_of(qubit)
        if axis & 2:
            self.axes[1, qubit >> 6] |= bit_of(qubit)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def conflicts(self, index: Index, word: Index) -> Word:
        """The qubits on which a Pauli anticommutes with the axes."""
        return (self.state.paulis[index, 0, word] & self.axes[1, word]) ^ (
            self.state.paulis[index, 1, word] & self.axes[0, word]
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def connect(self, pivot: Index) -> cython.void:
        """Toggle the edges between the pivot and ``leaves``, whose axes are fixed."""
        state: _Potential = self.state
        home: Index = pivot >> 6
        bit: Word = bit_of(pivot)
        index: Index
        word: Index
        for index in range(state.count):
            at_leaves: Word = 0
            for word in range(state.words):
                at_leaves ^= self.conflicts(index, word) & self.leaves[word]
            if self.conflicts(index, home) & bit:
                for word in range(state.words):
                    state.paulis[index, 0, word] ^= self.axes[0, word] & self.leaves[word]
                    state.paulis[index, 1, word] ^= self.axes[1, word] & self.leaves[word]
            elif not at_leaves:
                continue
            if count_ones(at_leaves) & 1:
                state.paulis[index, 0, home] ^= self.axes[0, home] & bit
                state.paulis[index, 1, home] ^= self.axes[1, home] & bit
            state.weigh(index)
        for word in range(state.words):
            self.rows[pivot, word] ^= self.leaves[word]
            while self.leaves[word]:
                self.rows[64 * word + lowest_one(self.leaves[word]), home] ^= bit
                self.leaves[word] &= self.leaves[word] - 1

    @cython.cfunc
    def add_stars(
        self, rotations: Index, coupling_prices: Reals, sources: Index, patience: Index
    ) -> list[int]:
        """Add the best star or coupling while any gains. Returns the rotations to couple."""
        state: _Potential = self.state
        front: Index = coupling_prices.shape[0]
        gains: Table = np.empty((state.size, 4)).data
        pressure: Reals = self.new_reals(rotations)
        tried: Integers = self.new_integers(rotations)
        weighed: Integers = self.new_integers(sources)
        coupled: list[int] = []
        is_first: cython.bint = front > 0
        index: Index
        word: Index
        qubit: Index
        axis: Index
        while patience:
            check_signals()
            for index in range(rotations):
                fits: cython.bint = state.weights[index] > 1 and not tried[index]
                fits = fits and self.count_conflicts(index) <= 1 and (index < front or not is_first)
                price: Real = 4.0 + state.prices[state.weights[index]]
                pressure[index] = state.urgency[index] / price if fits else -1.0
            found: Index = _take_largest(pressure, weighed)
            if not found:
                break
            self.work += 1
            best: Real = NEVER
            source: Index = -1
            pivot: Index = -1
            pivot_axis: Index = 0
            for index in range(found):
                candidate: Index = weighed[index]
                state.pivot_gains(candidate, True, gains)
                edges: Real = self.edge_price * (state.weights[candidate] - 1)
                # A rotation that conflicts with one axis can only have its pivot there.
                is_forced: cython.bint = self.count_conflicts(candidate) > 0
                for qubit in range(state.size):
                    letter: Index = state.letter(candidate, qubit)
                    for axis in range(1, 4 if letter else 0):
                        allowed: cython.bint = self.axis(qubit) == (axis if is_forced else 0)
                        if allowed and axis != letter and gains[qubit, axis] - edges > best:
                            best, source = gains[qubit, axis] - edges, candidate
                            pivot, pivot_axis = qubit, axis
            for index in range(found):
                candidate = weighed[index]
                if candidate < front and state.weights[candidate] == 2:
                    direct: Real = state.gain(candidate, -1) - coupling_prices[candidate]
                    # A coupling leaves the frame as it is, so it wins a tie with a star.
                    margin: Real = NOTHING if pivot >= 0 else 0.0
                    if direct + margin > best and not self.count_conflicts(candidate):
                        best, source, pivot = direct, candidate, -1
            if source < 0 or not (is_first or best > NOTHING or pivot < 0):
                for index in range(found):
                    tried[weighed[index]] = True
                patience -= 1
                continue
            for qubit in range(state.size):
                self.fix_axis(qubit, pivot_axis if qubit == pivot else state.letter(source, qubit))
            if pivot < 0:
                state.urgency[source] = 0.0
                coupled.append(source)
            else:
                for word in range(state.words):
                    self.leaves[word] = state.support(source, word)
                self.leaves[pivot >> 6] ^= bit_of(pivot)
                self.connect(pivot)
                if is_first:
                    total: Real = self.edge_price * state.size
                    for index in range(state.count):
                        total += state.urgency[index]
                    state.urgency[source] = COMMITTED * total
            tried[source], is_first = True, False
        return coupled

    @cython.cfunc
    @cython.exceptval(check=False)
    def count_conflicts(self, index: Index) -> Index:
        count: Index = 0
        word: Index
        for word in range(self.state.words):
            count += count_ones(self.conflicts(index, word))
        return count

    @cython.cfunc
    def toggle_edges(self, most_qubits: Index) -> cython.void:
        """Toggle the best single edge among the busiest qubits, while that gains."""
        qubits: Integers = self.new_integers(min(most_qubits, self.state.size))
        found: Index = _take_largest(self.loads(), qubits)
        ends: _Ends = _Ends(self, qubits[:found])
        gains: Table = ends.gains
        spent: Reals = ends.spent
        first: Index
        second: Index
        for _ in range(2 * found):
            check_signals()
            self.work += 1
            ends.renew(self)
            ends.weigh(self.state)
            best: Real = NOTHING
            chosen: Index = -1
            for first in range(ends.count):
                qubit: Index = ends.codes[first] >> 2
                for second in range(ends.firsts[qubit]):
                    other: Index = ends.codes[second] >> 2
                    gain: Real = gains[first, second] + gains[second, first]
                    gain += spent[first] + spent[second]
                    is_there: cython.bint = self.rows[qubit, other >> 6] & bit_of(other) != 0
                    gain += self.edge_price if is_there else -self.edge_price
                    if gain > best:
                        best, chosen = gain, first * ends.count + second
            if chosen < 0:
                return
            first, second = ends.codes[chosen // ends.count], ends.codes[chosen % ends.count]
            self.fix_axis(first >> 2, first & 3)
            self.fix_axis(second >> 2, second & 3)
            self.leaves[second >> 8] = bit_of(second >> 2)
            self.connect(first >> 2)

    @cython.cfunc
    def loads(self) -> Reals:
        """The urgency of the heavy Paulis on each qubit; negative if there are none."""
        state: _Potential = self.state
        loads: Reals = self.new_reals(state.size)
        index: Index
        word: Index
        for index in range(state.size):
            loads[index] = -1e-12
        for index in range(state.count):
            for word in range(state.words if state.weights[index] > 1 else 0):
                left: Word = state.support(index, word)
                while left:
                    # The cap keeps the committed rotation from deciding alone.
                    loads[64 * word + lowest_one(left)] += min(state.urgency[index], 4.0)
                    loads[64 * word + lowest_one(left)] += COMMITTED * (index == state.committed)
                    left &= left - 1
        return loads


@cython.final
@cython.cclass
class _Ends:
    """The ends that a layer's next edge may have: some qubits, each with its axis or with any.

    The edge between ends ``e`` and ``f`` gains ``spent[e] + gains[e, f]`` on the Paulis that
    anticommute with ``e``, which take on the axis of ``f``. ``spent`` takes that for a new letter,
    and ``gains`` mends it.
    """

    qubits: Integers
    count: Index
    # Each end as 4 * qubit + axis, and each qubit's first end.
    codes: Integers
    firsts: Integers
    # The qubits whose axis is fixed, and those with three ends.
    masks: Rows
    gains: Table
    spent: Reals
    # The ends on one Pauli's qubits, their gains, and those of them that it anticommutes with.
    touched: Integers
    changes: Reals
    clashing: Integers

    def __init__(self, layer: _Layer, qubits: Integers) -> None:
        most: Index = 3 * qubits.shape[0]
        self.qubits, self.masks = qubits, layer.masks
        self.codes, self.firsts = layer.new_integers(most), layer.new_integers(layer.state.size)
        self.touched, self.clashing = layer.new_integers(most), layer.new_integers(most)
        self.spent, self.changes = layer.new_reals(most), layer.new_reals(most)
        self.gains = np.empty((most, most)).data

    @cython.cfunc
    @cython.exceptval(check=False)
    def renew(self, layer: _Layer) -> cython.void:
        """List the ends that the layer's axes still allow, with no gains."""
        first: Index
        second: Index
        self.count = 0
        for first in range(self.qubits.shape[0]):
            qubit: Index = self.qubits[first]
            axis: Index = layer.axis(qubit)
            self.firsts[qubit] = self.count
            self.masks[1, qubit >> 6] &= ~bit_of(qubit)
            self.masks[0 if axis else 1, qubit >> 6] |= bit_of(qubit)
            for second in range(axis or 1, (axis or 3) + 1):
                self.codes[self.count] = 4 * qubit + second
                self.count += 1
        for first in range(self.count):
            self.spent[first] = 0.0
            for second in range(self.count):
                self.gains[first, second] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def weigh(self, state: _Potential) -> cython.void:
        """Add every Pauli's share to the gains. A branch on its letters would halve the speed."""
        touched: Integers = self.touched
        clashing: Integers = self.clashing
        changes: Reals = self.changes
        gains: Table = self.gains
        index: Index
        word: Index
        is_free: Index
        end: Index
        place: Index
        other: Index
        for index in range(state.count):
            if not state.urgency[index]:
                continue
            grown: Real = state.gain(index, 1)
            shrunk: Real = state.gain(index, -1)
            if index == state.committed:
                grown -= COMMITTED * (state.weights[index] + 1 >= state.committed_weight)
                shrunk += COMMITTED * (state.weights[index] >= state.committed_weight)
            count: Index = 0
            clashes: Index = 0
            for is_free in range(2):
                for word in range(state.words):
                    left: Word = state.support(index, word) & self.masks[is_free, word]
                    while left:
                        qubit: Index = 64 * word + lowest_one(left)
                        left &= left - 1
                        own: Index = 4 * qubit + state.letter(index, qubit)
                        for end in range(self.firsts[qubit], self.firsts[qubit] + 1 + 2 * is_free):
                            is_own: Index = self.codes[end] == own
                            touched[count], changes[count] = end, is_own * shrunk - grown
                            clashing[clashes] = end
                            count += 1
                            clashes += 1 - is_own
            for place in range(clashes):
                end = clashing[place]
                self.spent[end] += grown
                for other in range(count):
                    gains[end, touched[other]] += changes[other]


@cython.cfunc
@cython.exceptval(check=False)
def _take_largest(values: Reals, chosen: Integers) -> Index:
    """Fill ``chosen`` with the places of the largest values that are not negative.

    Those values are overwritten. Returns how many there were.
    """
    count: Index
    index: Index
    for count in range(chosen.shape[0]):
        best: Index = -1
        for index in range(values.shape[0]):
            if values[index] >= 0.0 and (best < 0 or values[index] > values[best]):
                best = index
        if best < 0:
            return count
        chosen[count], values[best] = best, -1.0
    return chosen.shape[0]
