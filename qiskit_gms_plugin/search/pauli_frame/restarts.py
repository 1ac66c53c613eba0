"""The Pauli-frame search: greedy runs on each form of a program, restarted within a work budget."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from qiskit_gms_plugin import progress, tuning
from qiskit_gms_plugin.search.candidates import Candidates, Offer, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.pauli_frame.greedy import GreedySearch
from qiskit_gms_plugin.search.pauli_frame.plans import Plan
from qiskit_gms_plugin.search.pauli_frame.weights import styles, varied
from qiskit_gms_plugin.search.ranking import Ranking, is_in_few_layers


class PauliFrame:
    """One run for each form, then runs with other weights while the level's budget lasts."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking = forms, ranking
        self._first_work = 0

    def candidates(self, level: int) -> Candidates:
        """The programs of one level."""
        settings, effort = self._forms.settings, tuning.EFFORT[level]
        cost, limit = settings.cost, self._ranking.price
        if not self._is_worth_searching(limit, level):
            return
        progress.report("searching the Pauli frame")
        times = styles(settings)[0].effort if level == 2 else 1
        budget = times * effort.greedy_work * settings.effort
        if level == 2 and 2 * self._first_work > budget and self.meets_bound(limit):
            return
        # A plan's price tells its worth only if nothing is done to it afterwards.
        price_decides = not settings.starts_in_zero
        # From the zero state, an opening Clifford of up to four gates will shrink to one.
        slack = 3 * cost.least_gate if settings.starts_in_zero else 0.0
        firsts = [each._replace(candidates=effort.candidates) for each in styles(settings)]
        usual = firsts[0]
        searches: list[tuple[Forms, GreedySearch]] = []
        sources, best, last_gain = self._sources(), None, 0
        # The first plan is wanted even at the same count: merging its layers may yet save some.
        limit = cost.cutoff(limit)
        for run in range(times * effort.greedy_runs):
            rng = np.random.default_rng(
                [settings.seed, level, run + effort.greedy_runs * settings.lane]
            )
            spent = sum(search.work for _, search in searches)
            is_spent = run > bool(slack) and spent * (1 + 1 / run) > budget
            # The runs of a short plan have few ways to differ.
            gates = max(cost.most_gates(limit) - 1, 1)
            is_spent |= run - last_gain > min(
                times * effort.fruitless_runs, tuning.RUNS_PER_GATE * gates
            )
            if is_spent and self.meets_bound(limit):
                break
            if 0 < run < len(firsts):
                (source, search), weights = searches[0], firsts[run]
            elif (fresh := next(sources, None)) is not None:
                source, search, weights = fresh, GreedySearch(fresh.pauli_form, settings), usual
                searches.append((source, search))
            elif any(search.num_rotations for _, search in searches):
                source, search = searches[run % len(searches)]
                weights = varied(usual, rng)
            else:
                break
            if (plan := search.plan(weights, rng, limit + slack, hurried=level < 3)) is not None:
                if not cost.counts_gates or plan.price < limit - 0.5:
                    last_gain = run
                best, limit = (source, search, plan), min(limit, plan.price)
                usual = weights if run < len(firsts) else usual
                if not price_decides:
                    yield from _offer(*best)
        if level == 1 and not settings.weighs_edges:
            self._first_work = sum(search.work for _, search in searches)
        if best is not None and price_decides:
            yield from _offer(*best)

    def _is_worth_searching(self, price: float, level: int) -> bool:
        return (
            self._forms.settings.cost.most_gates(price) > 1
            and not is_in_few_layers(self._forms.program, self._ranking)
            and not self._is_too_large(price, level)
        )

    def _is_too_large(self, price: float, level: int) -> bool:
        """Whether a run would take too long for what it may gain, and no bound depends on it."""
        forms, cost = self._forms, self._forms.settings.cost
        size, others, gates = forms.program.num_qubits, forms.num_others, cost.most_gates(price)
        is_parallel = level < 3 and others > max(tuning.CHUNK, tuning.PARALLEL_ROTATIONS * gates)
        if math.isinf(price) or not (
            is_parallel or others * size > tuning.LARGEST_FRAME * level**2
        ):
            return False
        return not cost.counts_gates or gates <= cost.trap.gate_bound(others, size)

    def meets_bound(self, price: float) -> bool:
        """Whether a price is one that a run on the unchanged program is not sure to beat."""
        cost, forms = self._forms.settings.cost, self._forms
        bound = cost.trap.gate_bound(len(forms.pauli_form.paulis), forms.program.num_qubits)
        return price < math.inf and (not cost.counts_gates or cost.most_gates(price) <= bound)

    def _sources(self) -> Iterator[Forms]:
        """The forms to search, the one with the fewest rotations first."""
        for source in self._unreversed():
            yield source
            # A wide Clifford has too few choices for the other direction to find new ones.
            if source.pauli_form.paulis or source.program.num_qubits <= tuning.WIDE:
                yield source.inverse

    def _unreversed(self) -> Iterator[Forms]:
        forms = self._forms
        # The other Pauli form takes time to find, and is rarely shorter unless the blocks are long.
        is_small = forms.program.num_gates() <= tuning.SMALL
        shorter = forms.resynthesised if is_small or forms.has_long_blocks else None
        if shorter and len(shorter.pauli_form.paulis) < len(forms.pauli_form.paulis):
            yield from (shorter, forms)
            return
        yield forms
        if forms.resynthesised:
            yield forms.resynthesised


class EitherFrame:
    """The Pauli frame with staircases made shallow, and then as they are unless that won by far."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking, self._plain = forms, ranking, PauliFrame(forms, ranking)

    def candidates(self, level: int) -> Candidates:
        """The programs of one level."""
        plain, before = self._plain, self._ranking.price
        if shallower := self._forms.shallower:
            yield from PauliFrame(shallower, self._ranking).candidates(level)
        # On a chain as it is, the frame runs two links in a gate at best.
        if 2 * self._ranking.price >= before or not plain.meets_bound(self._ranking.price):
            yield from plain.candidates(level)


def _offer(source: Forms, search: GreedySearch, plan: Plan) -> Offer:
    settings = source.settings
    # Merging uniform gates into layers would only hide them from the lowering.
    as_is = not settings.trap.merges_freely
    program = source.restore(search.program(plan))
    return offer(program, settings, merged=not as_is or settings.starts_in_zero, as_is=as_is)
