"""The search for networks of commuting Toffolis and three-body phases."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.rewrites.commuting_phases import is_promising, rotations_in_rounds
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.pauli_frame.greedy import GreedySearch
from qiskit_gms_plugin.search.ranking import Ranking, is_in_few_layers


class CommutingPhases:
    """Offers the Pauli form's rotations in rounds, and then its Clifford."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking = forms, ranking

    def candidates(self, level: int) -> Candidates:
        """One program at most, which is the same at every level."""
        forms, settings = self._forms, self._forms.settings
        if not settings.trap.merges_freely or is_in_few_layers(forms.program, self._ranking):
            return
        most = settings.cost.most_gates(self._ranking.price)
        if forms.is_clifford or not is_promising(forms.sequence, most):
            return
        if (rounds := rotations_in_rounds(forms.pauli_form, most)) is None:
            return
        sequence, _, _, tableau = forms.pauli_form
        cliffords = replace(sequence, rotations=[each for each in sequence.rotations if each.turns])
        search = GreedySearch(PauliForm(cliffords, [], [], tableau), settings)
        rng = np.random.default_rng(settings.seed)
        if plan := search.plan(settings.trap.search_weights, rng, math.inf):
            builder = Builder(sequence.num_qubits)
            builder.extend(rounds)
            builder.extend(ending := search.program(plan))
            yield from offer(forms.restore(builder.build(ending.permutation)), settings)
