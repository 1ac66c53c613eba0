"""Layering for when couplings cost: the spellings with the least coupling, and prefix sums."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.ladders import Network, prefix_networks, rewrite_ladders
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle, resynthesise_blocks
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.ranking import Ranking


class SparseLayering:
    """Offers what the search for the fewest gates passes over."""

    def __init__(self, forms: Forms, _ranking: Ranking) -> None:
        self._forms = forms

    def candidates(self, level: int) -> Candidates:
        """The programs, which are the same at every level."""
        settings = self._forms.settings
        for forms in filter(None, (self._forms.shallower, self._forms)):
            for program in self._programs(forms):
                yield from offer(program, settings, as_is=not settings.trap.merges_freely)

    def _programs(self, forms: Forms) -> Iterator[Program]:
        settings = forms.settings
        if shorter := forms.resynthesised:
            yield shorter.program
        if not forms.is_clifford:
            style = BlockStyle(not settings.trap.toolkit.any_angle, permute=settings.permute)
            blocks = resynthesise_blocks(forms.with_gadgets, settings.tolerance, style)
            yield forms.restore(blocks or forms.with_gadgets)
        if (rewritten := rewrite_ladders(forms.sequence, cache(self._cheapest))) is not None:
            yield forms.restore(rewritten)

    def _cheapest(self, size: int) -> Network:
        cost = self._forms.settings.cost

        def price(network: Network) -> float:
            builder = Builder(size)
            for gates in network:
                builder.cx_layer(gates)
            layers = merge_into_layers(builder.build()).couplings
            return sum(cost.cheapest_form(layer.angles)[0] for layer in layers)

        return min(prefix_networks(size), key=price)
