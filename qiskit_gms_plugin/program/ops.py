"""The compiler's form of a circuit: local gates, ZZ couplings, wide gates and fences."""

from __future__ import annotations

import itertools
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.kernels import masks
from qiskit_gms_plugin.program.angles import HALF_PI, Angle

Pair = tuple[int, int]
"""Two qubits, the smaller first."""

Angles = Mapping[Pair, Angle]

new_op = tuple.__new__
"""Makes an op from its class and its fields, in half the time that the class takes."""


def pair(first: int, second: int) -> Pair:
    """Two qubits in order."""
    return (first, second) if first < second else (second, first)


class Cliques(Mapping[Pair, Angle]):
    """One angle on every pair inside each of some disjoint groups, stored in linear space."""

    def __init__(self, groups: Iterable[Iterable[int]], angle: Angle) -> None:
        self.groups = [members for group in groups if len(members := sorted(group)) > 1]
        self.angle = angle

    def __getitem__(self, key: Pair) -> Angle:
        if key[0] < key[1] and any(key[0] in group and key[1] in group for group in self.groups):
            return self.angle
        raise KeyError(key)

    def __iter__(self) -> Iterator[Pair]:
        for group in self.groups:
            yield from itertools.combinations(group, 2)

    def __len__(self) -> int:
        return sum(len(group) * (len(group) - 1) // 2 for group in self.groups)


class Graph(Mapping[Pair, Angle]):
    """A quarter turn on each edge of a graph. Its pairs are listed only if they must be.

    Args:
        rows: For each vertex that has any neighbours, in increasing order, a mask of them.
    """

    def __init__(self, rows: dict[int, int]) -> None:
        self.rows = rows
        self._size = sum(map(int.bit_count, rows.values())) // 2

    def pairs(self) -> tuple[Pair, ...]:
        """The edges in order."""
        return tuple(masks.edges(self.rows))

    def packed(self) -> Graph:
        """The graph with its vertices numbered from zero, in their order."""
        vertices = list(self.rows)
        matrix = gf2.unpack(list(self.rows.values()), vertices[-1] + 1)
        return Graph(dict(enumerate(gf2.pack(matrix.take(vertices, axis=1)))))

    @cached_property
    def listed(self) -> dict[Pair, Angle]:
        """The same angles in a dictionary."""
        return dict.fromkeys(masks.edges(self.rows), HALF_PI)

    def __getitem__(self, key: Pair) -> Angle:
        return self.listed[key]

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.listed)

    def __len__(self) -> int:
        return self._size

    def items(self) -> ItemsView[Pair, Angle]:
        return self.listed.items()

    def values(self) -> ValuesView[Angle]:
        return self.listed.values()


def as_dict(angles: Angles) -> Mapping[Pair, Angle]:
    """The same angles with constant-time look-up."""
    if type(angles) is Graph:
        return angles.listed
    return dict.fromkeys(angles, angles.angle) if type(angles) is Cliques else angles


def distinct_angles(angles: Angles) -> list[Angle]:
    """A gate's angles, without listing the pairs of a uniform one."""
    return [angles.angle] if isinstance(angles, Cliques) else list(angles.values())


def coupled_qubits(angles: Angles) -> Sequence[int]:
    """The qubits that occur in any pair, in increasing order."""
    if type(angles) is Cliques:
        return sorted(itertools.chain.from_iterable(angles.groups))
    if type(angles) is Graph:
        return list(angles.rows)
    if len(angles) == 1:
        return next(iter(angles))
    return sorted(set(itertools.chain.from_iterable(angles)))


class Local(NamedTuple):
    """A gate on one qubit."""

    qubit: int
    gate: su2.Gate

    @property
    def qubits(self) -> Sequence[int]:
        return (self.qubit,)


class UnboundZ(NamedTuple):
    """A Z rotation by an angle that is not known yet."""

    qubit: int
    angle: Angle

    @property
    def qubits(self) -> Sequence[int]:
        return (self.qubit,)


class Coupling(NamedTuple):
    """``exp(-i/2 * sum(angle * Z_i Z_j))``: one global gate, if the device allows it."""

    angles: Angles
    qubits: Sequence[int]


class Fence(NamedTuple):
    """An instruction that no gate on its qubits may cross.

    Attributes:
        name: Qiskit's name for it.
        qubits: Its qubits.
        classical: Every classical wire that it reads or writes.
        payload: What to emit.
        clbits: The classical bits to emit it on.
        wait: Its duration in seconds.
        bodies: For control flow, its bodies as native programs, once they are compiled.
    """

    name: str
    qubits: Sequence[int]
    classical: Sequence[Any]
    payload: Any
    clbits: Sequence[Any] = ()
    wait: float = 0.0
    bodies: Sequence[Any] = ()


