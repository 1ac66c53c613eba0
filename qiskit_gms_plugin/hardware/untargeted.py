"""Traps whose gate is one angle on all pairs of all ions. Spin echoes shape it into layers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import clifford_to_cz_layers
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, whole_register_step
from qiskit_gms_plugin.clifford.moves import Move, Transvections
from qiskit_gms_plugin.clifford.transvections import (
    clifford_to_transvections,
    transvections_and_layer,
)
from qiskit_gms_plugin.controlled.constructions import clique_star, two_clique_star
from qiskit_gms_plugin.controlled.recipes import Toolkit
from qiskit_gms_plugin.hardware.layer_forms import (
    FanOut,
    Form,
    Part,
    UniformGates,
    by_fan_outs,
    odd_quarter_turns,
    split_cliffords,
)
from qiskit_gms_plugin.hardware.spin_echoes import clifford_echoes, clique_echoes, solved_echoes
from qiskit_gms_plugin.hardware.targeted import TargetedTrap, uniformity_fault
from qiskit_gms_plugin.hardware.trap import BaseTrap, CliffordSynthesis, FreeAngles
from qiskit_gms_plugin.hardware.uniform_gates import graph_of
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Cliques, Pair, as_dict
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle


class UntargetedTrap(BaseTrap):
    """One angle on all pairs of the trap."""

    couples_all_ions: ClassVar[bool] = True

    @property
    def search_weights(self) -> tuning.SearchWeights:
        return tuning.UNTARGETED_WEIGHTS

    @property
    def toolkit(self) -> Toolkit:
        return Toolkit(clique_star, two_clique_star, 4, 2, in_parallel=False)

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        if len(ions) != self.num_qubits:
            return f"acts on {len(ions)} qubits, but must act on all {self.num_qubits}"
        return uniformity_fault(angles, len(ions), "untargeted") or super().fault(angles, ions)

    def on_ions(self, ions: Sequence[int]) -> BaseTrap:
        if len(ions) == self.num_qubits:
            return self
        # Echoes on the whole trap can later make any uniform gate on a part of it.
        return TargetedTrap(
            len(ions), self.signed_angles, errors=self.errors, objective=self.objective
        )

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        width = self.num_qubits
        cliffords, others = split_cliffords(angles)
        start: list[Part] = [self._clifford_part(cliffords)] if cliffords else []
        if others:
            if (gates := clique_echoes(others, width)) is not None:
                yield [*start, UniformGates(others, gates)]
                if len(gates) <= 2:
                    return
            if (gates := solved_echoes(as_dict(angles), width)) is not None:
                yield [UniformGates(angles, gates)]
            if len(others) <= width:
                yield start + [part for edge in others.items() for part in self._isolated(*edge)]
        yield start + by_fan_outs(others, self._clifford_part)

    def _clifford_part(self, angles: Angles) -> UniformGates:
        odd = odd_quarter_turns(angles)
        gates = clifford_echoes(graph_of(odd), self.num_qubits)
        if len(gates) > 2:
            gates = min(gates, clique_echoes(odd, self.num_qubits) or gates, key=len)
        return UniformGates(angles, gates)

    def _isolated(self, edge: Pair, angle: Angle) -> Iterator[Part]:
        """One coupling in four gates: the second pair undoes the spectators' clique."""
        groups = [edge, [qubit for qubit in range(self.num_qubits) if qubit not in edge]]
        for direction, rotations in ((1, {edge[1]: -angle}), (-1, {})):
            layer = Cliques(groups, direction * HALF_PI)
            part = UniformGates(layer, clique_echoes(layer, self.num_qubits) or ())
            yield FanOut(part, frozenset(edge[1:]), rotations)

    def greedy_step(self, lookahead: Lookahead) -> Step:
        return whole_register_step(lookahead)

    def clifford_syntheses(self) -> Sequence[CliffordSynthesis]:
        return [clifford_to_cz_layers, _to_echoes, _to_transvections]

    def gate_bound(self, rotations: int, num_qubits: int) -> float:
        return 2 * rotations + 4 * num_qubits + 12

    def block_style(self, suit_layers: bool) -> BlockStyle:
        # A layer of one angle takes few echoes.
        return BlockStyle(quarter_turns=suit_layers)

    def free_angles(self, num_pairs: int) -> FreeAngles:
        return FreeAngles(np.ones((1, num_pairs)))


def _to_echoes(tableau: PauliArray, permute: bool, most: float) -> list[Move] | None:
    """About 3n gates, where four layers take 4n."""
    return transvections_and_layer(tableau, permute, most, with_spectators=True)


def _to_transvections(
    tableau: PauliArray, permute: bool, most: float
) -> list[Transvections] | None:
    """On a wide trap hardly any transvection is a single gate, so only half as many can pay."""
    return clifford_to_transvections(tableau, permute, most / 2 if tableau.num_qubits > 8 else most)
