"""Resynthesises each run of gates on one pair of qubits in its fewest couplings, by KAK."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit_gms_plugin.dense import kak
from qiskit_gms_plugin.kernels.two_qubits import matrix_of
from qiskit_gms_plugin.program.angles import Rounding, Tolerance, quarter_turns
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Coupling, Local, Op, Pair, Program, relabelled


@dataclass(eq=False)
class _Block:
    """Gates on one pair, from just after earlier couplings to the block's own last one."""

    qubits: Pair
    ops: list[Local | Coupling] = field(default_factory=list)
    angles: list[float] = field(default_factory=list)


class BlockStyle(NamedTuple):
    """How to write a block.

    Attributes:
        quarter_turns: Count and write couplings of pi/2 only.
        align: Also rewrite blocks that save nothing, so that one coupling joins the layer before.
        permute: Let a block drop a swap, and relabel what follows.
    """

    quarter_turns: bool = False
    align: bool = False
    permute: bool = False


def resynthesise_blocks(
    program: Program, tolerance: Tolerance, style: BlockStyle
) -> Program | None:
    """The program with its blocks rewritten, or None if none changes."""
    rounding = Rounding(tolerance, program.error)
    builder = Builder.replacing(program)
    wires = list(range(program.num_qubits))
    moved = changed = False
    for item in _blocks(program):
        if not isinstance(item, _Block):
            builder.append(relabelled(item, wires) if moved else item)
            continue
        low, high = item.qubits
        swapped = _write_resynthesised(builder, item, (wires[low], wires[high]), style, rounding)
        if swapped is None:
            for op in item.ops:
                builder.append(relabelled(op, wires) if moved else op)
            continue
        changed = True
        if swapped:
            wires[low], wires[high], moved = wires[high], wires[low], True
    builder.error = rounding.error
    return builder.build(wires).then_permuted(program.permutation) if changed else None


def spare_couplings(program: Program) -> int:
    """The couplings of each block beyond the three that any block can do with."""
    spare, runs = 0, dict[int, list[int]]()
    for op in program.couplings:
        if (run := runs.get(op.qubits[0])) is None or run is not runs.get(op.qubits[1]):
            run = [0]
        run[0] += 1
        spare += run[0] > 3
        for qubit in op.qubits:
            runs[qubit] = run if len(op.qubits) == 2 else [0]
    return spare


def _blocks(program: Program) -> list[Op | _Block]:
    items: list[Op | _Block] = []
    open_block: dict[int, _Block] = {}
    waiting: dict[int, list[Local]] = {}
    for op in program.ops:
        if type(op) is Local:
            waiting.setdefault(op.qubit, []).append(op)
            continue
        qubits = op.qubits
        earlier = [local for qubit in qubits for local in waiting.pop(qubit, ())]
        if type(op) is Coupling and len(qubits) == 2:
            first, second = qubits
            if isinstance(angle := op.angles[first, second], float):
                block = open_block.get(first)
                if block is None or block is not open_block.get(second):
                    block = open_block[first] = open_block[second] = _Block((first, second))
                    items.append(block)
                block.ops += [*earlier, op]
                block.angles.append(angle)
                continue
        items += [*earlier, op]
        for qubit in qubits:
            open_block.pop(qubit, None)
    return items + [local for gates in waiting.values() for local in gates]


def _write_resynthesised(
    builder: Builder, block: _Block, wires: Pair, style: BlockStyle, rounding: Rounding
) -> bool | None:
    """Write the block if that pays, and say whether it dropped a swap. None if it does not."""
    if len(block.angles) < 2:
        return None
    fixed, align, permute = style
    tolerance = rounding.largest
    earlier = zip(block.qubits, map(builder.waiting, wires), strict=True)
    steps = [op if isinstance(op, Local) else op.angles[block.qubits] for op in block.ops]
    matrix = matrix_of([*earlier, *steps], block.qubits[0])
    parts = kak.decompose(matrix)
    count, swapped = parts.num_gates(fixed, tolerance), False
    if permute and count > 1:
        mirror = kak.decompose(kak.SWAP @ matrix)
        if (fewer := mirror.num_gates(fixed, tolerance)) < count:
            parts, count, swapped = mirror, fewer, True
    given = sum(2 if fixed and quarter_turns(angle) is None else 1 for angle in block.angles)
    if count >= given and not (align and count > 1):
        return None
    for wire in wires:
        builder.discard_waiting(wire)
    if align and count == 3:
        angle, rest = kak.peel_zz(matrix)
        if (peeled := kak.decompose(rest)).num_gates(False, 1e-10) < 3:
            builder.couple({(min(wires), max(wires)): angle})
            parts = peeled
    kak.write_kak(builder, parts.rounded(rounding), *wires, fixed)
    return swapped
