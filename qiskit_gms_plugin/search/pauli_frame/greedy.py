"""One run of the greedy search: the rotations in whatever frame suits, and one Clifford last.

This is van de Wetering's Algorithm 1, which spends a gate on each rotation, with the free choices
of each gate spent on the rotations that follow and on a cheap final Clifford. It works on unsigned
Paulis; ``rewrites.replay`` restores the signs and the phase.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin import progress, tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import MOST_CZ_LAYERS
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, sparse_step
from qiskit_gms_plugin.clifford.moves import CZLayer, Move
from qiskit_gms_plugin.clifford.sparse_layers import sparse_layers
from qiskit_gms_plugin.hardware.gate_size import GateSize, drive_of, strength
from qiskit_gms_plugin.kernels import dependencies
from qiskit_gms_plugin.program.angles import Angle, half_turns
from qiskit_gms_plugin.program.ops import Pair, Program
from qiskit_gms_plugin.rewrites.replay import Run, replay
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm
from qiskit_gms_plugin.search.pauli_frame.rotation_dag import (
    RotationDAG,
    UnorderedRotations,
    Window,
)
from qiskit_gms_plugin.search.settings import Settings

# Beyond this many links of slack, a rotation's urgency falls no further.
_MOST_SLACK = 12


class Plan(NamedTuple):
    """Moves and runs of rotations, and the cost model's price for them."""

    price: float
    steps: Sequence[Move | Run]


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
        self, weights: tuning.SearchWeights, rng: np.random.Generator, limit: float
    ) -> Plan | None:
        """A plan of a price below ``limit``, if these weights find one."""
        dag = self._dag(self._chunks, self._tableau)
        potential = _Potential(weights, self._size)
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
            if self._is_too_dense(pairs * self.num_rotations / (dag.num_run + tuning.CHUNK)):
                return None
        ending = self._sparse_ending(dag.tableau, limit - price, rng)
        ending = self._ending(dag.tableau, ending.price if ending else limit - price) or ending
        if ending is None:
            return None
        pairs += sum(move.edges for move in ending.steps if not isinstance(move, Run))
        plan = Plan(price + ending.price, [*dag.steps, *ending.steps])
        return None if self._is_too_dense(pairs) else plan

    def _is_hopeless(self, steps: int, price: float, num_run: int, limit: float) -> bool:
        is_long = self.num_rotations > tuning.CHUNK
        if steps < min(
            tuning.PROBATION_STEPS, self._cost.most_gates(limit) / 6 if is_long else math.inf
        ):
            return False
        # Giving up is safe only if another candidate already meets this search's own bound.
        if self._cost.counts_gates and limit > self.num_rotations + MOST_CZ_LAYERS + 1:
            return False
        expected = limit * (num_run + tuning.PROBATION_STEPS) / self.num_rotations
        return price > tuning.HOPELESS_FACTOR * expected

    def _is_too_dense(self, pairs: float, most: float | None = None) -> bool:
        return pairs > (most or tuning.MOST_PLANNED_PAIRS) and self._settings.strategy == "auto"

    def _step_price(self, step: Step, lookahead: Lookahead, window: Window) -> float:
        couplings: dict[Pair, Angle] = {}
        paulis = lookahead.paulis[: max(step.coupled) + 1].paulis() if step.coupled else []
        for place in step.coupled:
            first, second = gf2.bits(paulis[place][0] | paulis[place][1])
            couplings[first, second] = self._angles[window.indices[place]]
        moves = step.moves
        if moves and self._settings.trap.merges_freely and isinstance(moves[0], CZLayer):
            return self._gate_price(moves[0], couplings) + sum(map(self._move_price, moves[1:]))
        return self._cost.cheapest_form(couplings)[0] + sum(map(self._move_price, moves))

    def _move_price(self, move: Move) -> float:
        if self._settings.trap.merges_freely and isinstance(move, CZLayer):
            return self._gate_price(move, {})
        return self._cost.cheapest_form(move.angles)[0]

    def _gate_price(self, layer: CZLayer, couplings: dict[Pair, Angle]) -> float:
        """The price of a CZ layer and some more couplings as one gate, without listing pairs."""
        if self._settings.trap.ions_differ:
            return self._cost.cheapest_form({**layer.angles, **couplings})[0]
        rows, pairs = layer.graph.rows, layer.edges
        coupling, members = float(pairs), set(rows)
        for (first, second), angle in couplings.items():
            is_edge = rows.get(first, 0) >> second & 1
            coupling += -strength(angle) if is_edge else strength(angle)
            members.update((first, second))
            pairs += not is_edge
        if not members:
            return 0.0
        drive = 0.0
        if self._cost.weighs_drive:
            matrix = layer.adjacency().astype(float)
            for (first, second), angle in couplings.items():
                matrix[second, first] = abs(matrix[second, first] - strength(angle))
            drive = drive_of(matrix[np.ix_(*[sorted(members)] * 2)])
        return self._cost.gate(GateSize(len(members), pairs, coupling, drive))

    def _sparse_ending(
        self, tableau: PauliArray, limit: float, rng: np.random.Generator
    ) -> Plan | None:
        """The final Clifford by single edges as far as they go, for less than ``limit``."""
        if not self._settings.weighs_edges or self._size > tuning.WIDEST_DESCENT:
            return None
        price, layers = 0.0, []
        for layer in sparse_layers(tableau, rng):
            self.work += 4
            if (price := price + self._move_price(layer)) >= limit:
                return None
            layers.append(layer)
            tableau = layer.conjugate(tableau)
        rest = self._ending(tableau, limit - price)
        return None if rest is None else Plan(price + rest.price, [*layers, *rest.steps])

    def _dense_price(self, tableau: PauliArray) -> float:
        """A low guess at the price of a Clifford in the fewest gates."""
        excess = tableau.weights() - 1
        width, edges = int(np.count_nonzero(excess)) // 2, int(excess.sum()) // 4
        return (
            self._cost.gate(GateSize(width, edges, edges, math.sqrt(edges) + width / 2))
            if edges
            else 0.0
        )

    def _ending(self, tableau: PauliArray, limit: float) -> Plan | None:
        """The cheapest way found to make the final Clifford local, for less than ``limit``."""
        permute = self._settings.permute and not self._settings.spectators
        is_guessed = self._settings.weighs_edges and not self._settings.trap.ions_differ
        if is_guessed and self._dense_price(tableau) > limit:
            return None
        if self._size > tuning.VERY_WIDE and self._is_too_dense(
            tableau.weights().sum() / 2, tuning.MOST_VERY_WIDE_PAIRS
        ):
            return None
        best = None
        for place, synthesise in enumerate(self._settings.trap.clifford_syntheses()):
            most = self._cost.most_gates(limit)
            if place and most <= 1:
                break
            self.work += 3 * self._size if place else 4 * int(min(most, MOST_CZ_LAYERS)) ** 2
            moves = synthesise(tableau, permute, most)
            if moves is not None and (price := sum(map(self._move_price, moves))) < limit:
                best, limit = Plan(price, moves), price
        return best


