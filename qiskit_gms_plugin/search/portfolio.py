"""Runs the searches on each unitary stretch of a program: search, lower, score, and join."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.lowering import lower
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.segments import Segment, cut_evenly, join, split
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.layering import Layering
from qiskit_gms_plugin.search.numerical.blocks import NumericalBlocks
from qiskit_gms_plugin.search.pauli_frame.restarts import PauliFrame
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.search.zx.candidates import ZXExtraction


class Search(Protocol):
    """A source of equivalents of one unitary program. It may read the ranking, to give up early."""

    def candidates(self, level: int) -> Candidates:
        """The programs that this level adds to those of the levels below."""


SearchFactory = Callable[[Forms, Ranking], Search]


class _Windows:
    """Cuts the program into a few stretches, and lets each choose its own search."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking = forms, ranking

    def candidates(self, level: int) -> Candidates:
        program, settings = self._forms.program, self._forms.settings
        for count in (2, 4) if self._ranking.best.num_gates() > 8 else ():
            share = settings.tolerance.share(1 / count)
            own = replace(
                settings, level=2, effort=settings.effort / 2, starts_in_zero=False, tolerance=share
            )
            parts = cut_evenly(program, count)
            joined = join(program, parts, [search(part.program, own) for part in parts])
            yield from offer(joined, settings, merged=settings.trap.merges_freely, as_is=True)


# For each strategy, the searches of levels 1, 2 and 3. A level starts from the one below it.
STRATEGIES: dict[str, Sequence[Sequence[SearchFactory]]] = {
    "auto": ([Layering], [PauliFrame, Layering], [PauliFrame, Layering, _Windows, NumericalBlocks]),
    "layering": ([Layering],) * 3,
    "pauli": ([PauliFrame],) * 3,
    "zx_max_vertices": ([partial(ZXExtraction, greedy=False)], [], []),
    "zx_greedy": ([partial(ZXExtraction, greedy=True)], [], []),
}

# These leave the all-zero state as it is.
_HARMLESS_FENCES = ("barrier", "delay", "measure", "reset")


def search(program: Program, settings: Settings) -> Program:
    """The best equivalent of an expanded program that is found, in legal gates."""
    whole = Ranking(settings.cost)
    if settings.level == 0 or not program.num_gates():
        _rank(program, whole, settings)
        return whole.best
    segments = split(program, keep_width=settings.trap.couples_all_ions)
    stretches = _stretches(segments, settings, program)
    for level in range(1, settings.level + 1):
        for stretch in stretches:
            stretch.advance(level)
        if len(segments) > 1 or level == settings.level:
            joined = join(program, segments, [stretch.ranking.best for stretch in stretches])
            whole.add(joined)
            if len(segments) > 1 and settings.trap.merges_freely:
                _rank(merge_into_layers(joined), whole, settings)
    if len(segments) > 1 and settings.strategy == "auto":
        _rank(merge_into_layers(program), whole, settings)
        _rank(program, whole, settings)
    return whole.best


def _rank(candidate: Program, ranking: Ranking, settings: Settings) -> float:
    """Lower and rank a candidate. Returns its price, or if it lost early a lower bound on that."""
    cost = settings.cost
    legal = lower(candidate, cost, cost.cutoff(ranking.price), merge=settings.level > 0)
    return cost.price(candidate) if legal is None else ranking.add(legal)


class _Stretch:
    """The searches of one unitary stretch, and their ranking."""

    def __init__(self, program: Program, settings: Settings) -> None:
        self.ranking = Ranking(settings.cost)
        self._forms, self._settings = Forms(program, settings), settings
        self._searches: dict[SearchFactory, Search] = {}

    def advance(self, level: int) -> None:
        program, strategy = self._forms.program, self._settings.strategy
        factories = list(STRATEGIES[strategy][level - 1]) if program.num_gates() else []
        if level == 1 and strategy == "auto" and self._is_slow_to_lower():
            factories.insert(0, PauliFrame)
        for factory in factories:
            if factory not in self._searches:
                self._searches[factory] = factory(self._forms, self.ranking)
            self._run(self._searches[factory].candidates(level))
        if level == 1 and (strategy == "auto" or not program.num_gates()):
            # The program as it stands competes too, so that compiling again never makes it worse.
            _rank(program, self.ranking, self._settings)

    def _run(self, candidates: Candidates) -> None:
        try:
            candidate = next(candidates)
            while True:
                candidate = candidates.send(_rank(candidate, self.ranking, self._settings))
        except StopIteration:
            return

    def _is_slow_to_lower(self) -> bool:
        """Whether a price from the Pauli frame would spare lowering many layers of Cliffords."""
        if self._settings.level < 2 or not self._settings.trap.couples_all_ions:
            return False
        program = self._forms.program
        others = sum(rotation.turns is None for rotation in self._forms.sequence.rotations)
        return program.num_gates() > tuning.SLOW_LOWERING_FACTOR * (others + program.num_qubits)


def _stretches(segments: Sequence[Segment], settings: Settings, whole: Program) -> list[_Stretch]:
    stretches = []
    untouched = settings.starts_in_zero
    tolerance = settings.tolerance._replace(budget=settings.tolerance.budget - whole.error)
    for program, _, fences in segments:
        share = program.num_gates() / whole.num_gates()
        own = replace(
            settings,
            starts_in_zero=untouched,
            effort=settings.effort * share,
            tolerance=tolerance.share(share),
        )
        stretches.append(_Stretch(program, own))
        untouched &= not program.ops and all(fence.name in _HARMLESS_FENCES for fence in fences)
    return stretches
