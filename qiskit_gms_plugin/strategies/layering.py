"""The layering strategy: rewrite small blocks, keep the order, and merge into layers."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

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
    if level == 1:
        views.layered_gates = _offer(_folded(views, views.with_gadgets, align=True), contest, views)
        return
    most = 2 + int(_WORK[level] * views.settings.effort) // views.program.num_gates()
    for _ in itertools.islice(_rewrites(views, contest), most if contest.limit > 1 else 0):
        pass


def _rewrites(views: Views, contest: Contest) -> Iterator[float]:
    """Offer one rewrite at each step, the likeliest first."""
    sources = []
    if views.folded is not None:
        plain = _folded(views.folded, views.folded.with_gadgets, align=True)
        yield (gates := _offer(plain, contest, views))
        sources += [views.folded] * (gates <= _HOPELESS * contest.limit)
    if views.layered_gates <= _HOPELESS * contest.limit:
        yield _offer(views.program, contest, views)
        sources.append(views)
    for source in sources:
        yield _offer(
            _folded(source.inverse, source.inverse.with_gadgets, align=True), contest, views
        )
        yield _offer(_folded(source, source.with_gadgets, align=False), contest, views)
    for source in [*sources, *(each.inverse for each in sources)]:
        if len((merged := source.form.sequence).rotations) < len(source.sequence.rotations):
            uniform = views.settings.hardware.uniform
            program = rewrite_gadgets(merged, uniform) or rotations_to_program(merged)
            yield _offer(_folded(source, program, align=True), contest, views)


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


def _offer(program: Program, contest: Contest, views: Views) -> float:
    gates = contest.offer(program)
    if views.settings.hardware.uniform:
        gates = min(gates, contest.offer(program, layer=False))
    return gates
