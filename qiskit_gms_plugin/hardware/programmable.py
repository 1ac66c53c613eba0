"""Traps that set each pair's coupling by itself: to any angle, or to plus or minus pi/2."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, cz_layer_step
from qiskit_gms_plugin.controlled.recipes import Toolkit
from qiskit_gms_plugin.hardware.layer_forms import (
    Form,
    OneGate,
    OneReducedGate,
    by_fan_outs,
    split_cliffords,
)
from qiskit_gms_plugin.hardware.trap import TOLERANCE, BaseTrap, FreeAngles
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.ops import Angles, Pair, distinct_angles
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle


class ProgrammableTrap(BaseTrap):
    """Any angle on each pair. Every layer is one gate."""

    merges_freely: ClassVar[bool] = True

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        yield [OneGate(angles)]

    def block_style(self, suit_layers: bool) -> BlockStyle:
        return BlockStyle(align=suit_layers)


class FixedAngleTrap(BaseTrap):
    """Any graph of plus or minus pi/2. Other angles are local rotations between fan-outs."""

    merges_freely: ClassVar[bool] = True

    @property
    def search_weights(self) -> tuning.SearchWeights:
        return tuning.FIXED_ANGLE_WEIGHTS

    @property
    def toolkit(self) -> Toolkit:
        return Toolkit(any_angle=False)

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        return fixed_angle_fault(angles) or super().fault(angles, ions)

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        cliffords, others = split_cliffords(angles)
        yield [OneReducedGate(cliffords), *by_fan_outs(others, OneReducedGate)]

    def greedy_step(self, lookahead: Lookahead) -> Step:
        return cz_layer_step(lookahead, any_angle=False)

    def block_style(self, suit_layers: bool) -> BlockStyle:
        return BlockStyle(quarter_turns=True)

    def free_angles(self, num_pairs: int) -> FreeAngles:
        return FreeAngles(np.zeros((0, num_pairs)), HALF_PI)

    def random_pairs(self, rng: np.random.Generator) -> list[Pair]:
        pairs = super().random_pairs(rng)
        return [key for key in pairs if rng.random() < 0.6] or pairs


def fixed_angle_fault(angles: Angles) -> str | None:
    """Why a trap of fixed angles cannot run a gate, if it cannot."""
    values = distinct_angles(angles)
    if all(isinstance(a, float) and abs(abs(a) - HALF_PI) <= TOLERANCE for a in values):
        return None
    return "has a coupling that is not plus or minus pi/2"
