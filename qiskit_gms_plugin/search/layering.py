"""The layering strategy: rewrite small blocks, keep the order, and merge into layers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import rotations_to_program
from qiskit_gms_plugin.rewrites.gadgets import rewrite_gadgets
from qiskit_gms_plugin.rewrites.two_qubit_blocks import resynthesise_blocks
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.ranking import Ranking

# The couplings that a level's rewrites may pass over in all, beyond its first two rewrites.
_WORK = {2: 4000, 3: 60000}
# Other spellings of the same order do not make up a deficit of this factor.
_HOPELESS = 1.5


def layering(forms: Forms, ranking: Ranking, level: int) -> None:
    """Level 1 is one pass. Higher levels try other rewrites, and both directions."""

    def offer(program: Program) -> int:
        gates = ranking.offer(program)
        if forms.settings.hardware.uniform:
            gates = min(gates, ranking.offer(program, layer=False))
        return gates

    if level == 1:
        forms.layered_gates = offer(_folded(forms, forms.with_gadgets, align=True))
    if level == 1 or ranking.limit <= 1:
        return
    promising = []
    if folded := forms.folded:
        gates = offer(_folded(folded, folded.with_gadgets, align=True))
        if gates <= _HOPELESS * ranking.limit:
            promising.append(folded)
    if forms.layered_gates <= _HOPELESS * ranking.limit:
        offer(forms.program)
        promising.append(forms)
    most = int(_WORK[level] * forms.settings.effort) // forms.program.num_gates() + (not folded)
    for program in itertools.islice(_rewrites(promising), most):
        offer(program)


def _rewrites(sources: Sequence[Forms]) -> Iterator[Program]:
    """The likeliest first."""
    for source in sources:
        yield _folded(source.inverse, source.inverse.with_gadgets, align=True)
        yield _folded(source, source.with_gadgets, align=False)
    for source in [*sources, *(each.inverse for each in sources)]:
        if len((merged := source.form.sequence).rotations) < len(source.sequence.rotations):
            program = rewrite_gadgets(merged, source.settings.hardware.uniform)
            yield _folded(source, program or rotations_to_program(merged), align=True)


def _folded(forms: Forms, program: Program, align: bool) -> Program:
    """An equivalent of the sequence, folded and conjugated back into one of the source.

    To align is to suit blocks to their layer: on programmable hardware by sharing axes with the
    layer before, and on untargeted hardware by giving them all the same angle.
    """
    hardware = forms.settings.hardware
    # Folding a Clifford block would leave arbitrary angles where a simulator needs quarter turns.
    if not forms.is_clifford:
        fixed = hardware.fixed_angle or (align and hardware.addressing == "untargeted")
        align = align and not hardware.fixed_angle and not hardware.uniform
        program = (
            resynthesise_blocks(program, forms.settings.rounding, fixed_angle=fixed, align=align)
            or program
        )
    return forms.restore(program)
