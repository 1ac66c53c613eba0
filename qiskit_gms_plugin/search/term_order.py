"""Chooses the order of a Hamiltonian's terms in one step of a product formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import Pauli, anticommute
from qiskit_gms_plugin.kernels.tableau import InverseTableau
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence
from qiskit_gms_plugin.rewrites.replay import Run
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm
from qiskit_gms_plugin.search.pauli_frame.greedy import GreedySearch
from qiskit_gms_plugin.search.pauli_frame.weights import styles, varied
from qiskit_gms_plugin.search.settings import Settings


class OrderedStep(NamedTuple):
    """An order of the terms, by their indices, and a program for their product in that order."""

    order: list[int]
    program: Program


def grouped_orders(paulis: Sequence[Pauli]) -> list[list[int]]:
    """The terms in groups that agree on each qubit's axis, and in groups that commute."""
    # Terms of one letter come first, so that those of a spin model do not mix.
    ranked = sorted(range(len(paulis)), key=lambda index: _rank(*paulis[index]))
    return [_first_fit(paulis, ranked, clashes) for clashes in (_axes_differ, anticommute)]


def _rank(x: int, z: int) -> tuple[int, int]:
    return 0 if not z else 1 if x == z else 2 if not x else 3, -(x | z).bit_count()


def _axes_differ(x: int, z: int, other_x: int, other_z: int) -> bool:
    return bool(x & other_z ^ z & other_x)


def _first_fit(
    paulis: Sequence[Pauli], ranked: Sequence[int], clashes: Callable[[int, int, int, int], int]
) -> list[int]:
    groups: list[list[int]] = []
    for index in ranked:
        fits = (g for g in groups if not any(clashes(*paulis[index], *paulis[i]) for i in g))
        if (group := next(fits, None)) is None:
            groups.append(group := [])
        group.append(index)
    return [index for group in groups for index in group]


def searched_order(
    paulis: Sequence[Pauli], angles: Sequence[Angle], num_qubits: int, settings: Settings
) -> OrderedStep | None:
    """The greedy search of the Pauli frame, free to run whichever term has become light."""
    heavy = [index for index, (x, z) in enumerate(paulis) if x | z]
    identities = sorted(set(range(len(paulis))).difference(heavy))
    phase = sum((-angles[index] / 2 for index in identities), 0.0)
    form = PauliForm(
        RotationSequence(num_qubits, [], [su2.IDENTITY] * num_qubits, phase),
        [Rotation(*paulis[index], angles[index], None) for index in heavy],
        [(*paulis[index], 0) for index in heavy],
        InverseTableau(num_qubits),
    )
    search, best = GreedySearch(form, settings, any_order=True), None
    usual = [w if w.sparse else w._replace(**tuning.FREE_ORDER_WEIGHTS) for w in styles(settings)]
    for run in range(tuning.FREE_ORDER_EFFORT.greedy_runs):
        if run >= len(usual) and search.work > tuning.FREE_ORDER_EFFORT.greedy_work:
            break
        rng = np.random.default_rng([settings.seed, run])
        weights = usual[run] if run < len(usual) else varied(usual[run % len(usual)], rng)
        best = search.plan(weights, rng, best.price if best else math.inf) or best
    if best is None:
        return None
    order = [heavy[index] for step in best.steps if isinstance(step, Run) for index in step.indices]
    return OrderedStep(identities + order, search.program(best))
