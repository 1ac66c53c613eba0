"""The Pauli-frame strategy, restarted with other tunings within a fixed budget of work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qiskit_gms_plugin.program.angles import quarter_turns
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Coupling, Program
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.pauli_frame.greedy import FrameSearch, Plan
from qiskit_gms_plugin.search.pauli_frame.weights import varied, weights_for
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings

_WORK = {1: 0, 2: 1600, 3: 20000}
_MOST_RUNS = {1: 1, 2: 24, 3: 240}
_DRAFTS = {1: 1, 2: 1, 3: 3}
_WIDE = 64


def pauli_frame(forms: Forms, ranking: Ranking, level: int) -> None:
    """One run for each form of the program, then restarts while the level's budget lasts."""
    settings = forms.settings
    if ranking.limit <= 1 or _already_layers(forms, ranking):
        return
    rng = np.random.default_rng([settings.seed, level])
    budget = _WORK[level] * settings.effort
    # A plan's own count tells its worth only if nothing is done to it afterwards.
    count_decides = settings.objective == "count" and not settings.starts_in_zero
    # From the zero state, an opening Clifford of up to four gates will shrink to one.
    slack = 3 if settings.starts_in_zero else 0
    usual = weights_for(settings.hardware)._replace(candidates=_DRAFTS[level])
    searches: list[tuple[Forms, FrameSearch]] = []
    sources = _forms(forms)
    limit, best = ranking.limit, None
    for run in range(_MOST_RUNS[level]):
        spent = sum(search.work for _, search in searches)
        if run > bool(slack) and spent * (1 + 1 / run) > budget and _meets_bound(forms, limit):
            break
        if (source := next(sources, None)) is not None:
            search, tuning = FrameSearch(source.form, settings), usual
            searches.append((source, search))
        elif any(search.num_rotations for _, search in searches):
            source, search = searches[run % len(searches)]
            tuning = varied(usual, rng)
        else:
            break
        if (plan := search.plan(tuning, rng, limit + slack)) is not None:
            best, limit = (source, search, plan), min(limit, plan.gates - 1)
            if not count_decides:
                _offer(ranking, *best)
    if best is not None and count_decides:
        _offer(ranking, *best)


def with_qubits_in_place(program: Program, settings: Settings) -> Program:
    """The program followed by the Clifford that undoes its permutation."""
    swaps = Builder(program.num_qubits)
    swaps.unpermute(program.wires)
    search = FrameSearch(Forms(swaps.build(), settings).form, replace(settings, permute=False))
    builder = Builder(program.num_qubits)
    builder.extend(program)
    plan = search.plan(
        weights_for(settings.hardware), np.random.default_rng(settings.seed), math.inf
    )
    builder.extend(search.program(plan) if plan else swaps.build())
    return builder.build()


def _offer(ranking: Ranking, source: Forms, search: FrameSearch, plan: Plan) -> None:
    program = source.restore(search.program(plan))
    settings = source.settings
    # Merging uniform gates into layers would only hide them from the lowering.
    if settings.hardware.uniform:
        ranking.offer(program, layer=False)
    if not settings.hardware.uniform or settings.starts_in_zero:
        ranking.offer(program)


def _meets_bound(forms: Forms, limit: float) -> bool:
    """Whether the result so far is one that the unfolded program is not sure to beat."""
    hardware, rotations = forms.settings.hardware, len(forms.form.paulis)
    size = forms.program.num_qubits
    bounds = {"targeted": rotations + 2 * size + 1, "untargeted": 2 * rotations + 4 * size + 12}
    return limit < bounds.get(hardware.addressing, rotations + 4)


def _forms(forms: Forms) -> Iterator[Forms]:
    """The forms to search, the one with the fewest rotations first."""
    sources = [forms]
    if forms.folded is not None:
        saved = len(forms.form.paulis) - len(forms.folded.form.paulis)
        sources.insert(0 if saved > 0 else 1, forms.folded)
    for source in sources:
        yield source
        # A wide Clifford has too few choices for the other direction to find new ones.
        if source.form.paulis or source.program.num_qubits <= _WIDE:
            yield source.inverse


def _already_layers(forms: Forms, ranking: Ranking) -> bool:
    """Whether a wide program runs in so few layers of its own rotations that no frame helps."""
    if forms.program.num_qubits <= _WIDE or ranking.limit * _WIDE > forms.program.num_gates():
        return False
    return not any(
        quarter_turns(angle) is not None
        for op in ranking.best.ops
        if type(op) is Coupling
        for angle in op.angles.values()
    )
