"""The Pauli-frame strategy: run the rotations in whatever frame suits, and one Clifford last.

This is van de Wetering's Algorithm 1, which spends a gate on each rotation, with the free
choices of each gate spent on the rotations that follow and on a cheap final Clifford.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Letters, letters_to_paulis, paulis_to_letters
from qiskit_gms_plugin.clifford.axis_search import all_images
from qiskit_gms_plugin.clifford.cz_layers import MOST_CZ_LAYERS, clifford_to_cz_layers
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.clifford.transvections import clifford_to_transvections
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.replay import Run, Step, replay
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm
from qiskit_gms_plugin.search.pauli_frame.lookahead import Lookahead
from qiskit_gms_plugin.search.pauli_frame.next_cz_layer import CZLayerChoice, batch_layers
from qiskit_gms_plugin.search.pauli_frame.next_transvection import (
    choose_targeted,
    choose_untargeted,
)
from qiskit_gms_plugin.search.pauli_frame.rotation_dag import RotationDAG, Window, chunks_of
from qiskit_gms_plugin.search.pauli_frame.weights import SearchWeights
from qiskit_gms_plugin.search.settings import Settings

_DEEPEST = 7
_DRAFT_NOISE = 0.5

# A search that is this far behind after this many gates will not catch up.
_HOPELESS = 1.5
_PROBATION = 48


class Plan(NamedTuple):
    gates: int
    steps: Sequence[Step]


class FrameSearch:
    """Plans for one Pauli form. ``work`` counts what they took, the same on every machine."""

    def __init__(self, form: PauliForm, settings: Settings) -> None:
        self.form = form
        self.work = 0
        self._settings = settings
        self._size = size = form.sequence.num_qubits
        self._tableau = paulis_to_letters(form.frame.rows, size)
        self._late = [] if settings.starts_in_zero else _free_at_the_end(form, self._tableau)
        early = sorted(set(range(len(form.paulis))).difference(self._late))
        self.num_rotations = len(early)
        self._chunks = chunks_of(form.paulis, early, size)

    def program(self, plan: Plan) -> Program:
        late = paulis_to_letters([self.form.paulis[index] for index in self._late], self._size)
        if not self._late:
            return replay(self.form, plan.steps)
        for step in plan.steps:
            if not isinstance(step, Run):
                step.move(late)
        return replay(self.form, [*plan.steps, Run(self._late, late)])

    def plan(self, tuning: SearchWeights, rng: np.random.Generator, limit: float) -> Plan | None:
        """A plan of at most ``limit`` gates, if this tuning finds one."""
        dag = RotationDAG(self._chunks, self._tableau)
        gates = 0
        while window := dag.next_window(32 + 3 * self._size, _DEEPEST):
            gates += self._advance(dag, window, Lookahead(window, dag.tableau, tuning, rng), tuning)
            if gates > limit or self._is_hopeless(dag, gates, limit):
                return None
        if (ending := self._ending(dag.tableau, limit - gates)) is None:
            return None
        return Plan(gates + ending.gates, [*dag.steps, *ending.steps])

    def _is_hopeless(self, dag: RotationDAG, gates: int, limit: float) -> bool:
        # Giving up is safe only if another candidate already meets this strategy's own bound.
        if gates < _PROBATION or limit > self.num_rotations + MOST_CZ_LAYERS:
            return False
        return gates * self.num_rotations > _HOPELESS * limit * (dag.num_run + _PROBATION)

    def _cost(self, move: Move) -> int:
        if not self._settings.hardware.uniform:
            return int(move.entangles)
        return self._settings.lowering.count(move.angles)

    def _advance(
        self, dag: RotationDAG, window: Window, lookahead: Lookahead, tuning: SearchWeights
    ) -> int:
        """Take one step, and return its global gates."""
        hardware = self._settings.hardware
        any_angle = not hardware.fixed_angle
        moves: Sequence[Move]
        self.work += 3
        if hardware.addressing == "untargeted":
            moves = [choose_untargeted(lookahead)]
        elif hardware.addressing == "targeted":
            if isinstance(chosen := choose_targeted(lookahead, any_angle), int):
                dag.run([int(window.columns[chosen])])
                return 1
            moves = [chosen]
        else:
            front = window.letters[:, : lookahead.front]
            noisier = tuning._replace(noise=_DRAFT_NOISE)
            others = [
                Lookahead(window, dag.tableau, noisier, lookahead.rng)
                for _ in range(1, tuning.candidates)
            ]
            candidates = [CZLayerChoice(each, any_angle) for each in (lookahead, *others)]
            self.work += sum(draft.evaluations for draft in candidates)
            choice = min(candidates, key=CZLayerChoice.price)
            if (batch := batch_layers(front, 3 * choice.completed() + 1)) is None:
                dag.run(window.columns[choice.coupled].tolist())
                dag.apply(choice.layer())
                return 1
            moves = batch
        for move in moves:
            dag.apply(move)
        return sum(self._cost(move) for move in moves)

    def _ending(self, tableau: Letters, limit: float) -> Plan | None:
        """The cheapest way found to make the final Clifford local, within the limit."""
        hardware = self._settings.hardware
        permute = self._settings.permute and not self._settings.spectators
        most = int(min(limit, MOST_CZ_LAYERS))
        self.work += 4 * most * most
        best = self._within(clifford_to_cz_layers(tableau, permute, most), limit)
        limit = best.gates if best else limit
        if hardware.uniform and limit > 1:
            self.work += 3 * self._size
            # On a wide untargeted trap, hardly any transvection is a single pulse.
            count = limit / 2 if hardware.addressing == "untargeted" and self._size > 8 else limit
            moves = clifford_to_transvections(tableau, permute, count)
            best = self._within(moves, limit) or best
        return best

    def _within(self, moves: Sequence[Move] | None, limit: float) -> Plan | None:
        gates = sum(map(self._cost, moves or ()))
        return Plan(gates, moves) if moves is not None and gates <= limit else None


def _free_at_the_end(form: PauliForm, tableau: Letters) -> list[int]:
    """The rotations that can wait until after the final Clifford, and are local there."""
    local = set(letters_to_paulis(all_images(tableau)))
    later = gf2.Span()
    duals: list[int] = []
    free = []
    size = len(tableau)
    for index in reversed(range(len(form.paulis))):
        x, z, _ = form.paulis[index]
        if (x, z) in local and not any(gf2.dot(x | z << size, dual) for dual in duals):
            free.append(index)
        elif later.insert(z | x << size)[0]:
            duals.append(z | x << size)
            if len(duals) == 2 * size:
                break
    return free[::-1]
