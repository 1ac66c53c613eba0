"""Puts one wide gate in the place of each copy of its spelling."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import (
    Coupling,
    Fence,
    Op,
    Program,
    inverted,
    relabelled,
)
from qiskit_gms_plugin.program.zero_qubits import ZeroQubits
from qiskit_gms_plugin.rewrites.matching import Match, Wires
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle, resynthesise_blocks

# The payload of a fence on the qubits that must be zero there.
_MARK = object()


class Pattern(NamedTuple):
    """A spelling: the ops ``opening``, the ``core`` that is looked for, and the ops ``closing``."""

    core: Wires
    opening: Sequence[Op] = ()
    closing: Sequence[Op] = ()


def trimmed(spelling: Program) -> Pattern:
    """A pattern without the two-qubit blocks at its ends, which may have merged with others."""
    left = Counter(qubit for op in spelling.couplings for qubit in op.qubits)
    opening, rest = _first_blocks(spelling.ops, left)
    closing, core = _first_blocks(rest[::-1], left)
    return Pattern(Wires(replace(spelling, ops=core[::-1])), opening, closing[::-1])


def _first_blocks(ops: Sequence[Op], left: Counter[int]) -> tuple[list[Op], list[Op]]:
    """The blocks that nothing comes before, and the rest. Each qubit keeps a coupling ``left``."""
    pairs: dict[int, Sequence[int]] = {}
    ends: dict[int, int] = {}
    for index, op in enumerate(ops):
        if type(op) is Coupling:
            fits = all(pairs.get(q, op.qubits) == op.qubits and left[q] > 1 for q in op.qubits)
            pairs.update(dict.fromkeys(op.qubits, op.qubits if fits else ()))
            if fits:
                ends.update(dict.fromkeys(op.qubits, index))
                left.subtract(op.qubits)
    parts: tuple[list[Op], list[Op]] = [], []
    for index, op in enumerate(ops):
        parts[index > ends.get(op.qubits[0], -1)].append(op)
    return parts


class Replacement(NamedTuple):
    """A copy of a pattern's core. The whole pattern equals ``op`` if the qubits ``zeros`` are."""

    match: Match
    pattern: Pattern
    op: Op
    zeros: Sequence[int] = ()


def disjoint(replacements: Sequence[Replacement]) -> list[Replacement]:
    """Those that do not overlap a larger one."""
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    kept = []
    for each in sorted(replacements, key=lambda each: -each.match.size):
        spans = {q: (first, each.match.last_ops[q]) for q, first in each.match.first_ops.items()}
        if all(b < low or high < a for q, (a, b) in spans.items() for low, high in taken[q]):
            kept.append(each)
            for qubit, span in spans.items():
                taken[qubit].append(span)
    return kept


def replaced(program: Program, replacements: Sequence[Replacement]) -> Program | None:
    """The program with disjoint copies replaced, where all qubits start in zero.

    None if other gates must run amid a copy, or if one of its ``zeros`` may not be zero.
    """
    nodes = {min(each.match.first_ops.values()): each for each in replacements}
    if (order := _order(program, nodes)) is None:
        return None
    builder = Builder.replacing(program)
    for node in order:
        if node in nodes:
            _write(builder, nodes[node])
        else:
            builder.append(program.ops[node])
    result = builder.build(program.permutation)
    if any(each.pattern.opening or each.pattern.closing for each in replacements):
        result = resynthesise_blocks(result, Tolerance(), BlockStyle()) or result
    return _without_marks(result)


def _without_marks(program: Program) -> Program | None:
    """None unless the qubits of each mark are zero where it stands."""
    builder, zeros = Builder.replacing(program), ZeroQubits(program.num_qubits)
    for op in program.ops:
        if type(op) is not Fence or op.payload is not _MARK:
            builder.append(op)
            zeros.apply(op)
        elif not all(map(zeros.holds, op.qubits)):
            return None
    return builder.build(program.permutation)


def _write(builder: Builder, replacement: Replacement) -> None:
    """The core is the gate between the inverses of the pattern's ends."""
    match, (core, opening, closing), op, zeros = replacement

    def undo(ops: Sequence[Op]) -> None:
        for each in inverted(Program(core.program.num_qubits, ops)).ops:
            builder.append(relabelled(each, match.qubits))

    for qubit, gate in match.before.items():
        builder.local(qubit, gate)
    undo(opening)
    builder.append(Fence("barrier", zeros, (), _MARK))
    builder.append(op)
    undo(closing)
    for qubit, gate in match.after.items():
        builder.local(qubit, gate)
    builder.phase -= core.program.phase
    builder.error += match.error


def _order(program: Program, nodes: Mapping[int, Replacement]) -> list[int] | None:
    """The indices of the ops in an order in which each copy is one node. None if there is none."""
    spans: dict[tuple[Hashable, int], tuple[int, int]] = {
        (qubit, first): (node, each.match.last_ops[qubit])
        for node, each in nodes.items()
        for qubit, first in each.match.first_ops.items()
    }
    # For each wire, its latest node, and the last op that belongs to that.
    latest: dict[Hashable, tuple[int, int]] = {}
    followers: dict[int, list[int]] = defaultdict(list)
    waits_for: dict[int, int] = {}
    for index, op in enumerate(program.ops):
        # A tuple keeps a classical wire from equalling a qubit.
        classical = [(wire,) for wire in op.classical] if type(op) is Fence else []
        for wire in [*op.qubits, *classical] or [None]:
            earlier, end = latest.get(wire, (-1, -1))
            if end < index:
                node, _ = latest[wire] = spans.get((wire, index), (index, index))
                waits_for[node] = waits_for.get(node, 0) + (earlier >= 0)
                followers[earlier].append(node)
    ready, order = sorted(node for node, count in waits_for.items() if not count), []
    while ready:
        order.append(heapq.heappop(ready))
        for follower in followers[order[-1]]:
            waits_for[follower] -= 1
            if not waits_for[follower]:
                heapq.heappush(ready, follower)
    return order if len(order) == len(waits_for) else None
