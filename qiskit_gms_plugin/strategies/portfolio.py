"""Lets the strategies compete on each unitary stretch of a program, and on the whole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.segments import Segment, cut_evenly, join, split
from qiskit_gms_plugin.strategies.contest import Contest
from qiskit_gms_plugin.strategies.layering import layering
from qiskit_gms_plugin.strategies.numerical_blocks import numerical_blocks
from qiskit_gms_plugin.strategies.restarts import pauli_frame
from qiskit_gms_plugin.strategies.settings import Settings
from qiskit_gms_plugin.strategies.views import Views
from qiskit_gms_plugin.strategies.zx import zx_extraction

Strategy = Callable[[Views, Contest, int], None]
"""Offers equivalents of a program to a contest. It is called once for each level from 1 up."""


def _windows(views: Views, contest: Contest, _level: int) -> None:
    """Cut the program into a few stretches, and let each choose its own strategy."""
    program = views.program
    for count in (2, 4) if contest.limit > 8 else ():
        settings = replace(views.settings, level=2, effort=views.settings.effort / 2)
        parts = cut_evenly(program, count)
        results = [
            compile_program(part.program, replace(settings, starts_in_zero=False)) for part in parts
        ]
        contest.enter(joined := join(program, parts, results))
        if not settings.hardware.uniform:
            contest.offer(joined)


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
    whole = Contest(replace(settings, starts_in_zero=False))
    if settings.level == 0 or not program.num_gates():
        whole.offer(program, layer=False)
        return whole.best
    segments = split(program, keep_width=settings.hardware.addressing == "untargeted")
    entries = _entries(segments, settings, program.num_gates())
    for level in range(1, settings.level + 1):
        for views, contest in entries:
            _advance(views, contest, level)
        if len(segments) > 1 or level == settings.level:
            joined = join(program, segments, [contest.best for _, contest in entries])
            whole.enter(joined)
            if len(segments) > 1 and not settings.hardware.uniform:
                whole.offer(joined)
    if len(segments) > 1 and settings.strategy == "auto":
        whole.offer(program)
        whole.offer(program, layer=False)
    return whole.best


def _entries(
    segments: Sequence[Segment], settings: Settings, total: int
) -> list[tuple[Views, Contest]]:
    entries = []
    untouched = settings.starts_in_zero
    for program, _, fences in segments:
        effort = settings.effort * program.num_gates() / total
        own = replace(settings, starts_in_zero=untouched, effort=effort)
        entries.append((Views(program, own), Contest(own)))
        untouched &= not program.ops and all(fence.name in _HARMLESS_FENCES for fence in fences)
    return entries


def _is_slow_to_lower(views: Views) -> bool:
    """Whether a bound from the Pauli frame would spare lowering many layers of Cliffords."""
    settings, program = views.settings, views.program
    if settings.level < 2 or settings.hardware.addressing != "untargeted":
        return False
    others = sum(rotation.turns is None for rotation in views.sequence.rotations)
    return program.num_gates() > 8 * (others + program.num_qubits)


def _advance(views: Views, contest: Contest, level: int) -> None:
    name = views.settings.strategy
    entangles = views.program.num_gates() > 0
    if level == 1 and name == "auto" and _is_slow_to_lower(views):
        pauli_frame(views, contest, level)
    if entangles:
        for strategy in STRATEGIES[name][level - 1]:
            strategy(views, contest, level)
    if level == 1 and (name == "auto" or not entangles):
        # The program as it stands competes too, so that compiling again never makes it worse.
        contest.offer(views.program, layer=False)
