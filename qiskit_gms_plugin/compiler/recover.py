"""Part of step 2: finds the wide gates that Qiskit has already written out in small ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.compiler.spellings import SPELLINGS, Spelling, pattern
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.matching import Wires, matches
from qiskit_gms_plugin.rewrites.replacing import Replacement, disjoint, replaced

# Sizes past a spelling's smallest, whose common motifs a program must mostly have to be searched
# for larger ones.
_TYPICAL_STEPS = 3, 4, 8
_SHARE_OF_MOTIFS = 0.75
_FEWEST_COUPLINGS = 10


class Recovered(NamedTuple):
    """A program with its wide gates whole, and whether any of them had taken qubits for zero."""

    program: Program
    borrowed: bool


def recover_gate(definition: Program) -> Program | None:
    """A definition, with its Toffolis written out, as the one wide gate that it spells."""
    if not _is_large_enough(definition):
        return None
    wires, width = Wires(definition), definition.num_qubits
    for spelling in SPELLINGS:
        # A chain of ancillas takes one for each control, or for every other.
        sizes = {spelling.largest(width), (width + 1) // 2, 2 * width // 3}
        for size in sorted(sizes) if not spelling.is_clean else ():
            if _may_hold(wires, spelling, size, optimised=False):
                for each in _copies(wires, spelling, size, optimised=False):
                    if each.match.size == definition.num_gates():
                        return replaced(definition, [each])
    return None


def recover(program: Program, optimised: bool, may_borrow: bool) -> Recovered | None:
    """The wide gates that Qiskit's stages wrote out in a program. None if there are none.

    Args:
        program: Its Toffolis are written out.
        optimised: Whether Qiskit's peephole passes have run on it.
        may_borrow: Whether Qiskit may have taken the qubits for zero that no gate had touched yet.
    """
    if not _is_large_enough(program):
        return None
    wires = Wires(program)
    found = [
        each
        for spelling in SPELLINGS
        if may_borrow or not spelling.is_clean
        for size in _sizes(wires, spelling, optimised)
        for each in _copies(wires, spelling, size, optimised)
    ]
    for chosen in (disjoint(found), disjoint([each for each in found if not each.zeros])):
        if chosen and (result := replaced(program, chosen)) is not None:
            return Recovered(result, any(each.zeros for each in chosen))
    return None


def _is_large_enough(program: Program) -> bool:
    return program.num_qubits > 3 and program.num_gates() >= _FEWEST_COUPLINGS


def _sizes(wires: Wires, spelling: Spelling, optimised: bool) -> Iterator[int]:
    """The sizes at which to look for a spelling: upwards while it fits, and the widest."""
    largest = spelling.largest(wires.program.num_qubits)
    for size in (
        ()
        if spelling.is_last_resort
        else range(spelling.smallest, min(largest, tuning.WIDEST_RECOVERED))
    ):
        if size not in spelling.default_sizes or not _may_hold(wires, spelling, size, optimised):
            break
        if pattern(spelling, size, optimised).core.program.num_gates() > wires.program.num_gates():
            return
        yield size
    if largest in spelling.default_sizes and _may_hold(wires, spelling, largest, optimised):
        yield largest


def _may_hold(wires: Wires, spelling: Spelling, size: int, optimised: bool) -> bool:
    if spelling.density * size > wires.program.num_gates():
        return False
    if size < spelling.smallest + _TYPICAL_STEPS[0]:
        return size >= spelling.smallest
    return wires.share_of(_motifs(spelling, optimised)) >= _SHARE_OF_MOTIFS


def _copies(wires: Wires, spelling: Spelling, size: int, optimised: bool) -> Iterator[Replacement]:
    spelled, width = pattern(spelling, size, optimised), spelling.width(size)
    for match in matches(spelled.core, wires):
        op = spelling.gate([match.qubits[qubit] for qubit in range(width)])
        zeros = [own for q, own in match.qubits.items() if q >= width and spelling.is_clean]
        yield Replacement(match, spelled, op, zeros)


@cache
def _motifs(spelling: Spelling, optimised: bool) -> frozenset[str]:
    patterns = (pattern(spelling, spelling.smallest + step, optimised) for step in _TYPICAL_STEPS)
    return frozenset.intersection(*(each.core.motifs for each in patterns))