class _Potential:
    """Turns search weights into the urgency of each Pauli and the price of each weight."""

    def __init__(self, weights: tuning.SearchWeights, size: int) -> None:
        self.weighs_tableau = bool(weights.tableau_weight) and size <= tuning.WIDEST_WEIGHED_TABLEAU
        self.prices = 1.0 + weights.growth * np.log(np.maximum(np.arange(size + 4) - 2.0, 1.0))
        if weights.sparse:
            beyond_pair = np.maximum(np.arange(size + 4) - 2.0, 0.0)
            self.prices = weights.pair_price + beyond_pair**weights.growth
        self.prices[:3] = 0.0, 0.0, weights.pair_price
        self._by_depth = (weights.depth_discount ** np.arange(tuning.LOOKAHEAD_DEPTH + 1)).data
        self._by_slack = (weights.slack_discount ** np.arange(_MOST_SLACK + 1)).data
        self._images, self._tableau_weight = 3 * size, weights.tableau_weight

    def urgency(self, window: Window) -> Reals:
        images = self._images if self.weighs_tableau else 0
        urgency = dependencies.urgencies(
            window.depths.data, window.heights.data, self._by_depth, self._by_slack, images
        )
        if images:
            nearness = self._by_depth[window.depths[-1]] if window.reaches_end else 0.0
            urgency[-images:] = self._tableau_weight * (0.05 + nearness)
        return urgency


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
