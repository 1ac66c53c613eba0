"""Traps whose gate is one angle on all pairs of any subset: any angle, or plus or minus pi/2."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.clifford.cz_layers import clifford_to_cz_layers
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, star_layer, transvection_step
from qiskit_gms_plugin.clifford.transvections import (
    clifford_to_transvections,
    transvections_and_layer,
)
from qiskit_gms_plugin.controlled.constructions import clique_star
from qiskit_gms_plugin.controlled.recipes import Toolkit
from qiskit_gms_plugin.hardware.clique_covers import clique_cover
from qiskit_gms_plugin.hardware.layer_forms import (
    Form,
    UniformGates,
    by_fan_outs,
    odd_quarter_turns,
    split_cliffords,
)
from qiskit_gms_plugin.hardware.programmable import fixed_angle_fault
from qiskit_gms_plugin.hardware.trap import (
    TOLERANCE,
    BaseTrap,
    CliffordSynthesis,
    FreeAngles,
    bound_angles,
)
from qiskit_gms_plugin.hardware.uniform_gates import UniformGate, equal_angle_cliques, graph_of
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.ops import Angles, Cliques, Pair, coupled_qubits
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle


class TargetedTrap(BaseTrap):
    """One angle on all pairs of any subset. A layer is a sum of cliques."""

    @property
    def search_weights(self) -> tuning.SearchWeights:
        return tuning.TARGETED_WEIGHTS

    @property
    def toolkit(self) -> Toolkit:
        return Toolkit(clique_star, clique_star, in_parallel=False)

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        return uniformity_fault(angles, len(ions), "targeted") or super().fault(angles, ions)

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        yield from self._clique_forms(angles)
        # Cliques that overlap couple pairs only to cancel them, which can cost more than gates.
        if type(angles) is not Cliques and 2 < len(angles) <= 2 * len(coupled_qubits(angles)):
            yield self._exact_cover(angles)

    def _exact_cover(self, angles: Angles) -> Form:
        return [UniformGates(angles, equal_angle_cliques(angles))]

    def _clique_forms(self, angles: Angles) -> Iterator[Form]:
        cliffords, others = split_cliffords(angles)
        start = [_clifford_part(cliffords)] if cliffords else []
        if others:
            yield [*start, direct := UniformGates(others, equal_angle_cliques(others))]
            # Fanning out and back takes four gates at least.
            if len(direct.gates) <= 4:
                return
        yield [*start, *by_fan_outs(others, _clifford_part)]

    def greedy_step(self, lookahead: Lookahead) -> Step:
        step = transvection_step(lookahead, any_angle=True)
        if not lookahead.weights.stars or len(lookahead.strengths) < 4:
            return step
        layer = star_layer(lookahead)
        finished = len(step.coupled) + sum(map(lookahead.finished_by, step.moves))
        gates = len(clique_cover(graph_of(layer.angles)))
        is_better = lookahead.finished_by(layer) >= max(tuning.STAR_GAIN * gates * finished, 3)
        return Step((), [layer], 2 * step.work) if is_better else step._replace(work=2 * step.work)

    def clifford_syntheses(self) -> Sequence[CliffordSynthesis]:
        return [clifford_to_cz_layers, clifford_to_transvections, transvections_and_layer]

    def gate_bound(self, rotations: int, num_qubits: int) -> float:
        return rotations + 2 * num_qubits + 1

    def free_angles(self, num_pairs: int) -> FreeAngles:
        return FreeAngles(np.ones((1, num_pairs)))

    def random_pairs(self, rng: np.random.Generator) -> list[Pair]:
        size = self.num_qubits
        members = set(rng.permutation(size)[: rng.integers(2, size + 1)].tolist())
        return [key for key in super().random_pairs(rng) if members.issuperset(key)]


class FixedAngleTargetedTrap(TargetedTrap):
    """The same at plus or minus pi/2. Other angles are local rotations between fan-outs."""

    @property
    def toolkit(self) -> Toolkit:
        return super().toolkit._replace(any_angle=False)

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        return super().fault(angles, ions) or fixed_angle_fault(angles)

    def _exact_cover(self, angles: Angles) -> Form:
        cliffords, others = split_cliffords(angles)
        return [_exact_part(cliffords), *by_fan_outs(others, _exact_part)]

    def _clique_forms(self, angles: Angles) -> Iterator[Form]:
        cliffords, others = split_cliffords(angles)
        yield [_clifford_part(cliffords), *by_fan_outs(others, _clifford_part)]

    def greedy_step(self, lookahead: Lookahead) -> Step:
        return transvection_step(lookahead, any_angle=False)

    def block_style(self, suit_layers: bool) -> BlockStyle:
        return BlockStyle(quarter_turns=True)

    def free_angles(self, num_pairs: int) -> FreeAngles:
        return FreeAngles(np.zeros((0, num_pairs)), HALF_PI)


def uniformity_fault(angles: Angles, width: int, kind: str) -> str | None:
    """Why a gate on ``width`` qubits is not one angle on all their pairs, if it is not."""
    if len(angles) == math.comb(width, 2):
        values = bound_angles(angles)
        if isinstance(angles, Cliques) or len(angles) == 1:
            return None
        if len(values) == len(angles) and max(values) - min(values) <= TOLERANCE:
            return None
    return f"must couple all its pairs by one angle on {kind} hardware"


def _exact_part(angles: Angles) -> UniformGates:
    return UniformGates(angles, equal_angle_cliques(odd_quarter_turns(angles)))


def _clifford_part(angles: Angles) -> UniformGates:
    if isinstance(odd := odd_quarter_turns(angles), Cliques):
        return UniformGates(angles, [UniformGate(gf2.mask(group), HALF_PI) for group in odd.groups])
    return UniformGates(angles, clique_cover(graph_of(odd)))