class WideGate(NamedTuple):
    """A gate on three qubits or more that may have a better construction than its definition."""

    qubits: Sequence[int]
    source: Any


class MultiControlled(NamedTuple):
    """``basis @ diag(exp(i * low), exp(i * high)) @ basis^dagger`` on the last of ``qubits``.

    It acts if the other qubits hold the bits of ``state``, lowest first. ``source`` is the gate
    that it was recognised in.
    """

    qubits: Sequence[int]
    state: int
    basis: su2.Gate
    low: Angle
    high: Angle
    source: Any


class Adder(NamedTuple):
    """Adds the first half of ``qubits`` to the second, modulo its size, lowest bits first."""

    qubits: Sequence[int]


class Lemma(NamedTuple):
    """A ``body`` that is ``diag(exp(i * low), exp(i * high))`` on the last of ``data``.

    It acts if the other data are all one. Lemmas are never relabelled.

    Attributes:
        qubits: All that the body acts on.
        clean: Ancillas that must be zero.
        ones: Data that, unless they are all one, leave the body to cancel itself.
    """

    qubits: Sequence[int]
    data: Sequence[int]
    low: Angle
    high: Angle
    body: Program
    clean: Sequence[int]
    ones: Sequence[int]


Op = Local | UnboundZ | Coupling | Fence | WideGate | MultiControlled | Adder | Lemma
"""The last four occur only until a program is expanded."""


@dataclass(frozen=True)
class Program:
    """``exp(i * phase)`` times the ops, after which qubit ``q`` sits on ``wires[q]``.

    ``error`` is the sum of the small angles that were dropped on the way from the source.
    """

    num_qubits: int
    ops: Sequence[Op]
    phase: Angle = 0.0
    permutation: Sequence[int] | None = None
    error: float = 0.0

    @property
    def wires(self) -> Sequence[int]:
        return self.permutation or range(self.num_qubits)

    @cached_property
    def couplings(self) -> list[Coupling]:
        """The ops that entangle, in order."""
        return [op for op in self.ops if type(op) is Coupling]

    def num_gates(self) -> int:
        """How many ops entangle: the global gates, once the program is legal."""
        return len(self.couplings)

    def num_pairs(self) -> int:
        """The coupled pairs, summed over the ops: a measure of the work that the program makes."""
        return sum(len(op.angles) for op in self.couplings)

    def then_permuted(self, wires: Sequence[int] | None) -> Program:
        """This program standing for one whose own output was already moved to ``wires``."""
        if wires is None:
            return self
        return replace(self, permutation=[self.wires[wire] for wire in wires])


def relabelled(op: Op, wires: Sequence[int] | Mapping[int, int]) -> Op:
    """The same op with each qubit ``q`` moved to ``wires[q]``."""
    if isinstance(op, Local):
        return new_op(Local, (wires[op.qubit], op.gate))
    if isinstance(op, UnboundZ):
        return UnboundZ(wires[op.qubit], op.angle)
    if type(op) is Coupling and len(op.qubits) == 2 and type(op.angles) is dict:
        first, second = op.qubits
        key = pair(wires[first], wires[second])
        return new_op(Coupling, ({key: op.angles[first, second]}, key))
    qubits = [wires[qubit] for qubit in op.qubits]
    if not isinstance(op, Coupling):
        return op._replace(qubits=qubits)
    angles = op.angles
    if isinstance(angles, Cliques):
        groups = [[wires[qubit] for qubit in group] for group in angles.groups]
        return Coupling(Cliques(groups, angles.angle), sorted(qubits))
    moved = {pair(wires[a], wires[b]): angle for (a, b), angle in angles.items()}
    return Coupling(moved, sorted(qubits))


def inverted(program: Program) -> Program:
    """The inverse of a program without fences. Its permutation comes last, as always."""
    ops: list[Op] = []
    for op in reversed(program.ops):
        if isinstance(op, Local):
            ops.append(new_op(Local, (op.qubit, su2.inverse(op.gate))))
        elif isinstance(op, UnboundZ):
            ops.append(UnboundZ(op.qubit, -op.angle))
        elif isinstance(op, Lemma):
            ops.append(op._replace(low=-op.low, high=-op.high, body=inverted(op.body)))
        elif not isinstance(op, Coupling):
            raise ValueError("Only an expanded program without fences has an inverse.")
        elif isinstance(op.angles, Cliques):
            ops.append(Coupling(Cliques(op.angles.groups, -op.angles.angle), op.qubits))
        else:
            ops.append(Coupling({key: -angle for key, angle in op.angles.items()}, op.qubits))
    if program.permutation is None:
        return replace(program, ops=ops, phase=-program.phase)
    back = sorted(range(program.num_qubits), key=program.permutation.__getitem__)
    return replace(
        program, ops=[relabelled(op, back) for op in ops], phase=-program.phase, permutation=back
    )
