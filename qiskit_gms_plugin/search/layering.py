"""The layering search: rewrite small blocks, keep their order, and merge couplings into layers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

from qiskit_gms_plugin import progress, tuning
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import is_deeper_than
from qiskit_gms_plugin.rewrites.two_qubit_blocks import resynthesise_blocks
from qiskit_gms_plugin.search.candidates import Candidates, Offer, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.ranking import Ranking


class Layering:
    """Level 1 is one pass. Higher levels try other rewrites, and both directions."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking = forms, ranking
        self._first_price = math.inf

    def candidates(self, level: int) -> Candidates:
        """The programs of one level."""
        forms, settings = self._forms, self._forms.settings
        progress.report("merging layers")
        if level == 1 and not self._is_far_behind():
            self._first_price = yield from self._offer(_with_blocks(forms, forms.with_gadgets))
        if level == 1 or settings.cost.most_gates(self._ranking.price) <= 1:
            return
        promising = []
        work = tuning.EFFORT[level].layering_work * (
            settings.trap.search_weights.effort if level == 2 else 1
        )
        most = int(work * settings.effort) // forms.program.num_pairs()
        shorter = forms.resynthesised if most or forms.has_long_blocks else None
        shrinks_to = shorter.program.num_gates() / forms.program.num_gates() if shorter else 1.0
        if shorter and self._is_promising(self._first_price * shrinks_to**2):
            price = yield from self._offer(_with_blocks(shorter, shorter.with_gadgets))
            if self._is_promising(price):
                promising.append(shorter)
        if self._is_promising(self._first_price):
            yield from self._offer(forms.program)
            promising.append(forms)
        for program in itertools.islice(_rewrites(promising), most):
            yield from self._offer(program)

    def _offer(self, program: Program) -> Offer:
        settings = self._forms.settings
        return offer(program, settings, as_is=not settings.trap.merges_freely)

    def _is_far_behind(self) -> bool:
        """Whether the layers as they are cost more than any rewrite could make up."""
        if math.isinf(best := self._ranking.price):
            return False
        most = tuning.LAYERING_GAIN * self._forms.settings.cost.most_gates(best)
        return is_deeper_than(self._forms.sequence, most)

    def _is_promising(self, price: float) -> bool:
        """Other spellings of the same order do not make up a large deficit."""
        return price <= self._forms.settings.cost.cutoff(
            tuning.HOPELESS_FACTOR * self._ranking.price
        )


def _rewrites(sources: Sequence[Forms]) -> Iterator[Program]:
    """The likeliest first."""
    for source in sources:
        yield _with_blocks(source.inverse, source.inverse.with_gadgets)
        yield _with_blocks(source, source.with_gadgets, suit_layers=False)
    for source in [*sources, *(each.inverse for each in sources)]:
        if len((merged := source.pauli_form.sequence).rotations) < len(source.sequence.rotations):
            yield _with_blocks(source, source.rewrite_gadgets(merged))


def _with_blocks(forms: Forms, program: Program, suit_layers: bool = True) -> Program:
    """An equivalent of the sequence, its blocks resynthesised, as an equivalent of the source."""
    # In a Clifford block that would leave arbitrary angles where a simulator needs quarter turns.
    if not forms.is_clifford:
        style = forms.settings.trap.block_style(suit_layers)
        program = resynthesise_blocks(program, forms.settings.tolerance, style) or program
    return forms.restore(program)
