"""Runs the searches on each unitary stretch of a program: search, lower, score, and join."""

from __future__ import annotations

import copy
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.lowering import lower
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.segments import Segment, cut_evenly, join, split
from qiskit_gms_plugin.program.zero_qubits import HARMLESS_FENCES
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.commuting_phases import CommutingPhases
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.layering import Layering
from qiskit_gms_plugin.search.numerical.blocks import NumericalBlocks
from qiskit_gms_plugin.search.parallel import results_of
from qiskit_gms_plugin.search.pauli_frame.restarts import EitherFrame, PauliFrame
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.search.sparse_layering import SparseLayering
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


_FRAME_ALONE = [PauliFrame], [PauliFrame], [PauliFrame] * tuning.LANES

# For each strategy, the searches of levels 1, 2 and 3. A level starts from the one below it.
STRATEGIES: dict[str, Sequence[Sequence[SearchFactory]]] = {
    "auto": (
        [Layering],
        [CommutingPhases, EitherFrame, Layering],
        [Layering, *[EitherFrame] * tuning.LANES, _Windows, NumericalBlocks],
    ),
    "layering": ([Layering],) * 3,
    "pauli": _FRAME_ALONE,
    "zx_max_vertices": ([partial(ZXExtraction, greedy=False)], [], []),
    "zx_greedy": ([partial(ZXExtraction, greedy=True)], [], []),
}

# The searches that another objective adds, after the same for the fewest gates.
_PRICED: dict[str, Sequence[Sequence[SearchFactory]]] = {
    "auto": ([], [SparseLayering, PauliFrame], [*[PauliFrame] * tuning.LANES, _Windows]),
    "layering": ([], [SparseLayering], []),
    "pauli": _FRAME_ALONE,
}


def search(program: Program, settings: Settings) -> Program:
    """The best equivalent of an expanded program that is found, in legal gates."""
    whole = Ranking(settings.cost, exact=not settings.cost.counts_gates)
    if settings.level == 0 or not program.num_gates():
        _rank(program, whole, settings)
        return whole.best
    segments = split(program, keep_width=settings.keeps_ions)
    stretches = _stretches(segments, settings, program)
    if settings.cost.counts_gates:
        _climb(program, segments, stretches, whole, settings)
        return whole.best
    # The fewest gates compete under every objective, and their search's rewrites serve again.
    fewest = Ranking(settings.for_count.cost)
    _climb(program, segments, stretches, fewest, settings.for_count)
    _climb(program, segments, [each.under(settings.cost) for each in stretches], whole, settings)
    whole.add(fewest.best)
    return whole.best


def _climb(
    program: Program,
    segments: Sequence[Segment],
    stretches: Sequence[_Stretch],
    whole: Ranking,
    settings: Settings,
) -> None:
    """Take the stretches through each level, and rank what they give together."""
    levels: list[list[Program]] = []
    for level in range(1, settings.level + 1):
        for stretch in stretches:
            stretch.advance(level)
        if len(segments) > 1 or level == settings.level or not settings.cost.counts_gates:
            bests = [stretch.ranking.best for stretch in stretches]
            if not levels or not all(map(operator.is_, bests, levels[-1])):
                levels.append(bests)
    # The likely winner first, which spares scoring most others.
    for bests in reversed(levels):
        whole.add(joined := join(program, segments, bests))
        if len(segments) > 1 and settings.trap.merges_freely:
            _rank(merge_into_layers(joined), whole, settings)
    if len(segments) > 1 and settings.strategy == "auto":
        _rank(merge_into_layers(program), whole, settings)
        _rank(program, whole, settings)


def _rank(candidate: Program, ranking: Ranking, settings: Settings) -> float:
    """Lower and rank a candidate. Returns its price, or if it lost early a lower bound on that."""
    cost = settings.cost
    lowered = lower(candidate, cost, cost.cutoff(ranking.price), merge=settings.level > 0)
    if lowered is not None:
        return ranking.add(*lowered)
    is_plain_count = cost.counts_gates and not cost.trap.ions_differ
    return candidate.num_gates() if is_plain_count else cost.price(candidate)


