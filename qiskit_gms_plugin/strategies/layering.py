"""The layering strategy: rewrite small blocks, keep the order, and merge into layers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import rotations_to_program
from qiskit_gms_plugin.strategies.contest import Contest
from qiskit_gms_plugin.strategies.folding import fold
from qiskit_gms_plugin.strategies.gadgets import rewrite_gadgets
from qiskit_gms_plugin.strategies.views import Views

# The couplings that a level's rewrites may pass over in all, beyond its first two rewrites.
_WORK = {2: 4000, 3: 60000}
# Other spellings of the same order do not make up a deficit of this factor.
_HOPELESS = 1.5


def layering(views: Views, contest: Contest, level: int) -> None:
    """Level 1 is one pass. Higher levels try other rewrites, and both directions."""

    def offer(program: Program) -> int:
        gates = contest.offer(program)
        if views.settings.hardware.uniform:
            gates = min(gates, contest.offer(program, layer=False))
        return gates

    if level == 1:
        views.layered_gates = offer(_folded(views, views.with_gadgets, align=True))
    if level == 1 or contest.limit <= 1:
        return
    promising = []
    if folded := views.folded:
        gates = offer(_folded(folded, folded.with_gadgets, align=True))
        if gates <= _HOPELESS * contest.limit:
            promising.append(folded)
    if views.layered_gates <= _HOPELESS * contest.limit:
        offer(views.program)
        promising.append(views)
    most = int(_WORK[level] * views.settings.effort) // views.program.num_gates() + (not folded)
    for program in itertools.islice(_rewrites(promising), most):
        offer(program)


def _rewrites(sources: Sequence[Views]) -> Iterator[Program]:
    """The likeliest first."""
    for source in sources:
        yield _folded(source.inverse, source.inverse.with_gadgets, align=True)
        yield _folded(source, source.with_gadgets, align=False)
    for source in [*sources, *(each.inverse for each in sources)]:
        if len((merged := source.form.sequence).rotations) < len(source.sequence.rotations):
            program = rewrite_gadgets(merged, source.settings.hardware.uniform)
            yield _folded(source, program or rotations_to_program(merged), align=True)


def _folded(views: Views, program: Program, align: bool) -> Program:
    """An equivalent of the sequence, folded and turned back into one of the source.

    To align is to suit blocks to their layer: on programmable hardware by sharing axes with the
    layer before, and on untargeted hardware by giving them all the same angle.
    """
    hardware = views.settings.hardware
    # Folding a Clifford block would leave arbitrary angles where a simulator needs quarter turns.
    if not views.is_clifford:
        fixed = hardware.fixed_angle or (align and hardware.addressing == "untargeted")
        align = align and not hardware.fixed_angle and not hardware.uniform
        program = fold(program, views.settings.rounding, fixed_angle=fixed, align=align) or program
    return views.restore(program)
