"""The ZX strategies of Villoria, Basold and Laarman: reduce with PyZX, then extract fan-outs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.clifford.phase import phase_between
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.pauli_frame.greedy import GreedySearch
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.search.zx.extraction import Extracted, extract
from qiskit_gms_plugin.search.zx.reduction import decoded, reduced_diagram


class ZXExtraction:
    """Extracts every vertex that it can from each frontier, or if ``greedy`` one at a time."""

    def __init__(self, forms: Forms, _ranking: Ranking, *, greedy: bool) -> None:
        self._forms, self._greedy = forms, greedy

    def candidates(self, level: int) -> Candidates:
        """The one program that extraction gives."""
        yield from offer(_extracted(self._forms, self._greedy), self._forms.settings)


def _extracted(forms: Forms, greedy: bool) -> Program:
    sequence = forms.pauli_form.sequence
    size = sequence.num_qubits
    angles = [rotation.angle for rotation in forms.pauli_form.rotations]
    gates, wires = extract(reduced_diagram(sequence.rotations, size), greedy)

    # The phase does not depend on the angles, so the Cliffords alone give it.
    source = Builder(size)
    for x, z, angle, turns in sequence.rotations:
        if turns:
            source.rotate_pauli(x, z, angle)
    skeleton = _written(gates, wires, [0.0] * len(angles))
    skeleton.unpermute(wires)
    builder = _written(gates, wires, angles)
    builder.phase += phase_between(source.build(), skeleton.build())
    program = sequence.close(builder, wires)
    if not forms.settings.permute and program.permutation is not None:
        program = _with_qubits_in_place(program, forms.settings)
    return forms.restore(program)


def _with_qubits_in_place(program: Program, settings: Settings) -> Program:
    """The program followed by the Clifford that undoes its permutation."""
    swaps = Builder(program.num_qubits)
    swaps.unpermute(program.wires)
    search = GreedySearch(
        Forms(swaps.build(), settings).pauli_form, replace(settings, permute=False)
    )
    builder = Builder(program.num_qubits)
    builder.extend(program)
    plan = search.plan(settings.trap.search_weights, np.random.default_rng(settings.seed), math.inf)
    builder.extend(search.program(plan) if plan else swaps.build())
    return builder.build()


def _written(gates: Sequence[Extracted], wires: Sequence[int], angles: Sequence[Angle]) -> Builder:
    builder = Builder(len(wires))
    for name, qubit, argument in gates:
        if name == "h":
            builder.h(wires[qubit])
        elif name == "phase":
            builder.rotate(wires[qubit], Z, decoded(argument, angles))
        elif name == "cz":
            builder.cz(wires[qubit], wires[argument])
        else:
            builder.cx(wires[qubit], wires[argument])
    return builder
