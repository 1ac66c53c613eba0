"""The layering strategy: rewrite small blocks, keep the order, and merge into layers."""

from __future__ import annotations

from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import RotationSequence, rotations_to_program
from qiskit_gms_plugin.strategies.contest import Contest
from qiskit_gms_plugin.strategies.folding import fold
from qiskit_gms_plugin.strategies.gadgets import rewrite_gadgets
from qiskit_gms_plugin.strategies.views import Views

# Other spellings of the same order do not make up a deficit of this factor.
_HOPELESS = 2.5


def layering(views: Views, contest: Contest, level: int) -> None:
    """Level 1 is one pass. Level 2 tries other rewrites, and both directions."""
    if level == 1:
        views.layered_gates = _offer(views, _plain(views), contest, align=True)
    if level != 2 or contest.limit <= 1:
        return
    sources = [views.folded] if views.folded else []
    if views.layered_gates <= _HOPELESS * contest.limit:
        contest.offer(views.program)
        sources.append(views)
    for source in sources:
        if _offer(source, _plain(source), contest, align=False) > _HOPELESS * contest.limit:
            continue
        for direction in (source, source.inverse):
            if direction is not views:
                _offer(direction, _plain(direction), contest, align=True)
            if len(direction.form.sequence.rotations) < len(direction.sequence.rotations):
                _offer(direction, _rewritten(direction, direction.form.sequence), contest, True)


def _plain(views: Views) -> Program:
    return views.with_gadgets or rotations_to_program(views.sequence)


def _rewritten(views: Views, sequence: RotationSequence) -> Program:
    uniform = views.settings.hardware.uniform
    return rewrite_gadgets(sequence, uniform) or rotations_to_program(sequence)


def _offer(views: Views, program: Program, contest: Contest, align: bool) -> float:
    hardware = views.settings.hardware
    # Folding a Clifford block would leave arbitrary angles where a simulator needs quarter turns.
    if not views.is_clifford:
        align = align and not hardware.fixed_angle and not hardware.uniform
        rounding = views.settings.rounding
        program = fold(program, rounding, fixed_angle=hardware.fixed_angle, align=align) or program
    program = views.restore(program)
    gates = contest.offer(program)
    if hardware.uniform:
        gates = min(filter(None, (gates, contest.offer(program, layer=False))), default=gates)
    return program.num_gates() if gates is None else gates
