"""Finds where a program holds a given sequence of couplings and local gates, and proves it.

The copy may be on any qubits, in any order with other gates. Its Z rotations may have moved along
their wires, or merged with those of its neighbours, as peephole optimisers leave them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.program.ops import Coupling, Local, Program

# The most that a copy's angles may differ from the pattern's, all together.
_SLACK = 1e-7
# A wire's first two tokens depend on what came before it.
_CONTEXT = 2
_MOTIF = 4


class _Stop(NamedTuple):
    """An op on a wire, after the local gate ``before``. ``partner`` is -1 unless it is a pair's."""

    op: int
    before: su2.Gate
    partner: int
    partner_place: int
    angle: float


class Wires:
    """A program as the list of ops on each qubit.

    Attributes:
        program: The program.
        stops: For each qubit, its ops but the local ones.
        closing: For each qubit, its last local gate.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.stops: list[list[_Stop]] = [[] for _ in range(program.num_qubits)]
        self.closing = owed = [su2.IDENTITY] * program.num_qubits
        for index, op in enumerate(program.ops):
            if isinstance(op, Local):
                owed[op.qubit] = su2.multiply(op.gate, owed[op.qubit])
                continue
            ends = [(qubit, -1, 0, 0.0) for qubit in op.qubits]
            if type(op) is Coupling and len(op.qubits) == 2:
                a, b = op.qubits
                if isinstance(angle := op.angles[a, b], float):
                    ends = [(a, b, len(self.stops[b]), angle), (b, a, len(self.stops[a]), angle)]
            for qubit, partner, place, angle in ends:
                self.stops[qubit].append(_Stop(index, owed[qubit], partner, place, angle))
                owed[qubit] = su2.IDENTITY

    @cached_property
    def texts(self) -> list[str]:
        """For each wire, a character for each stop that is the same in every copy."""
        return [_text(stops) for stops in self.stops]

    @cached_property
    def motifs(self) -> frozenset[str]:
        """The short pieces of text that a program must have, to hold a copy of this one."""
        starts = ((text, range(_CONTEXT, len(text) - _MOTIF + 1)) for text in self.texts)
        return frozenset(text[at : at + _MOTIF] for text, places in starts for at in places)

    def share_of(self, motifs: frozenset[str]) -> float:
        """The share of some motifs that are on a wire."""
        return sum(motif in self._whole_text for motif in motifs) / len(motifs)

    @cached_property
    def _whole_text(self) -> str:
        return "".join(self.texts)


def _text(stops: Sequence[_Stop]) -> str:
    tokens, last, before_last = [], -1, -1
    for _, (_, tilt), partner, _, angle in stops:
        recurs = (partner == last) + 2 * (partner == before_last)
        tokens.append(chr(recurs + 4 * int(23.3 * abs(tilt)) + 96 * int(7.3 * min(abs(angle), 7))))
        last, before_last = partner, last
    return "".join(tokens)


class Match(NamedTuple):
    """Some ops of a program, which equal the pattern between local gates and up to its phase.

    Attributes:
        qubits: For each of the pattern's qubits that has a coupling, the program's.
        first_ops: By the program's qubit, the index of the copy's first coupling on it.
        last_ops: The same for the last.
        before: By the program's qubit, the local gate that comes before the pattern.
        after: The same for the gate after it.
        size: The couplings.
        error: The sum of the differences in angle.
    """

    qubits: dict[int, int]
    first_ops: dict[int, int]
    last_ops: dict[int, int]
    before: dict[int, su2.Gate]
    after: dict[int, su2.Gate]
    size: int
    error: float


def matches(pattern: Wires, wires: Wires) -> Iterator[Match]:
    """The copies of a connected pattern of pair couplings. They may overlap."""
    anchor = max(range(len(pattern.stops)), key=lambda qubit: len(pattern.stops[qubit]))
    key = pattern.texts[anchor][_CONTEXT:]
    for qubit, text in enumerate(wires.texts):
        at = text.find(key, _CONTEXT)
        while at >= 0:
            places = _places(pattern, wires, anchor, (qubit, at - _CONTEXT))
            if places and (match := _proved(pattern, wires, places)):
                yield match
            at = text.find(key, at + 1)


def _places(
    pattern: Wires, wires: Wires, anchor: int, start: tuple[int, int]
) -> dict[int, tuple[int, int]] | None:
    """For each of the pattern's wires, the program's and the first stop on it, if the pairs fit."""
    places, reached = {anchor: start}, [anchor]
    while reached:
        own = pattern.stops[source := reached.pop()]
        qubit, offset = places[source]
        theirs = wires.stops[qubit][offset : offset + len(own)]
        if offset < 0 or len(theirs) < len(own):
            return None
        for wanted, found in zip(own, theirs, strict=True):
            if wanted.partner not in places:
                reached.append(wanted.partner)
            place = found.partner, found.partner_place - wanted.partner_place
            if found.partner < 0 or places.setdefault(wanted.partner, place) != place:
                return None
    return places if len({qubit for qubit, _ in places.values()}) == len(places) else None


def _proved(pattern: Wires, wires: Wires, places: dict[int, tuple[int, int]]) -> Match | None:
    first_ops, last_ops, before, after, error = {}, {}, {}, {}, 0.0
    for source, (qubit, offset) in places.items():
        own = pattern.stops[source]
        theirs = wires.stops[qubit][offset : offset + len(own)]
        opening, drift, difference = _drift(own, theirs)
        if (error := error + difference) > _SLACK:
            return None
        first_ops[qubit], last_ops[qubit] = theirs[0].op, theirs[-1].op
        before[qubit] = su2.multiply(su2.inverse(own[0].before), opening)
        after[qubit] = su2.multiply(drift, su2.inverse(pattern.closing[source]))
    qubits = {source: qubit for source, (qubit, _) in places.items()}
    return Match(qubits, first_ops, last_ops, before, after, pattern.program.num_gates(), error)


def _drift(own: Sequence[_Stop], theirs: Sequence[_Stop]) -> tuple[su2.Gate, su2.Gate, float]:
    """Z rotations before and after one wire of the pattern that make it theirs, and the error."""
    opening = drift = su2.IDENTITY
    error = sum(abs(a.angle - b.angle) for a, b in zip(own, theirs, strict=True))
    # Until the wire first leaves the Z axis, a rotation can still be put before it.
    passed: su2.Gate | None = su2.IDENTITY
    for wanted, found in zip(own[1:], theirs[1:], strict=True):
        gate = su2.multiply(found.before, drift)
        if passed and min(map(abs, wanted.before)) > _SLACK:
            axes = su2.pulled_back_z(gate), su2.pulled_back_z(wanted.before)
            turn = su2.rz(su2.angle_about(su2.UNIT[Z], *axes))
            opening = su2.multiply(su2.inverse(passed), su2.multiply(turn, passed))
            gate, passed = su2.multiply(gate, su2.inverse(turn)), None
        elif passed:
            passed = su2.multiply(wanted.before, passed)
        a, b = su2.multiply(gate, su2.inverse(wanted.before))
        if (error := error + 2 * abs(b)) > _SLACK:
            return opening, drift, math.inf
        drift = a / abs(a), 0j
    return opening, drift, error
