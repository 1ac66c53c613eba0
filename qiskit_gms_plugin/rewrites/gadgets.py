"""Recognises Toffolis and phase gadgets by what they do, however they are spelled.

A stretch of gates on up to three qubits whose Clifford part is local is nothing but its
rotations. Those of weight two are couplings. If all share an axis on each qubit, as a Toffoli's
do, they take three layers: fan in, couple, fan out.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import SignedPauli, letter_at
from qiskit_gms_plugin.algebra.tableau import InverseTableau
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence
from qiskit_gms_plugin.rewrites.gadget_writer import Gadget, GadgetWriter
from qiskit_gms_plugin.rewrites.replay import replay
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm

_Shape = tuple[tuple[int, int, int | None], ...]


class _Found(NamedTuple):
    gadget: Gadget
    qubits: list[int]
    block: list[int]
    trailing: list[int]


def rewrite_gadgets(sequence: RotationSequence, cliques: bool) -> Program | None:
    """The sequence with its gadgets in their cheap form, or None if it has none.

    With ``cliques``, each of a Toffoli's layers couples all three pairs.
    """
    rotations = sequence.rotations
    wires = _Wires(rotations, sequence.num_qubits)
    found: dict[int, _Found] = {}
    for start, rotation in enumerate(rotations):
        if wires.taken[start] or rotation.turns is None or len(wires.qubits[start]) != 2:
            continue
        if not wires.recurs(start):
            continue
        qubits, block = wires.block_from(start)
        if sum(wires.qubits[index] == wires.qubits[start] for index in block) < 2:
            continue
        if (gadget := _recognise(_shape(rotations, block, qubits))) is not None:
            place, trailing = wires.take(block[: gadget.length], qubits)
            found[place] = _Found(gadget, qubits, block[: gadget.length], trailing)
    if not found:
        return None
    toffolis = sum(each.gadget.is_toffoli for each in found.values())
    writer = GadgetWriter(sequence.num_qubits, cliques, toffolis)
    for index in range(len(rotations)):
        plain = [] if wires.taken[index] else [index]
        if index in found:
            gadget, qubits, block, plain = found[index]
            angles = [rotations[i].angle for i in block if rotations[i].turns is None]
            writer.gadget(qubits, gadget, angles, wires.letters_after(block, qubits))
        for x, z, angle, _ in map(rotations.__getitem__, plain):
            writer.rotate(x, z, angle)
    return sequence.close(writer.builder)


class _Wires:
    """Follows each qubit from one rotation to the next."""

    def __init__(self, rotations: Sequence[Rotation], num_qubits: int) -> None:
        self._rotations = rotations
        self.qubits = [gf2.bits(x | z) for x, z, _, _ in rotations]
        self.taken = [False] * len(rotations) + [True]
        self._next: list[dict[int, int]] = [{}] * len(rotations)
        upcoming = [len(rotations)] * num_qubits
        # For each coupling, the next one on each of its qubits.
        self._next_couplings: dict[int, dict[int, int]] = {}
        coupling = upcoming.copy()
        for index in reversed(range(len(rotations))):
            first, second = self.qubits[index][0], self.qubits[index][-1]
            self._next[index] = {first: upcoming[first], second: upcoming[second]}
            upcoming[first] = upcoming[second] = index
            if first != second:
                self._next_couplings[index] = {first: coupling[first], second: coupling[second]}
                coupling[first] = coupling[second] = index

    def recurs(self, start: int) -> bool:
        """Whether a coupling's pair is coupled again before either meets a fourth qubit."""
        members, heads = set(self.qubits[start]), dict(self._next_couplings[start])
        first, second = heads
        while heads[first] != heads[second]:
            qubit = first if heads[first] < heads[second] else second
            members.update(self.qubits[heads[qubit]])
            if len(members) > 3:
                return False
            heads[qubit] = self._next_couplings[heads[qubit]][qubit]
        return heads[first] < len(self._rotations)

    def block_from(self, start: int) -> tuple[list[int], list[int]]:
        """Up to three qubits, and the run of rotations on them alone that ends in a coupling."""
        qubits, block = list(self.qubits[start]), [start]
        heads = dict(self._next[start])
        waiting: dict[int, list[int]] = {qubit: [] for qubit in qubits}
        couplings = 1
        while len(heads) > 1 and couplings < tuning.GADGET_COUPLINGS:
            qubit = min(heads, key=heads.__getitem__)
            index = heads[qubit]
            touched = () if self.taken[index] else self.qubits[index]
            if len(touched) == 1:
                waiting[qubit].append(index)
                heads[qubit] = self._next[index][qubit]
                continue
            if touched and len(qubits) == 2 and (other := sum(touched) - qubit) not in qubits:
                qubits.append(other)
                heads[other], waiting[other] = index, []
            if not touched or any(member not in heads for member in touched):
                del heads[qubit]
                continue
            for member in touched:
                block += waiting[member]
                heads[member], waiting[member] = self._next[index][member], []
            block.append(index)
            couplings += 1
        return qubits, block

    def take(self, block: Sequence[int], qubits: Sequence[int]) -> tuple[int, list[int]]:
        """Claim a block. Returns where it can run, and the local rotations that must wait for it.

        Its third qubit is ready only from its first coupling on, so the block runs there.
        """
        place = next((i for i in block if not set(self.qubits[i]) <= {*qubits[:2]}), block[0])
        trailing = []
        for qubit in qubits[:2]:
            index = self._after(block, qubit)
            while index < place:
                trailing.append(index)
                index = self._next[index][qubit]
        for index in [*block, *trailing]:
            self.taken[index] = True
        return place, trailing

    def _after(self, block: Sequence[int], qubit: int) -> int:
        own = [index for index in block if qubit in self.qubits[index]]
        return self._next[own[-1]][qubit] if own else len(self._rotations)

    def letters_after(self, block: Sequence[int], qubits: Sequence[int]) -> dict[int, int]:
        """The axis of each qubit's next coupling. 0 if it has to turn first, or has none."""
        letters = dict.fromkeys(qubits, 0)
        for qubit in qubits:
            index = self._after(block, qubit)
            seen: set[int] = set()
            while index < len(self._rotations) and len(seen) < 2:
                seen.add(letter_at(*self._rotations[index][:2], qubit))
                if len(self.qubits[index]) == 2 and len(seen) == 1:
                    letters[qubit] = seen.pop()
                    break
                index = self._next[index][qubit]
        return letters


