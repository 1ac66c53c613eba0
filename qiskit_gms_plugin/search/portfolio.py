"""Lets the strategies compete on each unitary stretch of a program, and on the whole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.segments import Segment, cut_evenly, join, split
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.layering import layering
from qiskit_gms_plugin.search.numerical.blocks import numerical_blocks
from qiskit_gms_plugin.search.pauli_frame.restarts import pauli_frame
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.search.zx.candidates import zx_extraction

Strategy = Callable[[Forms, Ranking, int], None]
"""Offers equivalents of a program to a ranking. It is called once for each level from 1 up."""


def _windows(forms: Forms, ranking: Ranking, _level: int) -> None:
    """Cut the program into a few stretches, and let each choose its own strategy."""
    program = forms.program
    for count in (2, 4) if ranking.limit > 8 else ():
        settings = replace(forms.settings, level=2, effort=forms.settings.effort / 2)
        parts = cut_evenly(program, count)
        results = [
            compile_program(part.program, replace(settings, starts_in_zero=False)) for part in parts
        ]
        ranking.enter(joined := join(program, parts, results))
        if not settings.hardware.uniform:
            ranking.offer(joined)


# For each name, what runs at levels 1, 2 and 3. A level starts from the one below it.
STRATEGIES: dict[str, Sequence[Sequence[Strategy]]] = {
    "auto": (
        [layering],
        [pauli_frame, layering],
        [pauli_frame, layering, _windows, numerical_blocks],
    ),
    "layering": ([layering], [layering], [layering]),
    "pauli": ([pauli_frame], [pauli_frame], [pauli_frame]),
    "zx_max_vertices": ([partial(zx_extraction, greedy=False)], [], []),
    "zx_greedy": ([partial(zx_extraction, greedy=True)], [], []),
}

# These leave the all-zero state as it is.
_HARMLESS_FENCES = ("barrier", "delay", "measure", "reset")


def compile_program(program: Program, settings: Settings) -> Program:
    """The cheapest equivalent that is found, in gates that the device can run."""
    whole = Ranking(replace(settings, starts_in_zero=False))
    if settings.level == 0 or not program.num_gates():
        whole.offer(program, layer=False)
        return whole.best
    segments = split(program, keep_width=settings.hardware.addressing == "untargeted")
    entries = _entries(segments, settings, program.num_gates())
    for level in range(1, settings.level + 1):
        for forms, ranking in entries:
            _advance(forms, ranking, level)
        if len(segments) > 1 or level == settings.level:
            joined = join(program, segments, [ranking.best for _, ranking in entries])
            whole.enter(joined)
            if len(segments) > 1 and not settings.hardware.uniform:
                whole.offer(joined)
    if len(segments) > 1 and settings.strategy == "auto":
        whole.offer(program)
        whole.offer(program, layer=False)
    return whole.best


def _entries(
    segments: Sequence[Segment], settings: Settings, total: int
) -> list[tuple[Forms, Ranking]]:
    entries = []
    untouched = settings.starts_in_zero
    for program, _, fences in segments:
        effort = settings.effort * program.num_gates() / total
        own = replace(settings, starts_in_zero=untouched, effort=effort)
        entries.append((Forms(program, own), Ranking(own)))
        untouched &= not program.ops and all(fence.name in _HARMLESS_FENCES for fence in fences)
    return entries


def _is_slow_to_lower(forms: Forms) -> bool:
    """Whether a bound from the Pauli frame would spare lowering many layers of Cliffords."""
    settings, program = forms.settings, forms.program
    if settings.level < 2 or settings.hardware.addressing != "untargeted":
        return False
    others = sum(rotation.turns is None for rotation in forms.sequence.rotations)
    return program.num_gates() > 8 * (others + program.num_qubits)


def _advance(forms: Forms, ranking: Ranking, level: int) -> None:
    name = forms.settings.strategy
    entangles = forms.program.num_gates() > 0
    if level == 1 and name == "auto" and _is_slow_to_lower(forms):
        pauli_frame(forms, ranking, level)
    if entangles:
        for strategy in STRATEGIES[name][level - 1]:
            strategy(forms, ranking, level)
    if level == 1 and (name == "auto" or not entangles):
        # The program as it stands competes too, so that compiling again never makes it worse.
        ranking.offer(forms.program, layer=False)
