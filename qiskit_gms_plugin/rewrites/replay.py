"""Turns a plan, found on unsigned Paulis, into a program with every sign and the phase right.

Signs come from pulling each Pauli back through the plan's moves. They fix the Clifford only up to
a phase, which is read off by running the plan's Cliffords and undoing the source's in the CH form.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.algebra.local_clifford import images_to_turns
from qiskit_gms_plugin.algebra.pauli import Pauli, letters_of
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Pair, Program, pair
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm


class Run(NamedTuple):
    """Rotations to perform now, by their index in the Pauli form, and their present Paulis."""

    indices: Sequence[int]
    paulis: PauliArray


def replay(form: PauliForm, steps: Sequence[Move | Run]) -> Program:
    """The program of a plan, equal to the form's sequence.

    The steps must run every rotation, and leave the tableau local up to a permutation.
    """
    size = form.sequence.num_qubits
    rows = form.tableau.rows()
    ours, tableau = CliffordCircuit(size), PauliArray.from_paulis(rows, size)
    paulis = [step.paulis.paulis() if isinstance(step, Run) else [] for step in steps]
    for step, own in zip(steps, paulis, strict=True):
        for pauli in own:
            ours.observe(*pauli)
        if not isinstance(step, Run):
            step.record(ours)
            tableau = step.conjugate(tableau)
    images = tableau.paulis()
    for image in images:
        ours.observe(*image)
    signs = (sign for _, _, sign in ours.pulled_back())

    builder = Builder(size)
    for step, own in zip(steps, paulis, strict=True):
        if not isinstance(step, Run):
            step.write(builder)
            continue
        angles = [
            form.rotations[index].angle * (1 if next(signs) == form.paulis[index][2] else -1)
            for index in step.indices
        ]
        _write_run(builder, own, angles)
    wires = [gf2.lowest(x | z) for x, z in images[0::2]]
    for qubit, wire in enumerate(wires):
        x_image, z_image = (
            (
                images[row][0] >> wire,
                images[row][1] >> wire,
                next(signs) ^ rows[row][2],
            )
            for row in (2 * qubit, 2 * qubit + 1)
        )
        for letter, turns in images_to_turns(x_image, z_image):
            builder.rotate_clifford(wire, letter, turns)
            ours.rotate_qubit(wire, letter, turns)
    builder.phase -= _phase_ahead(ours, form, wires)
    return form.sequence.close(builder, wires)


def _write_run(builder: Builder, paulis: Sequence[Pauli], angles: Sequence[Angle]) -> None:
    """Rotations of weight two run together only if they agree on their axes, so as one layer."""
    if len(paulis) > 1 and all((x | z).bit_count() == 2 for x, z in paulis):
        couplings: dict[Pair, Angle] = {}
        for (x, z), angle in zip(paulis, angles, strict=True):
            key = pair(*gf2.bits(x | z))
            couplings[key] = couplings[key] + angle if key in couplings else angle
        builder.couple(
            couplings, {q: letter for pauli in paulis for q, letter in letters_of(*pauli).items()}
        )
        return
    for (x, z), angle in zip(paulis, angles, strict=True):
        builder.rotate_pauli(x, z, angle)


def _phase_ahead(ours: CliffordCircuit, form: PauliForm, wires: Sequence[int]) -> float:
    """The phase of our Cliffords over the source's. The latter end with qubit q on wires[q]."""
    # A permutation leaves the zero state alone, so the source may as well start on those wires.
    undone = [(x, z, -turns) for x, z, _, turns in reversed(form.sequence.rotations) if turns]
    ours.rotate_all(undone, wires)
    return ours.zero_state_phase()