def _shape(rotations: Sequence[Rotation], block: Sequence[int], qubits: Sequence[int]) -> _Shape:
    a, b, c = (*qubits, max(qubits) + 1)[:3]
    return tuple(
        (
            x >> a & 1 | (x >> b & 1) << 1 | (x >> c & 1) << 2,
            z >> a & 1 | (z >> b & 1) << 1 | (z >> c & 1) << 2,
            turns,
        )
        for x, z, _, turns in map(rotations.__getitem__, block)
    )


@lru_cache(maxsize=8192)
def _recognise(shape: _Shape) -> Gadget | None:
    """The longest start of a block that is cheaper as a gadget."""
    tableau = InverseTableau(3)
    paulis: list[SignedPauli] = []
    best = None
    couplings = 0
    for length, (x, z, turns) in enumerate(shape, 1):
        if turns is None:
            paulis.append(tableau.pull_back(x, z))
        else:
            tableau.rotate(x, z, turns)
        if (x | z).bit_count() == 2:
            couplings += 1
            if turns is not None and tableau.is_local() and _layers(paulis) < couplings:
                best = length, list(paulis)
    if best is None:
        return None
    length, paulis = best
    tableau = InverseTableau(3)
    cliffords = [Rotation(x, z, turns * HALF_PI, turns) for x, z, turns in shape[:length] if turns]
    for x, z, _, turns in cliffords:
        tableau.rotate(x, z, turns or 0)
    sequence = RotationSequence(3, cliffords, [su2.IDENTITY] * 3, 0.0)
    return Gadget(length, paulis, replay(PauliForm(sequence, [], [], tableau), []))


def _layers(paulis: Sequence[SignedPauli]) -> int:
    weights = [(x | z).bit_count() for x, z, _ in paulis]
    if 3 not in weights:
        return weights.count(2)
    full_x, full_z, _ = paulis[weights.index(3)]
    shared = all(x == full_x & (x | z) and z == full_z & (x | z) for x, z, _ in paulis)
    return 3 if shared else tuning.GADGET_COUPLINGS
