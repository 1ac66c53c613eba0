"""The Pauli-frame strategy, restarted with other tunings within a fixed budget of work."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from qiskit_gms_plugin.constructions.clifford_shears import MOST_SHEARS
from qiskit_gms_plugin.program.ops import Coupling
from qiskit_gms_plugin.program.angles import quarter_turns
from qiskit_gms_plugin.strategies.contest import Contest
from qiskit_gms_plugin.strategies.outlook import Tuning
from qiskit_gms_plugin.strategies.pauli_frame import FrameSearch
from qiskit_gms_plugin.strategies.views import Views

_WORK = {1: 0, 2: 2000, 3: 20000}
_MOST_RESTARTS = {1: 1, 2: 24, 3: 240}
_FIRST = Tuning(patience=0.6, slack=0.9, pair_price=0.6, growth=0.5, homing=0.05, noise=0.02)
_WIDE = 64


def pauli_frame(views: Views, contest: Contest, level: int) -> None:
    """One run for each form of the program, then restarts while the level's budget lasts."""
    settings = views.settings
    if contest.limit <= 1 and not settings.starts_in_zero or _already_layers(views, contest):
        return
    rng = np.random.default_rng([settings.seed, level])
    budget = _WORK[level] * settings.effort
    searches: list[tuple[Views, FrameSearch]] = []
    fewest: dict[FrameSearch, float] = {}
    limit, best = contest.limit, None
    forms = _forms(views)
    for attempt in range(_MOST_RESTARTS[level]):
        work = sum(search.work for _, search in searches)
        if attempt >= 1 + settings.starts_in_zero and work * (1 + 1 / attempt) > budget and _bound_met(views, limit):
            break
        if (source := next(forms, None)) is not None:
            search = FrameSearch(source.form, settings)
            searches.append((source, search))
            tuning = _FIRST
        else:
            source, search = searches[attempt % len(searches)]
            if not search.num_rotations:
                break
            tuning = _random_tuning(rng)
        if (plan := search.plan(tuning, rng, limit + 3 * settings.starts_in_zero)) is not None:
            if settings.starts_in_zero or settings.objective != "count":
                _offer(source, search, plan, contest)
            else:
                best = source, search, plan
            limit = min(limit, plan.gates - 1)
    if best is not None:
        _offer(*best, contest)


def _offer(source, search, plan, contest) -> None:
    contest.offer(source.restore(search.program(plan)), layer=not (source.settings.hardware.uniform and search.num_rotations))


def _bound_met(views: Views, limit: float) -> bool:
    return True


def _forms(views: Views) -> Iterator[Views]:
    """The forms to search, the one with the fewest rotations first."""
    sources = [views]
    if views.folded is not None:
        saved = len(views.form.paulis) - len(views.folded.form.paulis)
        sources.insert(0 if saved > 0 else 1, views.folded)
    for source in sources:
        yield source
        yield source.inverse


def _already_layers(views: Views, contest: Contest) -> bool:
    """Whether a wide program runs in so few layers of its own rotations that no frame helps."""
    if views.program.num_qubits <= _WIDE or contest.limit * _WIDE > views.program.num_gates():
        return False
    return not any(
        quarter_turns(angle) is not None
        for op in contest.best.ops
        if type(op) is Coupling
        for angle in op.angles.values()
    )


def _random_tuning(rng: np.random.Generator) -> Tuning:
    return Tuning(
        patience=rng.uniform(0.35, 0.85),
        slack=rng.uniform(0.7, 1.0),
        pair_price=rng.uniform(0.35, 0.85),
        growth=rng.uniform(0.2, 0.9),
        homing=rng.choice([0.0, 0.03, 0.1, 0.3]),
        noise=rng.uniform(0.05, 0.3),
        shielded=bool(rng.integers(2)),
    )
