"""Cuts a program at its fences into unitary stretches, and joins them again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import split_closing_fences
from qiskit_gms_plugin.program.ops import Fence, Op, Program, relabelled


class Segment(NamedTuple):
    """A unitary program on some qubits of a wider one, and the fences that follow it."""

    program: Program
    qubits: Sequence[int]
    fences: Sequence[Fence]


def split(program: Program, keep_width: bool) -> list[Segment]:
    """Put each gate in the earliest stretch that the fences on its own qubits allow.

    A stretch spans only the qubits that it uses, unless ``keep_width``.
    """
    body, closing = split_closing_fences(program.ops)
    gates: dict[int, list[Op]] = defaultdict(list)
    fences: dict[int, list[Fence]] = defaultdict(list)
    if Fence in map(type, body):
        stage = [0] * program.num_qubits
        classical_stage: dict[Any, int] = defaultdict(int)
        fenced = [False] * program.num_qubits
        for op in body:
            qubits = op.qubits
            if isinstance(op, Fence):
                here = max(
                    [stage[q] for q in qubits] + [classical_stage[wire] for wire in op.classical],
                    default=0,
                )
                classical_stage.update(dict.fromkeys(op.classical, here))
                fences[here].append(op)
            else:
                here = max([stage[q] + fenced[q] for q in qubits])
                gates[here].append(op)
            for qubit in qubits:
                stage[qubit], fenced[qubit] = here, isinstance(op, Fence)
    else:
        gates[0] = body
    last = max([*gates, *fences])
    fences[last] += closing
    return [
        Segment(*_narrowed(gates[index], program.num_qubits, keep_width), fences[index])
        for index in range(last + 1)
    ]


def cut_evenly(program: Program, count: int) -> list[Segment]:
    """A unitary program as stretches with equally many ops, each on all its qubits."""
    size, length = program.num_qubits, -(-len(program.ops) // count)
    starts = range(0, len(program.ops), length)
    return [Segment(Program(size, program.ops[i : i + length]), range(size), ()) for i in starts]


def _narrowed(ops: list[Op], width: int, keep_width: bool) -> tuple[Program, Sequence[int]]:
    used = sorted({qubit for op in ops for qubit in op.qubits})
    if keep_width or len(used) == width:
        return Program(width, ops), range(width)
    position = {qubit: index for index, qubit in enumerate(used)}
    return Program(len(used), [relabelled(op, position) for op in ops]), used


def join(original: Program, segments: Sequence[Segment], programs: Sequence[Program]) -> Program:
    """Rebuild a split program from a replacement for each stretch."""
    builder = Builder.replacing(original)
    unmoved = list(range(original.num_qubits))
    wires = unmoved.copy()
    for segment, program in zip(segments, programs, strict=True):
        places = [wires[qubit] for qubit in segment.qubits]
        builder.extend(program, None if places == unmoved else places)
        for qubit, wire in zip(segment.qubits, program.wires, strict=True):
            wires[qubit] = places[wire]
        for fence in segment.fences:
            builder.append(relabelled(fence, wires))
    return builder.build(wires).then_permuted(original.permutation)
