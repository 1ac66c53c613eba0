"""One run of the greedy search: the rotations in whatever frame suits, and one Clifford last.

This is van de Wetering's Algorithm 1, which spends a gate on each rotation, with the free choices
of each gate spent on the rotations that follow and on a cheap final Clifford. It works on unsigned
Paulis; ``rewrites.replay`` restores the signs and the phase.
"""

from __future__ import annotations

import math

import numpy as np

from qiskit_gms_plugin import progress, tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import MOST_CZ_LAYERS
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, sparse_step
from qiskit_gms_plugin.hardware.gate_size import strength
from qiskit_gms_plugin.program.angles import Angle, half_turns
from qiskit_gms_plugin.program.ops import Pair, Program
from qiskit_gms_plugin.rewrites.replay import Run, replay
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm
from qiskit_gms_plugin.search.pauli_frame.final_clifford import FinalClifford
from qiskit_gms_plugin.search.pauli_frame.plans import Plan, is_too_dense, step_price
from qiskit_gms_plugin.search.pauli_frame.rotation_dag import (
    RotationDAG,
    UnorderedRotations,
    Window,
)
from qiskit_gms_plugin.search.pauli_frame.weights import Potential
from qiskit_gms_plugin.search.settings import Settings


class GreedySearch:
    """Plans for one Pauli form. With ``any_order``, no rotation waits for another.

    Attributes:
        work: A count of what its runs took, the same on every machine.
        num_rotations: The rotations that they have to place.
    """

    def __init__(self, form: PauliForm, settings: Settings, any_order: bool = False) -> None:
        self.work = 0
        self._form, self._settings, self._cost = form, settings, settings.cost
        self._size = size = form.sequence.num_qubits
        self._tableau = PauliArray.from_paulis(form.tableau.rows(), size)
        self._paulis = PauliArray.from_paulis(form.paulis, size)
        self._angles = [_reduced(rotation.angle) for rotation in form.rotations]
        self._strengths = np.array(list(map(strength, self._angles)))
        self._late = (
            [] if settings.starts_in_zero or any_order else _free_at_the_end(form, self._tableau)
        )
        early = sorted(set(range(len(form.paulis))).difference(self._late))
        self.num_rotations = len(early)
        self._dag = UnorderedRotations if any_order else RotationDAG
        self._chunks = self._dag.chunks_of(self._paulis, early)

    def program(self, plan: Plan) -> Program:
        """A plan as a program that equals the form's sequence."""
        if not self._late:
            return replay(self._form, plan.steps)
        late = self._paulis[self._late]
        for step in plan.steps:
            late = late if isinstance(step, Run) else step.conjugate(late)
        return replay(self._form, [*plan.steps, Run(self._late, late)])

    def plan(
        self,
        weights: tuning.SearchWeights,
        rng: np.random.Generator,
        limit: float,
        hurried: bool = False,
    ) -> Plan | None:
        """A plan of a price below ``limit``, if these weights find one.

        If ``hurried``, a very long run also stops when its start promises only a small gain.
        """
        dag = self._dag(self._chunks, self._tableau)
        potential = Potential(weights, self._size)
        may_weigh, price, steps, pairs = potential.weighs_tableau, 0.0, 0, 0
        while window := dag.next_window(tuning.LOOKAHEAD_ROTATIONS + 3 * self._size):
            potential.weighs_tableau = may_weigh and dag.is_in_last_chunk
            front = int(window.depths.searchsorted(1))
            lookahead = Lookahead(
                dag.paulis(window, potential.weighs_tableau),
                len(window.places),
                potential.urgency(window),
                potential.prices,
                self._strengths.take(window.indices[:front]),
                weights,
                rng,
            )
            trap = self._settings.trap
            if weights.sparse:
                step = sparse_step(lookahead, trap.toolkit.any_angle)
            else:
                step = trap.greedy_step(lookahead)
            price += self._step_price(step, lookahead, window)
            if step.coupled:
                dag.run(window.places.take(step.coupled))
            for move in step.moves:
                dag.apply(move)
                pairs += move.edges
            self.work += step.work
            if not (steps := steps + 1) % 16:
                progress.report("searching the Pauli frame", dag.num_run, self.num_rotations)
            if price >= limit or self._is_hopeless(steps, price, dag.num_run, limit):
                return None
            if hurried and self._gains_little(price, dag.num_run, limit):
                return None
            expected_pairs = pairs * self.num_rotations / (dag.num_run + tuning.CHUNK)
            if is_too_dense(expected_pairs, self._settings):
                return None
        final = FinalClifford(self._settings)
        ending = final.plan(dag.tableau, limit - price, rng)
        self.work += final.work
        if ending is None:
            return None
        pairs += sum(move.edges for move in ending.steps if not isinstance(move, Run))
        plan = Plan(price + ending.price, [*dag.steps, *ending.steps])
        return None if is_too_dense(pairs, self._settings) else plan

    def _is_hopeless(self, steps: int, price: float, num_run: int, limit: float) -> bool:
        is_long = self.num_rotations > tuning.CHUNK
        if steps < min(
            tuning.PROBATION_STEPS, self._cost.most_gates(limit) / 6 if is_long else math.inf
        ):
            return False
        expected = limit * (num_run + tuning.PROBATION_STEPS) / self.num_rotations
        return price > tuning.HOPELESS_FACTOR * expected and self._may_give_up(limit)

    def _gains_little(self, price: float, num_run: int, limit: float) -> bool:
        if not tuning.SAMPLED_ROTATIONS <= num_run <= self.num_rotations / 8:
            return False
        expected = price * self.num_rotations / num_run
        return expected > (1 - tuning.LEAST_LONG_GAIN) * limit and self._may_give_up(limit)

    def _may_give_up(self, limit: float) -> bool:
        """Whether another candidate already meets this search's own bound."""
        return not self._cost.counts_gates or limit <= self.num_rotations + MOST_CZ_LAYERS + 1

    def _step_price(self, step: Step, lookahead: Lookahead, window: Window) -> float:
        couplings: dict[Pair, Angle] = {}
        paulis = lookahead.paulis[: max(step.coupled) + 1].paulis() if step.coupled else []
        for place in step.coupled:
            first, second = gf2.bits(paulis[place][0] | paulis[place][1])
            couplings[first, second] = self._angles[window.indices[place]]
        return step_price(step.moves, couplings, self._cost)


def _reduced(angle: Angle) -> Angle:
    """The coupling that a rotation comes to, since multiples of pi are local."""
    return angle - half_turns(angle) * math.pi if isinstance(angle, float) else angle


def _free_at_the_end(form: PauliForm, tableau: PauliArray) -> list[int]:
    """The rotations that can wait until after the final Clifford, and are local there."""
    local = set(tableau.with_y_images().paulis())
    later = gf2.Span()
    duals: list[int] = []
    free = []
    size = tableau.num_qubits
    for index in reversed(range(len(form.paulis))[-3 * size - tuning.LOOKAHEAD_ROTATIONS :]):
        x, z, _ = form.paulis[index]
        if (x, z) in local and not any(gf2.dot(x | z << size, dual) for dual in duals):
            free.append(index)
        elif later.insert(z | x << size)[0]:
            duals.append(z | x << size)
            if len(duals) == 2 * size:
                break
    return free[::-1]