class _Stretch:
    """The searches of one unitary stretch, and their ranking."""

    def __init__(
        self, forms: Forms, is_kept: bool, earlier: Mapping[int, list[Program]] | None = None
    ) -> None:
        """Its candidates are kept if another objective follows, which gets them as ``earlier``."""
        self._is_kept = is_kept
        self.ranking = Ranking(forms.settings.cost)
        self._forms, self._settings, self._earlier = forms, forms.settings, earlier
        self._searches: dict[SearchFactory, Search] = {}
        self._seen: dict[int, list[Program]] = defaultdict(list)

    def under(self, cost: CostModel) -> _Stretch:
        """The stretch for another objective, which starts from this one's candidates."""
        settings = replace(
            self._settings, cost=cost, effort=self._settings.effort * tuning.PRICED_EFFORT
        )
        return _Stretch(self._forms.under(settings), False, self._seen)

    def advance(self, level: int) -> None:
        program, strategy = self._forms.program, self._settings.strategy
        if self._earlier is None:
            factories = list(STRATEGIES[strategy][level - 1])
            if level == 1 and strategy == "auto" and self._forms.is_mostly_clifford:
                factories.insert(0, EitherFrame)
            if level == 2 and strategy == "auto" and program.num_qubits > tuning.VERY_WIDE:
                factories.append(SparseLayering)
        else:
            # Where every gate couples every ion, no search can trade gates for coupling.
            is_priced = strategy in _PRICED and self._settings.weighs_edges
            factories = list(_PRICED[strategy][level - 1]) if is_priced else []
            for candidate in reversed(self._earlier[level]):
                _rank(candidate, self.ranking, self._settings)
        apart = []
        for factory in factories if program.num_gates() else ():
            # Layering goes on from what it has learnt at the levels below.
            if level == 3 and factory is not Layering:
                apart.append(factory)
                continue
            if factory not in self._searches:
                self._searches[factory] = factory(self._forms, self.ranking)
            self._run(self._searches[factory].candidates(level), self._seen[level])
        self._run_apart(apart)
        if level == 1 and (strategy == "auto" or not program.num_gates()):
            # The program as it stands competes too, so that compiling again never makes it worse.
            _rank(program, self.ranking, self._settings)

    def _run_apart(self, factories: Sequence[SearchFactory]) -> None:
        """Searches of level 3 that do not see each other's results, each with a seed of its own."""
        tasks = []
        for lane, factory in enumerate(factories):
            own = replace(self._settings, lane=lane, executor=None)
            stretch = _Stretch(self._forms.under(own), self._is_kept)
            stretch.ranking = copy.copy(self.ranking)
            tasks.append(partial(stretch._best_and_seen, factory))
        for best, seen in list(results_of(tasks, self._settings.executor)):
            self._seen[3] += seen
            if best is not None:
                self.ranking.add(best)

    def _best_and_seen(self, factory: SearchFactory) -> tuple[Program | None, list[Program]]:
        before = self.ranking.best
        self._run(factory(self._forms, self.ranking).candidates(3), self._seen[3])
        return None if self.ranking.best is before else self.ranking.best, self._seen[3]

    def _run(self, candidates: Candidates, seen: list[Program]) -> None:
        try:
            candidate = next(candidates)
            while True:
                seen += [candidate] * self._is_kept
                candidate = candidates.send(_rank(candidate, self.ranking, self._settings))
        except StopIteration:
            return


def _stretches(segments: Sequence[Segment], settings: Settings, whole: Program) -> list[_Stretch]:
    stretches = []
    untouched = settings.starts_in_zero
    tolerance = settings.tolerance._replace(budget=settings.tolerance.budget - whole.error)
    for program, _, fences in segments:
        share = program.num_gates() / whole.num_gates()
        own = replace(
            settings.for_count,
            starts_in_zero=untouched,
            effort=settings.effort * share,
            tolerance=tolerance.share(share),
        )
        stretches.append(_Stretch(Forms(program, own), not settings.cost.counts_gates))
        untouched &= not program.ops and all(fence.name in HARMLESS_FENCES for fence in fences)
    return stretches
